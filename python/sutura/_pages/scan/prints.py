"""Gathers the prints of each shape across all pages, so that a shape is stored once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sutura._native import pages as native
from sutura._pages import regions
from sutura._pages.arrays import Bools, Ints, ints
from sutura._pages.model import BLACK, Bitmap, Numbered, Typecase
from sutura._pages.scan.layers import Ink

# Of 255 levels: inks are the same within this in lightness and in hue, and a grey below the last is black.
_SAME_LIGHTNESS, _SAME_HUE, _DARK = 44, 22, 112
# Blots this small each way are specks. Many of them close together take less as one bitmap.
_SPECK, _CROWD, _CROWD_GAP = 4, 40, 16
_ROW_GAP = 6
# How much of two prints' edges may differ, in hundredths, if OCR read them alike, not both, or unlike.
_FRINGES = 45, 20, 8
# These differ by little more than a fringe, and OCR confuses them too.
_LOOKALIKES, _LOOKALIKE_FRINGES = frozenset("1lI|0O"), (14, 8, 4)


class Shapes(NamedTuple):
    """For each provisional number, the shape's number in the typecase, and its box in its frame."""

    numbers: Ints
    boxes: Ints


class Prints:
    """Until `finish`, a shape has a provisional number, and a print's place is that of its shape's frame."""

    def __init__(self) -> None:
        self._matcher, self._texts = native.Matcher(), Numbered[str]()
        self._texts.number("")
        # These are too large to match, and have negative numbers.
        self._large = Numbered[Bitmap]()
        self._inks: list[Sequence[int]] = [(0, 0, 0)]

    def add(self, ink: Bools, left: int, top: int, text: str = "") -> tuple[int, int, int]:
        """The print's shape, left and top."""
        if max(ink.shape) > native.Matcher.LARGEST:
            return -1 - self._large.number(Bitmap.of(ink)), left, top
        fringes = _LOOKALIKE_FRINGES if text in _LOOKALIKES else _FRINGES
        shape, x, y = self._matcher.add(np.ascontiguousarray(ink), self._texts.number(text), fringes)
        return shape, left - x, top - y

    def colour(self, rgb: Ints) -> int:
        """The nearest of the inks so far, or a new one. A dark grey is black that was printed thinly."""
        own = tuple(rgb.tolist())
        if max(own) < _DARK and max(own) - min(own) < 1.4 * _SAME_HUE:
            return BLACK
        distance, ink = min((_distance(own, ink), ink) for ink in self._inks)
        if distance > 1:
            self._inks.append(ink := own)
        return int.from_bytes(bytes(ink))

    def marks(self, ink: Ink, is_left: Bools | None = None) -> Ints:
        """The rows of `Artwork.marks` for all the blots, or for some."""
        blots = np.arange(len(ink.boxes)) if is_left is None else np.flatnonzero(is_left)
        boxes = ink.boxes[blots]
        is_speck = (boxes[:, 2:] - boxes[:, :2]).max(axis=1) <= _SPECK
        is_single, groups = np.ones(len(blots), bool), []
        for zone in (
            regions.joined(boxes[is_speck].astype(float), _CROWD_GAP) if is_speck.sum() > _CROWD else []
        ):
            if (members := is_speck & regions.inside(boxes, zone)).sum() > _CROWD:
                groups.append(blots[members].tolist())
                is_single &= ~members
        groups += [[blot] for blot in blots[is_single][_reading_order(boxes[is_single])].tolist()]
        rows = [
            (*self.add(*ink.of(group)), self.colour(ink.colours[group].sum(axis=0) // len(group)))
            for group in groups
        ]
        return ints(rows).reshape(-1, 4)

    def finish(self, case: Typecase) -> Shapes:
        frames = [pixels.reshape(-1, width) for pixels, width in self._matcher.averages()]
        numbers, boxes = [], []
        for frame in frames + [bitmap.ink for bitmap in reversed(self._large.items)]:
            rows, columns = np.flatnonzero(frame.any(axis=1)), np.flatnonzero(frame.any(axis=0))
            left, top, right, bottom = (
                (columns[0], rows[0], columns[-1] + 1, rows[-1] + 1) if len(rows) else (0, 0, 1, 1)
            )
            numbers.append(case.shapes.number(Bitmap.of(frame[top:bottom, left:right])))
            boxes.append((left, top, right, bottom))
        return Shapes(ints(numbers), ints(boxes).reshape(-1, 4))


def _distance(first: Sequence[int], second: Sequence[int]) -> float:
    """Up to 1 for inks that pass for the same. Thin strokes come out lighter, so lightness counts less."""
    gaps = [a - b for a, b in zip(first, second, strict=True)]
    lighter = sum(gaps) / 3
    return max(abs(lighter) / _SAME_LIGHTNESS, *(abs(gap - lighter) / _SAME_HUE for gap in gaps))


def settle(marks: Ints, shapes: Shapes) -> None:
    """Gives marks their shapes' final numbers and places."""
    marks[:, 1:3] += shapes.boxes[marks[:, 0], :2]
    marks[:, 0] = shapes.numbers[marks[:, 0]]


def _reading_order(boxes: Ints) -> Ints:
    """Row by row, so that each mark lies near the last."""
    middles = (boxes[:, 1] + boxes[:, 3]) // 2
    by_height = np.argsort(middles, kind="stable")
    rows, row, top, last = np.zeros(len(boxes), np.int64), 0, -np.inf, -np.inf
    for at, middle in zip(by_height.tolist(), middles[by_height].tolist(), strict=True):
        if middle - last > _ROW_GAP or middle - top > 5 * _ROW_GAP:
            row, top = row + 1, middle
        rows[at], last = row, middle
    return ints(np.lexsort((boxes[:, 0], rows)))
