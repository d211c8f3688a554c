"""Gives the words that Tesseract read their ink, glyph by glyph."""

import unicodedata
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sutura._pages import regions
from sutura._pages.arrays import Bools, Ints, ints
from sutura._pages.folding import RIGHT_TO_LEFT, breaks_word
from sutura._pages.model import SOFT_HYPHEN
from sutura._pages.scan import cutting, leaders
from sutura._pages.scan.cutting import Cut, Stack
from sutura._pages.scan.layers import Ink
from sutura._pages.scan.prints import Prints
from sutura._pages.scan.tesseract import Row, Word

# Tesseract's confidence, below which a word stays a picture.
SURE = 50
# The most characters that one piece of ink may stand for, and the longest word that is cut into glyphs.
_MOST_JOINED, _LONGEST = 6, 100
_OTHER_HUE = 80
_NARROW, _WIDE = set("ijlI1frt.,:;'|!()[]-\u2018\u2019"), set("mwMW@%\u2014")


class Piece(NamedTuple):
    """A print that stands for some text, with its provisional shape and the corner of that shape's frame."""

    text: str
    shape: int
    left: int
    top: int
    colour: int


class Inked(NamedTuple):
    """A word without pieces is left to the marks. So is one that is not sure, once it is proofread."""

    word: Word
    pieces: list[Piece]


def is_sure(word: Word) -> bool:
    return word.confidence >= SURE


def inked(rows: list[Row], ink: Ink, prints: Prints) -> tuple[list[list[Inked]], Bools]:
    """The words of each row, and which blots are left over."""
    is_left, lines = np.ones(len(ink.boxes), bool), []
    for row in rows:
        line = []
        for word, stacks in _cuts(row, ink.boxes, is_left):
            line.append(Inked(word, pieces := _pieces(word, stacks, ink, prints)))
            is_left[[blot for stack in stacks for blot in stack.blots]] = not (is_sure(word) and pieces)
        lines.append(line)
    return lines, is_left


def _cuts(row: Row, boxes: Ints, is_left: Bools) -> list[Cut]:
    """A row's words with their ink. Each dot of a leader is a word."""
    if row.is_sideways:
        return [Cut(word, []) for word in row.words]
    is_leftward, last = row.words[0].box[0] > row.words[-1].box[0], row.words[-1]
    if breaks_word(last.text[-2:-1], last.text[-1]):
        row = row._replace(words=[*row.words[:-1], last._replace(text=last.text[:-1] + SOFT_HYPHEN)])
    row, near = _measured(row, boxes, is_left)
    read, dots = leaders.without_leaders(row, boxes, near)
    cuts = cutting.cut(read, boxes, np.setdiff1d(_among_words(row, boxes, near), dots))
    cuts += [
        Cut(Word(".", tuple(boxes[dot].tolist()), 100), cutting.stacked(boxes, ints([dot]))) for dot in dots
    ]
    return sorted(cuts, key=lambda cut: cut.word.box[0], reverse=is_leftward) if dots else cuts


def _measured(row: Row, boxes: Ints, is_left: Bools) -> tuple[Row, Ints]:
    """The row and the blots at its level. It is made as high as its letters, since dots mislead Tesseract."""
    rise = row.baseline + (row.slope * (boxes[:, 0] + boxes[:, 2]) - boxes[:, 1] - boxes[:, 3]) / 2

    def level(height: float) -> Ints:
        return ints(np.flatnonzero((rise > -0.4 * height) & (rise < 1.1 * height) & is_left))

    own = boxes[_among_words(row, boxes, level(row.height))]
    height = max([row.height, *np.sort(own[:, 3] - own[:, 1])[-3:-2].tolist()])
    return row._replace(height=height), level(height)


def _among_words(row: Row, boxes: Ints, blots: Ints) -> Ints:
    """Those of the blots that may be letters of the row, as frames and rules are not."""
    words = np.array([word.roomy_box for word in row.words])
    (left, top, right, bottom), tilts = boxes[blots].T, row.slope * words[:, 0]
    is_beside = (right > words[:, 0].min() - row.height) & (left < words[:, 2].max() + row.height)
    is_level = (top - row.slope * left >= (words[:, 1] - tilts).min() - 1) & (
        bottom - row.slope * left <= (words[:, 3] - tilts).max() + 1
    )
    is_held = np.any([regions.inside(boxes[blots], box) for box in words], axis=0)
    return ints(blots[is_held | is_beside & is_level & (right - left < 2 * row.height)])


def _pieces(word: Word, stacks: list[Stack], ink: Ink, prints: Prints) -> list[Piece]:
    """None, if the ink cannot be these letters."""
    letters, blots = _letters(word.text), [blot for stack in stacks for blot in stack.blots]
    if not len(letters) / _MOST_JOINED <= len(stacks) <= min(2 * len(letters) + 1, _LONGEST):
        return []
    stacks = stacks[::-1] if RIGHT_TO_LEFT.search(word.text) else stacks
    widths = [stack.right - stack.left for stack in stacks]
    # The bits of a broken letter are one glyph, or readers of PDFs would see a gap in the word.
    parts: list[tuple[str, list[int]]] = []
    for part, stack in zip(_shared_out(letters, widths), stacks, strict=True):
        before, joined = parts.pop() if parts and not (part and parts[-1][0]) else ("", [])
        parts.append((before + part, joined + stack.blots))
    weighted = ink.colours[blots].repeat(ink.boxes[blots, 3] - ink.boxes[blots, 1], axis=0)
    usual = np.sort(weighted, axis=0)[len(weighted) // 2]
    colour, pieces = prints.colour(usual), []
    for part, joined in parts:
        # A word has one colour, but for letters that clearly have another hue.
        own = ink.colours[joined[0]]
        is_other = np.ptp(own - usual) > _OTHER_HUE
        placed = prints.add(*ink.of(joined), part if is_sure(word) else "")
        pieces.append(Piece(part, *placed, prints.colour(own) if is_other else colour))
    return pieces


def _letters(text: str) -> list[str]:
    """Characters with their accents."""
    letters: list[str] = []
    for char in text:
        if letters and unicodedata.combining(char) and len(letters[-1]) < 8:
            letters[-1] += char
        else:
            letters.append(char)
    return letters


def _shared_out(letters: list[str], widths: list[int]) -> list[str]:
    """The text of each piece, where letters may touch or be broken. A wrong guess moves no ink."""
    if len(letters) == len(widths):
        return letters
    ends = [
        0,
        *accumulate(0.55 if letter in _NARROW else 1.5 if letter in _WIDE else 1 for letter in letters),
    ]
    unit = sum(widths) / ends[-1]
    # For each number of letters used, the least cost and the texts that have it.
    best: dict[int, tuple[float, list[str]]] = {0: (0, [])}
    for width in widths:
        reached: dict[int, tuple[float, list[str]]] = {}
        for used, (cost, texts) in best.items():
            for end in range(used, min(used + _MOST_JOINED, len(letters)) + 1):
                total = cost + (width / unit - ends[end] + ends[used]) ** 2 + 0.3 * abs(end - used - 1)
                if end not in reached or total < reached[end][0]:
                    reached[end] = total, [*texts, "".join(letters[used:end])]
        best = reached
    texts = best[len(letters)][1]
    # Only a glyph of its own can be a hyphen that breaks a word.
    return [text if text == SOFT_HYPHEN else text.replace(SOFT_HYPHEN, "-") for text in texts]
