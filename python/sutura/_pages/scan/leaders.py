"""Finds rows of dots as in a table of contents, which Tesseract takes for letters."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from sutura._pages import regions
from sutura._pages.arrays import Ints
from sutura._pages.scan.tesseract import Row, Word

_LEAST_DOTS = 5
# In a line's heights: the largest dot, and the widest gap in a row of them.
_DOT, _GAP = 0.25, 1.2


def without_leaders(row: Row, boxes: Ints, blots: Ints) -> tuple[Row, list[int]]:
    """The row without what was read from the dots among its `blots`, and those dots."""
    dots, words = list(_dots(row, boxes, blots)), []
    for word in row.words if dots else ():
        held = blots[regions.inside(boxes[blots], word.roomy_box)]
        kept = held[~np.isin(held, dots)]
        if len(kept) == len(held):
            words.append(word)
        elif len(kept):
            words += _without_dots(word, kept, boxes)
    return row._replace(words=words) if dots else row, dots


def _dots(row: Row, boxes: Ints, near: Ints) -> Iterator[int]:
    near = near[np.argsort(boxes[near, 0], kind="stable")]
    left, top, right, bottom = boxes[near].T
    sits = np.abs(bottom - row.baseline - row.slope * left) < _DOT * row.height
    is_dot = (
        sits
        & (np.maximum(right - left, bottom - top) < _DOT * row.height)
        & (right - left < 2 * (bottom - top))
    )
    runs = np.cumsum(~is_dot | (np.diff(left, prepend=0) > _GAP * row.height))
    start, end = min(word.box[0] for word in row.words), max(word.box[2] for word in row.words)
    for _, members in groupby(np.flatnonzero(is_dot).tolist(), runs.__getitem__):
        run = list(members)
        if len(run) >= _LEAST_DOTS and left[run[0]] < end + 2 * row.height and right[run[-1]] > start:
            yield from near[run].tolist()


def _without_dots(word: Word, kept: Ints, boxes: Ints) -> list[Word]:
    """What is left of a word that ran into a leader: no more characters than its ink has columns."""
    (left, top), (right, bottom) = boxes[kept, :2].min(axis=0).tolist(), boxes[kept, 2:].max(axis=0).tolist()
    ordered = boxes[kept[np.argsort(boxes[kept, 0])]]
    count = 1 + np.count_nonzero(ordered[1:, 0] + ordered[1:, 2] > 2 * ordered[:-1, 2])
    is_first = left - word.box[0] <= word.box[2] - right
    before, _, after = word.text.partition("..")
    if after:
        text = before if is_first else after.rpartition("..")[2].lstrip(".")
    else:
        text = word.text[:count] if is_first else word.text[-count:]
    return [Word(text, (left, top, right, bottom), word.confidence)] if text else []
