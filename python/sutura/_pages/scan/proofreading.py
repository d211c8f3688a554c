"""Corrects letters that Tesseract misread, from how it read the same shape elsewhere.

A majority would not do, since it may misread a shape more often than not. A reading is wrong if the font has
a far commoner shape for it, while some other reading has no better shape than this one.
"""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sutura._native import pages as native
from sutura._pages.model import PIXEL, Bitmap

# In hundredths of the edge, how much two averaged shapes may differ and still look the same.
_FRINGE = 30
# A reading needs this many prints, and this share of its look's, to overrule another.
_LEAST_VOTES, _LEAST_SHARE = 5, 0.15
# Tesseract is this confident of clear words in its dictionary.
_CERTAIN = 93
# Only the words around them tell these apart.
_TWINS = set("1lI|"), set("0Oo")


class Read(NamedTuple):
    """A glyph as it was read. `top` is its height above the baseline, in a font's units."""

    text: str
    bitmap: Bitmap
    top: int
    family: int
    uses: int


class _Verdict(NamedTuple):
    """`is_usual` if other prints of the shape were read so too."""

    read: str
    right: str
    is_usual: bool


class Proofreader:
    """Knows glyphs by their places in the list that it is given."""

    def __init__(self, glyphs: list[Read]) -> None:
        looks, votes = _looks(glyphs), defaultdict[int, Counter[str]](Counter)
        for glyph, look in zip(glyphs, looks, strict=True):
            votes[look][glyph.text] += glyph.uses
        # For a family and a text, the prints and the width of its commonest look.
        homes = defaultdict[tuple[int, str], tuple[int, int]](lambda: (0, 0))
        for look, counts in votes.items():
            for text, count in counts.items():
                key = glyphs[look].family, text
                homes[key] = max(homes[key], (count, glyphs[look].bitmap.width))

        self._verdicts = []
        for (text, bitmap, *_), look in zip(glyphs, looks, strict=True):
            counts, family = votes[look], glyphs[look].family
            least = max(_LEAST_VOTES, _LEAST_SHARE * counts.total())
            at_home = [read for read in counts if counts[read] >= max(least, homes[family, read][0] / 2)]
            most, width = homes[family, text]
            # What is much narrower may be part of the letter, as an n is of an m.
            is_stray = counts[text] < most / 4 and bitmap.width > 0.7 * width
            right = at_home[0] if is_stray and len(at_home) == 1 and _may_swap(text, at_home[0]) else text
            self._verdicts.append(_Verdict(text, right, counts[text] >= max(2, counts.total() / 4)))

    def corrected(self, word: list[int], confidence: float) -> list[str]:
        """The text of each glyph.

        Letters that touch or are broken may slip along the ink, and then many seem wrong. So a word is
        corrected only if it has a glyph for each letter, and all but a few lone ones are read as usual.
        """
        verdicts = [self._verdicts[glyph] for glyph in word]
        wrong = [at for at, (read, right, _) in enumerate(verdicts) if read != right]
        may_correct = (
            confidence < _CERTAIN
            and all(second > first + 1 for first, second in pairwise(wrong))
            and all(len(read) == 1 and (is_usual or read != right) for read, right, is_usual in verdicts)
        )
        return [right if may_correct else read for read, right, _ in verdicts]


def _looks(glyphs: list[Read]) -> list[int]:
    """For each glyph, the commonest one that has nearly its shape at nearly its height."""
    matcher, leaders, looks = native.Matcher(), defaultdict[int, list[int]](list), list(range(len(glyphs)))
    for at in sorted(looks, key=lambda at: -glyphs[at].uses):
        ink, top = glyphs[at].bitmap.ink, glyphs[at].top
        if max(ink.shape) <= native.Matcher.LARGEST:
            alike = leaders[matcher.add(np.ascontiguousarray(ink), 0, (_FRINGE, _FRINGE, _FRINGE))[0]]
            looks[at] = next((other for other in alike if abs(glyphs[other].top - top) <= 2 * PIXEL), at)
            if looks[at] == at:
                alike.append(at)
    return looks


def _may_swap(read: str, right: str) -> bool:
    """Signs are too small to tell by their shapes, and a changed digit would not be noticed."""
    is_twin = read.casefold() == right.casefold() or any({read, right} <= twins for twins in _TWINS)
    return read.isalpha() and len(read) == len(right) and not is_twin
