"""The greedy shortest common superstring."""

import io
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from sutura._errors import ArgumentError
from sutura._native import superstring as native
from sutura._progress import runner
from sutura._sequences import SequenceFile, Sequences, source, warn_if_empty

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Superstring(NamedTuple):
    """A text that holds some strings, and where each of them starts in it."""

    text: Any
    offsets: "NDArray[np.int64]"


def superstring(strings: Sequences, *, threads: int | None = None) -> Superstring:
    """A short text that holds all the strings: the two that overlap most are joined until one is left.

    `strings` is a list or dict of them, or `sutura.read(path)`. The text is `str` if they all are, and else
    `bytes`. It does not depend on their order.

        text, offsets = sutura.superstring(["ACAG", "TACA", "AGG"])  # "TACAGG", [1, 0, 3]
    """
    if isinstance(strings, str | bytes | bytearray | memoryview):
        raise ArgumentError("one string is its own superstring; pass a list of them, or sutura.read(path)")
    are_str = False
    if isinstance(strings, Iterable) and not isinstance(strings, SequenceFile | io.IOBase):
        items = strings.values() if isinstance(strings, Mapping) else strings
        strings = [item[1] if isinstance(item, tuple) and len(item) == 2 else item for item in items]
        are_str = all(isinstance(string, str) for string in strings)
    joined = join(strings, threads)
    text, offsets = joined.text(), joined.offsets()
    return _as_characters(text, offsets) if are_str else Superstring(text, offsets)


def join(strings: Sequences, threads: int | None) -> native.Superstring:
    """The kernel's result, which needs no NumPy."""
    records = source(strings, "strings")
    joined = native.Superstring(records, runner(threads, "Joining"))
    warn_if_empty(records)
    return joined


def _as_characters(text: bytes, offsets: "NDArray[np.int64]") -> Superstring:
    """Overlaps of UTF-8 are whole characters."""
    if not text.isascii():
        import numpy as np

        offsets = offsets - np.searchsorted(np.flatnonzero(np.frombuffer(text, np.uint8) >> 6 == 2), offsets)
    try:
        return Superstring(text.decode(), offsets)
    except UnicodeDecodeError:
        raise ArgumentError("strings: one holds a lone surrogate; pass them as bytes") from None
