"""Cuts a line's ink into the words that Tesseract read, whose boxes are often off by a letter."""

from bisect import bisect_left
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from sutura._pages.arrays import Ints
from sutura._pages.folding import RIGHT_TO_LEFT
from sutura._pages.scan.tesseract import Row, Word

# In a line's heights: how far a word's ink may end from its box, the least gap that may be a space, and one
# that surely is.
_REACH, _NARROW_GAP, _WIDE_GAP = 1.5, 0.1, 0.3
# Costs, where a line's height between an edge and its box costs 1: of a letter without ink of its own or the
# reverse, of a letter's ink in no word, and of a space without a gap.
_MISCOUNT, _UNREAD, _NO_GAP = 0.5, 0.8, 0.6
# The share of a typewriter's step by which the middles of two letters may be nearer or further.
_SWAY = 0.23


class Stack(NamedTuple):
    """Blots that lie one over the other, as the two of an i do."""

    left: int
    right: int
    blots: list[int]


class Cut(NamedTuple):
    """A word with its ink, from left to right."""

    word: Word
    stacks: list[Stack]


def stacked(boxes: Ints, blots: Ints) -> list[Stack]:
    """From left to right."""
    stacks: list[Stack] = []
    for (left, _, right, _), blot in sorted(zip(boxes[blots].tolist(), blots.tolist(), strict=True)):
        last = stacks[-1] if stacks else None
        if last and 2 * (min(right, last.right) - left) > min(right - left, last.right - last.left):
            stacks[-1] = Stack(last.left, max(last.right, right), [*last.blots, blot])
        else:
            stacks.append(Stack(left, right, [blot]))
    return stacks


def cut(row: Row, boxes: Ints, blots: Ints) -> list[Cut]:
    """The row's words in their order, each with its share of the `blots`."""
    stacks, order = _with_whole_quotes(row, boxes, stacked(boxes, blots)), list(range(len(row.words)))
    if is_leftward := any(RIGHT_TO_LEFT.search(word.text) for word in row.words):
        order.sort(key=lambda at: row.words[at].box[0] + row.words[at].box[2])
    sizes = [np.ptp(boxes[stack.blots].reshape(-1, 2), axis=0).max() / row.height for stack in stacks]
    spans = dict(zip(order, _spans([row.words[at] for at in order], stacks, sizes, row.height), strict=True))
    cuts: list[Cut] = []
    for at, word in enumerate(row.words):
        own = stacks[spans[at]]
        if cuts and not is_leftward and _is_one_word(cuts[-1].stacks, own):
            before = cuts.pop()
            own, confidence = before.stacks + own, min(before.word.confidence, word.confidence)
            word = Word(before.word.text + word.text, word.box, confidence)
        if own:
            word = word._replace(box=(own[0].left, word.box[1], own[-1].right, word.box[3]))
        cuts.append(Cut(word, own))
    return cuts


def _with_whole_quotes(row: Row, boxes: Ints, stacks: list[Stack]) -> list[Stack]:
    """Joins two ticks that lie side by side, high above the baseline."""
    whole: list[Stack] = []
    is_open = False
    for stack in stacks:
        rise = row.baseline + row.slope * stack.left - boxes[stack.blots, 3].max()
        is_tick = rise > 0.3 * row.height
        if is_tick and is_open and stack.right - whole[-1].left < 0.45 * row.height:
            whole[-1], is_open = Stack(whole[-1].left, stack.right, whole[-1].blots + stack.blots), False
        else:
            whole.append(stack)
            is_open = is_tick
    return whole


def _spans(words: list[Word], stacks: list[Stack], sizes: list[float], height: float) -> list[slice]:
    """The stacks of each word, at the least cost in all."""
    lefts, rights = [stack.left for stack in stacks], [stack.right for stack in stacks]
    middles = sorted((stack.left + stack.right) / 2 for stack in stacks)
    gaps = [
        _WIDE_GAP,
        *((second.left - first.right) / height for first, second in pairwise(stacks)),
        _WIDE_GAP,
    ]
    # A speck is cheap to leave out.
    unread = [0, *accumulate(_UNREAD * min(2 * size, 1) ** 2 for size in sizes)]

    def edges(side: int, places: list[int], shift: int) -> list[tuple[int, float]]:
        """The gaps near one side of a box at which its word may end, with their costs."""
        least, own, most = (bisect_left(middles, side + reach * height) for reach in (-_REACH, 0, _REACH))
        return [
            (at, abs(places[at - shift] - side) / height + _NO_GAP * max(1 - gaps[at] / _WIDE_GAP, 0))
            for at in range(max(least, shift), min(most + 1, len(stacks) + shift))
            if at == own or gaps[at] >= _NARROW_GAP
        ]

    # For each number of stacks passed, the least cost and the spans that have it.
    best: dict[int, tuple[float, list[slice]]] = {0: (0, [])}
    for word in words:
        inkless = (word.box[2] - word.box[0]) / height + _REACH + _MISCOUNT * len(word.text)
        reached = {passed: (cost + inkless, [*spans, slice(0)]) for passed, (cost, spans) in best.items()}
        ends = edges(word.box[2], rights, 1)
        for start, to_start in edges(word.box[0], lefts, 0):
            ways = [(cost - unread[passed], passed) for passed, (cost, _) in best.items() if passed <= start]
            before, passed = min(ways)
            for end, to_end in ends:
                miscount = _MISCOUNT * abs(end - start - len(word.text))
                cost = before + unread[start] + to_start + to_end + miscount
                if end > start and (end not in reached or cost < reached[end][0]):
                    reached[end] = cost, [*best[passed][1], slice(start, end)]
        best = reached
    return best[min(best, key=lambda passed: best[passed][0] - unread[passed])][1]


def _pitch(*words: list[Stack]) -> float | None:
    """The width of a letter, if these words are typewritten: their steps are more even than their gaps."""
    pairs = [pair for stacks in words for pair in pairwise(stacks)]
    if len(pairs) < 3:
        return None
    steps, gaps = [_step(*pair) for pair in pairs], [second.left - first.right for first, second in pairs]
    usual_step, usual_gap = median(steps), median(gaps)
    # No one broken letter may decide.
    uneven = [
        sum(min(abs(value - usual), usual_step / 4) for value in values)
        for values, usual in ((steps, usual_step), (gaps, usual_gap))
    ]
    return usual_step if uneven[0] < uneven[1] else None


def _is_one_word(first: list[Stack], second: list[Stack]) -> bool:
    """Tesseract takes the room around a typewriter's narrow letters for a space, which is a whole step."""
    step = _pitch(first, second) if first and second else None
    if step is None:
        return False
    # Both sides must keep in step, or one may be prose.
    return all(abs(_step(*pair) - step) < _SWAY * step for pair in pairwise(first[-3:] + second[:3]))


def _step(first: Stack, second: Stack) -> float:
    return (second.left + second.right - first.left - first.right) / 2
