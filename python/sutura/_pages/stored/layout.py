"""The layout record, after Klein and Shapira: rectangles, their lines, and the number of words on each.

A block's lines are spread evenly down its rectangle, and a line's words evenly across it. A word that would
land too far from its place is corrected, and the others are then spread between the corrected ones.
Everything is measured along and across the lines, so that turned text is no special case.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sutura._native.coding import BoxCode
from sutura._pages.arrays import Floats, Ints, bounds, ints, medians, owners, previous, rounded
from sutura._pages.model import TURN, Lettering, turned
from sutura._pages.stored.fonts import Fonts
from sutura._pages.stored.records import Reader, Writer, ensure, within
from sutura._pages.stored.spelling import Spelling

# Every glyph lands within a point of its place. The rest of that is left for the rounding in a PDF.
_TOLERANCE = 0.98
# The units, in points, of corrections to words and to glyphs.
_WORD_UNIT, _GLYPH_UNIT = 1 / 4, 1 / 8


class Plan(NamedTuple):
    """A layout that waits for the code of its boxes. A box runs from the first baseline to the last."""

    blocks: Ints
    boxes: Floats
    corrections: Ints
    nudges: Ints
    rises: Ints


def plan(text: Lettering, fonts: Fonts, grain: float) -> Plan:
    line_of, firsts = text.line_of_glyph, text.words[:-1]
    along, across = turned(text.x, text.y, -text.angles[line_of])
    steps = fonts.steps(text.glyphs, text.styles, text.words)
    nudges = _nudges(along, steps, text.words, grain)
    offsets, widths = _within_words(steps, nudges, text.words)
    starts = along[firsts]
    lefts, rights = starts[text.lines[:-1]], (starts + widths)[text.lines[1:] - 1]
    baselines = medians(across, line_of, len(text.angles))
    blocks = _blocks(lefts, rights, baselines, text.angles, grain / 2)
    sides = [
        (_commonest(lefts[start:end]), baselines[start], _commonest(rights[start:end]), baselines[end - 1])
        for start, end in pairwise(blocks)
    ]
    boxes = np.rint(np.array(sides).reshape(-1, 4) * 16) / 16
    boxes[:, 2:] -= boxes[:, :2]

    drop = across - _baselines(boxes, blocks)[line_of]
    rises = rounded(np.where(np.abs(drop) > grain, drop / _GLYPH_UNIT, 0))
    # How far a word may move before one of its glyphs is too far from its place.
    slips = np.abs(starts[owners(text.words)] + offsets - along)
    room = np.sqrt(_TOLERANCE**2 - (drop - rises * _GLYPH_UNIT) ** 2) - slips
    leeways = np.minimum.reduceat(room, firsts) if len(firsts) else room
    slacks, corrections = starts - _before(widths, text.lines), np.zeros(len(firsts), np.int64)
    for line, edges in enumerate(zip(*_edges(boxes, blocks, widths, text.lines), strict=True)):
        words = slice(*text.lines[line : line + 2])
        corrections[words] = _corrections(slacks[words], leeways[words], *edges)
    return Plan(blocks, boxes, corrections, nudges, rises)


def put(record: Writer, text: Lettering, layout: Plan, code: BoxCode) -> None:
    record.number(len(layout.boxes))
    record.blob(code.encode(layout.boxes.ravel()))
    record.column(text.angles[layout.blocks[:-1]])
    record.column(np.diff(layout.blocks))
    record.column(np.diff(text.lines), *_line_hints(layout.boxes, layout.blocks))
    record.column(layout.corrections, *_word_hints(text.glyphs, text.words, text.lines))
    inner = _inner(text.words)
    record.column(layout.nudges[inner], *_glyph_hints(text.glyphs, text.styles, inner))
    record.column(layout.rises, text.styles, text.glyphs)


def take(record: Reader, spelling: Spelling, fonts: Fonts, code: BoxCode) -> tuple[Lettering, Ints]:
    """The glyphs in their places, and the bounds of the blocks among the lines."""
    glyphs, styles, words = spelling[:3]
    boxes = record.boxes(code, record.number())
    angles = within(record.column(len(boxes)), -TURN, TURN)
    blocks = record.sizes(len(boxes), least=1)
    lines = record.sizes(blocks[-1], *_line_hints(boxes, blocks), least=1)
    ensure(lines[-1] == len(words) - 1)
    corrections = record.column(lines[-1], *_word_hints(glyphs, words, lines))
    nudges, inner = np.zeros(len(glyphs), np.int64), _inner(words)
    nudges[inner] = record.column(len(inner), *_glyph_hints(glyphs, styles, inner))
    rises = record.column(len(glyphs), styles, glyphs)

    offsets, widths = _within_words(fonts.steps(glyphs, styles, words), nudges, words)
    starts = _spread(corrections, lines, *_edges(boxes, blocks, widths, lines)) + _before(widths, lines)
    line_of, angles = owners(words[lines]), angles[owners(blocks)]
    across = _baselines(boxes, blocks)[line_of] + rises * _GLYPH_UNIT
    x, y = turned(starts[owners(words)] + offsets, across, angles[line_of])
    return Lettering(glyphs, styles, x, y, words, lines, angles), blocks


def _nudges(along: Floats, steps: Floats, words: Ints, grain: float) -> Ints:
    """Moves the rest of a word wherever its glyphs' own widths have led more than `grain` astray."""
    nudges = np.zeros(len(along), np.int64)
    astray = along - along[words[:-1]][owners(words)] - _before(steps, words)
    for word in np.unique(owners(words)[np.abs(astray) > grain]).tolist():
        moved = 0.0
        for glyph in range(words[word], words[word + 1]):
            if abs(astray[glyph] - moved) > grain:
                nudges[glyph] = round((astray[glyph] - moved) / _GLYPH_UNIT)
                moved += nudges[glyph] * _GLYPH_UNIT
    return nudges


def _within_words(steps: Floats, nudges: Ints, words: Ints) -> tuple[Floats, Floats]:
    """Each glyph's distance from its word's start, and each word's width."""
    moves = nudges * _GLYPH_UNIT
    offsets = _before(steps + moves, words) + moves
    return offsets, (offsets + steps)[words[1:] - 1]


def _before(sizes: Floats, groups: Ints) -> Floats:
    """For each item, the sum of those before it in its group."""
    sums = np.cumsum(sizes) - sizes
    return sums - np.repeat(sums[groups[:-1]], np.diff(groups))


def _blocks(lefts: Floats, rights: Floats, baselines: Floats, angles: Ints, tolerance: float) -> Ints:
    """Cuts the lines into the longest runs that lie one under the other at even distances."""
    low, high = np.minimum(lefts, rights), np.maximum(lefts, rights)
    sizes, start = [], 0
    while start < len(baselines):
        end, least, most = start + 1, -np.inf, np.inf
        while end < len(baselines) and angles[end] == angles[start]:
            depth, count = baselines[end] - baselines[start], end - start
            if not (least <= depth / count <= most and depth > 0 and low[end] < high[start:end].max()):
                break
            least, most = max(least, (depth - tolerance) / count), min(most, (depth + tolerance) / count)
            end += 1
        sizes.append(end - start)
        start = end
    return bounds(sizes)


def _commonest(edges: Floats) -> float:
    """The edge that the most lines share."""
    edges = np.sort(edges)
    ends = edges.searchsorted(edges + _TOLERANCE / 2)
    start = int(np.argmax(ends - np.arange(len(edges))))
    return float(edges[(start + ends[start]) // 2])


def _shares(groups: Ints) -> Floats:
    """For each item, how far it is from its group's first to its last, from 0 to 1."""
    group = owners(groups)
    return ints(np.arange(groups[-1]) - groups[group]) / ints(np.maximum(np.diff(groups) - 1, 1))[group]


def _baselines(boxes: Floats, blocks: Ints) -> Floats:
    block = owners(blocks)
    return np.asarray(boxes[block, 1] + boxes[block, 3] * _shares(blocks))


def _edges(boxes: Floats, blocks: Ints, widths: Floats, lines: Ints) -> tuple[Floats, Floats]:
    """The slack of each line's first and last word if it fills its block.

    A word's slack is its start less the widths of the words before it, so even gaps are even steps in slack.
    """
    left, _, width, _ = boxes[owners(blocks)].T
    return left, left + width - (_before(widths, lines) + widths)[lines[1:] - 1]


def _corrections(slacks: Floats, leeways: Floats, first: float, last: float) -> Ints:
    """For one line. An end moves by its correction. An inner word with one is pinned, so 0 is skipped."""
    corrections, drawn = np.zeros(len(slacks), np.int64), np.full(len(slacks), first)
    for end, slack in {len(slacks) - 1: last, 0: first}.items():
        if abs(slacks[end] - slack) > leeways[end]:
            corrections[end] = round((slacks[end] - slack) / _WORD_UNIT)
        drawn[end] = slack + corrections[end] * _WORD_UNIT
    places = np.arange(len(slacks))
    even = np.linspace(drawn[0], drawn[-1], len(slacks))
    spans = [(0, len(slacks) - 1)]
    while spans:
        start, end = spans.pop()
        inner = slice(start + 1, end)
        excess = (
            np.abs(np.interp(places[inner], [start, end], drawn[[start, end]]) - slacks[inner])
            - leeways[inner]
        )
        if excess.max(initial=0) > 0:
            worst = start + 1 + int(excess.argmax())
            units = round((slacks[worst] - even[worst]) / _WORD_UNIT)
            corrections[worst], drawn[worst] = units + (units >= 0), even[worst] + units * _WORD_UNIT
            spans += [(start, worst), (worst, end)]
    return corrections


def _spread(corrections: Ints, lines: Ints, first: Floats, last: Floats) -> Floats:
    """The slack of every word."""
    if not len(corrections):
        return np.zeros(0)
    firsts, lasts, line = lines[:-1], lines[1:] - 1, owners(lines)
    first, last = first + corrections[firsts] * _WORD_UNIT, last + corrections[lasts] * _WORD_UNIT
    even = first[line] + (last - first)[line] * _shares(lines)
    shifts, is_pinned = (corrections - (corrections > 0)) * _WORD_UNIT, corrections != 0
    for end in firsts, lasts:
        shifts[end], is_pinned[end] = 0, True
    return np.asarray(even + np.interp(np.arange(len(even)), np.flatnonzero(is_pinned), shifts[is_pinned]))


def _inner(words: Ints) -> Ints:
    """The glyphs that start no word."""
    return np.delete(np.arange(words[-1]), words[:-1])


def _line_hints(boxes: Floats, blocks: Ints) -> list[Ints]:
    return [ints(boxes[owners(blocks), 2] // 32)]


def _word_hints(glyphs: Ints, words: Ints, lines: Ints) -> list[Ints]:
    places = np.zeros(lines[-1], np.int64)
    places[lines[:-1]] += 1
    places[lines[1:] - 1] += 2
    first, last = glyphs[words[:-1]], glyphs[words[1:] - 1]
    return [places, 4 * first + places, 4 * last + places, 4 * previous(last) + places]


def _glyph_hints(glyphs: Ints, styles: Ints, inner: Ints) -> list[Ints]:
    return [styles[inner - 1] << 24 | styles[inner], glyphs[inner - 1], glyphs[inner]]
