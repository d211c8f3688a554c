"""Gives the words that Tesseract read their ink, glyph by glyph."""

import unicodedata
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sutura._pages.arrays import Bools, Ints
from sutura._pages.folding import RIGHT_TO_LEFT, breaks_word
from sutura._pages.model import SOFT_HYPHEN
from sutura._pages.scan import leaders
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
    """A word without pieces is left to the marks."""

    word: Word
    pieces: list[Piece]


def inked(rows: list[Row], ink: Ink, prints: Prints) -> tuple[list[list[Inked]], Bools]:
    """The words of each row, and which blots are left over."""
    is_left, lines = np.ones(len(ink.boxes), bool), []
    middles = (ink.boxes[:, :2] + ink.boxes[:, 2:]) / 2
    for row in rows:
        rise = (row.baseline + row.slope * middles[:, 0] - middles[:, 1]) / row.height
        near, line = np.flatnonzero((rise > -0.4) & (rise < 1.1) & is_left), []
        for word, blots in leaders.words_with_blots(row, ink.boxes, near):
            if word is row.words[-1] and breaks_word(word.text[-2:-1], word.text[-1]):
                word = word._replace(text=word.text[:-1] + SOFT_HYPHEN)
            is_sure, blots = word.confidence >= SURE and not row.is_sideways, blots[is_left[blots]]
            line.append(Inked(word, _pieces(word.text, blots, ink, prints) if is_sure else []))
            is_left[blots] = not line[-1].pieces
        lines.append(line)
    return lines, is_left


def _pieces(text: str, blots: Ints, ink: Ink, prints: Prints) -> list[Piece]:
    """None, if the ink cannot be these letters."""
    letters, stacks = _letters(text), _stacks(ink.boxes, blots)
    if not len(letters) / _MOST_JOINED <= len(stacks) <= min(2 * len(letters) + 1, _LONGEST):
        return []
    stacks = stacks[::-1] if RIGHT_TO_LEFT.search(text) else stacks
    widths = [int(ink.boxes[stack, 2].max() - ink.boxes[stack[0], 0]) for stack in stacks]
    # The bits of a broken letter are one glyph, or readers of PDFs would see a gap in the word.
    parts: list[tuple[str, list[int]]] = []
    for part, stack in zip(_shared_out(letters, widths), stacks, strict=True):
        before, joined = parts.pop() if parts and not (part and parts[-1][0]) else ("", [])
        parts.append((before + part, joined + stack))
    weighted = ink.colours[blots].repeat(ink.boxes[blots, 3] - ink.boxes[blots, 1], axis=0)
    usual = np.sort(weighted, axis=0)[len(weighted) // 2]
    colour, pieces = prints.colour(usual), []
    for part, stack in parts:
        # A word has one colour, but for letters that clearly have another hue.
        own = ink.colours[stack[0]]
        is_other = np.ptp(own - usual) > _OTHER_HUE
        pieces.append(
            Piece(part, *prints.add(*ink.of(stack), part), prints.colour(own) if is_other else colour)
        )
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


def _stacks(boxes: Ints, blots: Ints) -> list[list[int]]:
    """From left to right, with blots that lie one over the other together, as the two of an i do."""
    stacks: list[list[int]] = []
    start = end = 0
    for (left, _, right, _), blot in sorted(zip(boxes[blots].tolist(), blots.tolist(), strict=True)):
        if stacks and 2 * (min(right, end) - left) > min(right - left, end - start):
            stacks[-1].append(blot)
            end = max(end, right)
        else:
            stacks.append([blot])
            start, end = left, right
    return stacks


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
