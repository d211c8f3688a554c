"""From what Tesseract reads to words with their ink. Its slips are made by hand here."""

import numpy as np
import pytest

from printed_pages import pdf, picture, text
from sutura._pages import regions
from sutura._pages.model import Bitmap
from sutura._pages.scan import cutting
from sutura._pages.scan.proofreading import Proofreader, Read
from sutura._pages.scan.tesseract import Row, Word


def ink(line, font="R"):
    return np.asarray(picture(pdf(text(line, font=font, x=4, y=8), size=(200, 24)), dpi=300))[..., 0] < 128


def cut(line, read, font, slips=()):
    """Each word's text and number of stacks, where `slips` moves the borders between boxes by letters."""
    boxes = regions.label(ink(line, font))[1]
    stacks = cutting.stacked(boxes, np.arange(len(boxes)))
    assert len(stacks) == len("".join(read))
    borders = np.cumsum([0, *map(len, read)])
    borders[1 : 1 + len(slips)] += np.array(slips, int)
    words = [
        Word(word, (stacks[start].left, 30, stacks[end - 1].right, 78), 90)
        for word, start, end in zip(read, borders, borders[1:], strict=False)
    ]
    cuts = cutting.cut(Row(words, 67, 0, 46, False), boxes, np.arange(len(boxes)))
    return [(word.text, len(own)) for word, own in cuts]


@pytest.mark.parametrize("slips", [(), (1, 0, 0), (0, -1, 0), (-1, 1, 0)])
def test_words_get_their_own_ink_though_their_boxes_are_off(slips):
    read = ["those", "idle", "bold", "poodles"]
    assert cut(" ".join(read), read, "B", slips) == [(word, len(word)) for word in read]


def test_the_room_around_a_typewriters_narrow_letter_is_no_space():
    assert cut("list::size holds", ["list:", ":size", "holds"], "C") == [("list::size", 10), ("holds", 5)]
    assert cut("list: :size", ["list:", ":size"], "C") == [("list:", 5), (":size", 5)]


def proofread(word, confidence=60):
    """`word` is pairs of what is printed and what is read, among which c is read as e more often than not."""
    uses = {
        "cc": 20,
        "ce": 30,
        "ee": 500,
        "pp": 90,
        "ll": 200,
        "II": 40,
        "Il": 9,
        "88": 90,
        "66": 40,
        "68": 9,
    }
    glyphs = []
    for (printed, read), count in uses.items():
        pixels = ink(printed, "B" if printed in "Il" else "R")
        pixels = pixels[pixels.any(axis=1)][:, pixels.any(axis=0)]
        glyphs.append(Read(read, Bitmap.of(pixels), 0, 0, count))
    return "".join(
        Proofreader(glyphs).corrected([list(uses).index(pair) for pair in word.split()], confidence)
    )


def test_a_letter_is_corrected_if_its_reading_has_a_commoner_shape():
    assert proofread("ce pp ee cc") == "cpec"


def test_proofreading_leaves_what_it_cannot_know():
    assert proofread("ce pp", confidence=96) == "ep"
    assert proofread("ce ce pp") == "eep"
    assert proofread("Il pp") == "lp"
    assert proofread("68 66") == "86"
