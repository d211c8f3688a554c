"""The text record. The index holds a page's folded text, so this says only which glyphs spell it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sutura._pages.arrays import Bools, Ints, bounds, code_points, ints, owners, previous
from sutura._pages.folding import UNSPACED
from sutura._pages.model import SOFT_HYPHEN, Lettering
from sutura._pages.stored.fonts import Fonts
from sutura._pages.stored.records import Reader, Writer, ensure, within

_SPACE = ord(" ")


class Spelling(NamedTuple):
    """`starts` is each glyph's place in the folded text, and `spaced` whether a space follows each word."""

    glyphs: Ints
    styles: Ints
    words: Ints
    starts: Ints
    spaced: Bools


def put(record: Writer, text: Lettering, fonts: Fonts, folded: Sequence[str]) -> str:
    """Returns the page's folded text, given that of each of the fonts' glyphs.

    That text is cut into tokens: each glyph, and the end of each word, which takes the space if there is one.
    """
    glyphs = text.glyphs.tolist()
    words = [[folded[glyph] for glyph in glyphs[start:end]] for start, end in pairwise(text.words.tolist())]
    line_ends, tokens = set(text.lines.tolist()), list[str]()
    for after, word in enumerate(words, 1):
        goes_on = after == len(words) or not any(word)
        if after in line_ends and not goes_on:
            is_broken = fonts.glyphs[glyphs[text.words[after] - 1]].text == SOFT_HYPHEN
            goes_on = is_broken or bool(UNSPACED.match(word[-1]) and UNSPACED.match(words[after][0]))
        tokens += [*word, "" if goes_on else " "]
    whole = "".join(tokens)
    points, limits = code_points(whole), bounds([len(token) for token in tokens])
    is_end = np.zeros(len(tokens), bool)
    is_end[text.words[1:] + np.arange(len(words))] = True
    leads = _leads(points, limits)

    record.column(np.bincount(limits[:-1], minlength=len(points) + 1) - 1, *_start_hints(points))
    record.column(is_end[leads == 0])
    before, leads = previous(np.where(is_end, _SPACE, leads))[~is_end], leads[~is_end]
    changes = np.diff(text.styles, prepend=0) != 0
    record.column(changes, *_change_hints(leads, before))
    record.column(text.styles[changes], leads[changes])
    first, end = fonts.candidates(text.styles, leads)
    is_open = end - first > 1
    hints = _variant_hints(first, text.styles, leads, before)
    record.column((text.glyphs - first)[is_open], *(hint[is_open] for hint in hints))
    return whole


def take(record: Reader, whole: str, fonts: Fonts) -> Spelling:
    points = code_points(whole)
    counts = within(record.column(len(points) + 1, *_start_hints(points)) + 1, 0, 1 << 23)
    ensure(counts.sum() <= 1 << 23 and (counts[0] or not whole))
    record.expect(int(counts.sum()) - len(points))
    limits = np.append(owners(bounds(counts)), len(points))
    leads = _leads(points, limits)
    is_end = leads == _SPACE
    is_end[leads == 0] = record.column(int(np.count_nonzero(leads == 0)))
    ends = np.flatnonzero(is_end)
    words, spaced = np.append(0, ends - np.arange(len(ends))), leads[is_end] == _SPACE
    before, leads = previous(np.where(is_end, _SPACE, leads))[~is_end], leads[~is_end]
    ensure(words[-1] == len(leads) and (np.diff(words) > 0).all())

    changes = record.column(len(leads), *_change_hints(leads, before)) != 0
    changed = record.column(int(changes.sum()), leads[changes])
    styles = within(np.append(0, changed)[changes.cumsum()], 0, len(fonts.styles))
    glyphs, end = fonts.candidates(styles, leads)
    is_open = end - glyphs > 1
    hints = [hint[is_open] for hint in _variant_hints(glyphs, styles, leads, before)]
    glyphs[is_open] += within(record.column(len(hints[0]), *hints), 0, len(fonts.glyphs))
    ensure((glyphs < end).all())
    return Spelling(glyphs, styles, words, limits[:-1][~is_end], spaced)


def _leads(points: Ints, limits: Ints) -> Ints:
    """The first code point of each token, or 0 if it is empty."""
    return ints(np.append(points, 0)[limits[:-1]] * (np.diff(limits) > 0))


def _start_hints(points: Ints) -> list[Ints]:
    ended = np.append(points, 0)
    return [previous(ended), previous(ended) << 21 | ended]


def _change_hints(leads: Ints, before: Ints) -> list[Ints]:
    return [before, 2 * leads + (before == _SPACE), _neighbourhood(leads, before)]


def _variant_hints(first: Ints, styles: Ints, leads: Ints, before: Ints) -> list[Ints]:
    after_stop = (before == _SPACE) * (1 + (previous(leads) == ord(".")))
    return [4 * first + after_stop, 4 * styles + after_stop, before, _neighbourhood(leads, before)]


def _neighbourhood(leads: Ints, before: Ints) -> Ints:
    return before << 42 | leads << 21 | previous(leads[::-1])[::-1]
