"""Writes a font in the Compact Font Format, keyed by number (Adobe's Technical Notes 5176 and 5177)."""

import struct
from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np

from sutura._pages.arrays import Ints
from sutura._pages.model import Step

_OPERATORS = {Step.MOVE.value: b"\x15", Step.LINE.value: b"\x05", Step.CURVE.value: b"\x08"}
_END = b"\x0e"
_MOST_OPERANDS = 48
# Any two points then lie within the 16 bits of an operand.
_REACH = 16000
_FIRST_OWN_STRING = 391


def charstring(rows: Ints) -> bytes:
    """The program that draws a path, given in thousandths of an em."""
    rows = rows[rows[:, 0] != Step.CLOSE]
    moves = np.diff(np.clip(rows[:, 1:], -_REACH, _REACH), axis=0, prepend=0).tolist()
    program, pending, held = [], -1, 0
    for step, move in zip(rows[:, 0].tolist(), moves, strict=True):
        if held and (step != pending or step == Step.MOVE or held == _MOST_OPERANDS):
            program.append(_OPERATORS[pending])
            held = 0
        program += [
            bytes([number + 139]) if abs(number) < 108 else struct.pack(">Bh", 28, number) for number in move
        ]
        pending, held = step, held + 2
    return b"".join(program) + _OPERATORS.get(pending, b"") + _END


def font(name: str, charstrings: Sequence[bytes], box: Iterable[int]) -> bytes:
    """Glyphs 1 and up have these programs. Their widths are the PDF's business."""
    count, private = len(charstrings) + 1, _numbers(0) + b"\x14"
    charset = struct.pack(">BHH", 2, 1, count - 2)
    selector = struct.pack(">BHHBH", 3, 1, 0, 0, count)
    programs = _index([_END, *charstrings])
    described = _numbers(_FIRST_OWN_STRING, _FIRST_OWN_STRING + 1, 0) + b"\x0c\x1e" + _numbers(*box) + b"\x05"
    described += _numbers(count) + b"\x0c\x22"

    def head(*offsets: int) -> bytes:
        operators = b"\x0f", b"\x0c\x25", b"\x11", b"\x0c\x24"
        top = described + b"".join(
            _numbers(at) + operator for at, operator in zip(offsets, operators, strict=True)
        )
        return (
            b"\x01\x00\x04\x04"
            + _index([name.encode()])
            + _index([top])
            + _index([b"Adobe", b"Identity"])
            + b"\0\0"
        )

    # Numbers have a fixed width, so the head's length is known before its offsets.
    parts = [private, charset, selector, programs]
    at_private, *offsets = accumulate(map(len, parts), initial=len(head(0, 0, 0, 0)))
    return b"".join([head(*offsets), *parts, _index([_numbers(len(private), at_private) + b"\x12"])])


def _numbers(*numbers: int) -> bytes:
    return b"".join(struct.pack(">Bi", 29, number) for number in numbers)


def _index(items: Sequence[bytes]) -> bytes:
    offsets = accumulate(map(len, items), initial=1)
    return struct.pack(f">HB{len(items) + 1}I", len(items), 4, *offsets) + b"".join(items)
