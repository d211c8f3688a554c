"""Codes paths, and bundles of shapes."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sutura._native import pages as native
from sutura._pages.arrays import Ints, bounds, ints, owners, previous
from sutura._pages.model import MOST_PIXELS, Bitmap, Outline, Step
from sutura._pages.stored.records import PIXELS_A_VALUE, Reader, Writer, ensure, within

_KINDS = 9 * len(Step)


def put_paths(record: Writer, paths: Sequence[Outline]) -> None:
    """Each point is its step with the signs of its move from the last point, and then the move's sizes."""
    rows = np.concatenate([np.zeros((0, 3), np.int64), *(path.rows for path in paths)])
    dx, dy = np.diff(rows[:, 1:], axis=0, prepend=0).T
    kinds = 9 * rows[:, 0] + 3 * np.sign(dx) + np.sign(dy) + 4
    sizes = [len(path.rows) for path in paths]
    record.column(sizes)
    phases = _phases(bounds(sizes))
    record.column(kinds, phases)
    for move, hints in (dx, _hints(kinds, 0 * dx)), (dy, _hints(kinds, np.abs(dx))):
        record.column(np.abs(move[move != 0]) - 1, *(hint[move != 0] for hint in hints))


def take_paths(record: Reader, count: int) -> list[Outline]:
    limits = record.sizes(count, least=1)
    kinds = within(record.column(limits[-1], _phases(limits)), 0, _KINDS)
    dx, dy = kinds // 3 % 3 - 1, kinds % 3 - 1
    for move in dx, dy:
        hints = _hints(kinds, np.abs(dx) * (move is dy))
        move[move != 0] *= (
            record.column(int(np.count_nonzero(move)), *(hint[move != 0] for hint in hints)) + 1
        )
    rows = within(np.stack([kinds // 9, dx.cumsum(), dy.cumsum()], axis=1), -1 << 30, 1 << 30)
    ensure(
        (rows[limits[:-1], 0] == Step.MOVE).all()
        and not _place_in_curve(kinds)[rows[:, 0] != Step.CURVE].any()
    )
    ensure(np.count_nonzero(rows[:, 0] == Step.CURVE) % 3 == 0)
    return [Outline.of(rows[start:end]) for start, end in pairwise(limits)]


def _phases(limits: Ints) -> Ints:
    """How near each point is to its path's start and end."""
    at, path = np.arange(limits[-1]), owners(limits)
    return ints(8 * np.minimum(at - limits[path], 5) + np.minimum(limits[path + 1] - at, 4))


def _place_in_curve(kinds: Ints) -> Ints:
    return ints(np.cumsum(kinds // 9 == Step.CURVE) % 3)


def _hints(kinds: Ints, across: Ints) -> list[Ints]:
    own = 3 * kinds + _place_in_curve(kinds)
    around = (own * _KINDS + previous(kinds)) * _KINDS + previous(kinds[::-1])[::-1]
    # The exponent of the square gives two classes for each doubling.
    coarse = np.frexp(across.astype(float) ** 2)[1]
    return [own, around, 64 * (own % 3 + 3 * (kinds // 9)) + coarse, 2 * across + (kinds // 9 == Step.CURVE)]


def put_bitmaps(record: Writer, bitmaps: Sequence[Bitmap]) -> None:
    sizes = [(bitmap.width, bitmap.height) for bitmap in bitmaps]
    record.table(sizes, 2)
    record.charge(sum(width * height for width, height in sizes) // PIXELS_A_VALUE)
    record.blob(native.encode_bitmaps(np.concatenate([bitmap.ink.ravel() for bitmap in bitmaps]), sizes))


def take_bitmaps(record: Reader, count: int) -> list[Bitmap]:
    sizes = [(width, height) for width, height in within(record.table(2), 1, MOST_PIXELS + 1).tolist()]
    areas = [width * height for width, height in sizes]
    ensure(len(sizes) == count and sum(areas) <= MOST_PIXELS)
    record.charge(sum(areas) // PIXELS_A_VALUE)
    pixels = np.split(native.decode_bitmaps(record.blob(), sizes), bounds(areas)[1:-1])
    return [Bitmap.of(ink.reshape(height, width)) for ink, (width, height) in zip(pixels, sizes, strict=True)]
