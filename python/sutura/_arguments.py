"""Checks of arguments, so that a wrong one gives an error of ours that names it."""

import operator
import sys
from collections.abc import Sequence
from typing import Any

from sutura._errors import ArgumentError, ArgumentTypeError


def integer(name: str, value: Any) -> int:
    """`value` as an int."""
    try:
        return operator.index(value)
    except TypeError:
        raise ArgumentTypeError(f"{name} must be an integer, not {type(value).__name__}") from None


def whole_number(name: str, value: Any, least: int) -> int:
    """An integer from `least` on. One too large for a kernel means the same as the largest that is not."""
    if (number := integer(name, value)) < least:
        raise ArgumentError(f"{name} must be {least} or more, not {number}")
    return min(number, sys.maxsize)


def between(name: str, value: Any, least: int, most: int) -> int:
    """An integer from `least` to `most`."""
    if not least <= (number := integer(name, value)) <= most:
        raise ArgumentError(f"{name} must be from {least} to {most}, not {number}")
    return number


def one_of(name: str, value: str, choices: Sequence[str]) -> str:
    """`value`, if it is among `choices`."""
    if value not in choices:
        raise ArgumentError(f"{name} must be {', '.join(choices[:-1])} or {choices[-1]}, not {value!r}")
    return value


def as_bytes(name: str, value: object) -> bytes:
    """The bytes of any object that has a buffer."""
    if isinstance(value, bytes):
        return value
    try:
        return memoryview(value).tobytes()  # type: ignore[arg-type]
    except TypeError:
        raise ArgumentTypeError(f"{name} must be bytes or a buffer, not {type(value).__name__}") from None
