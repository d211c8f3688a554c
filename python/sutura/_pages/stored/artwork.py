"""The picture record: a page's rules, pictures and marks. Also the pens, which all pages share."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sutura._pages.arrays import Ints, rounded
from sutura._pages.model import MOST_PAGE_PIXELS, RULE_UNIT, Artwork, Pen, Picture, Rule
from sutura._pages.stored.records import PIXELS_A_VALUE, Reader, Writer, ensure, within
from sutura._pages.stored.shapes import put_paths, take_paths

DPI_UNIT = 100
_PEN_NUMBERS = len(Pen._fields) - 1


def put(record: Writer, artwork: Artwork) -> None:
    record.number(len(artwork.rules))
    if artwork.rules:
        record.column([rule.pen for rule in artwork.rules])
        put_paths(record, [rule.path for rule in artwork.rules])
    record.number(len(artwork.pictures))
    for picture in artwork.pictures:
        record.column(rounded(np.array(picture.box) * RULE_UNIT))
        record.blob(picture.webp)
    record.charge(picture_pixels(artwork) // PIXELS_A_VALUE)
    record.number(len(artwork.marks))
    if len(artwork.marks):
        record.number(round(artwork.dpi * DPI_UNIT))
        # A page uses few of all the shapes, so it lists them, and its marks point into that list.
        used, firsts, shapes = np.unique(artwork.marks[:, 0], return_index=True, return_inverse=True)
        record.table(np.diff(used, prepend=0), 1)
        # The shapes that are new on this page end the list in order, so a 0 can stand for the next of them.
        pointers = shapes + 1
        pointers[firsts[np.flatnonzero(np.diff(firsts, prepend=len(shapes)) < 0)[-1] :]] = 0
        record.column(pointers)
        for moves in np.diff(artwork.marks[:, 1:3], axis=0, prepend=0).T:
            record.column(moves, *_mark_hints(shapes))
        record.column(artwork.marks[:, 3], shapes)


def take(record: Reader, pen_count: int, bitmaps: range) -> Artwork:
    artwork = Artwork()
    if count := record.number():
        pens = within(record.column(count), 0, pen_count).tolist()
        artwork.rules = [Rule(*rule) for rule in zip(pens, take_paths(record, count), strict=True)]
    pixels = 0
    for _ in range(record.number()):
        left, top, right, bottom = (record.column(4) / RULE_UNIT).tolist()
        artwork.pictures.append(Picture((left, top, right, bottom), webp := record.blob()))
        ensure((pixels := pixels + _webp_pixels(webp)) <= MOST_PAGE_PIXELS)
    record.charge(pixels // PIXELS_A_VALUE)
    if count := record.number():
        artwork.dpi = record.number(1 << 32) / DPI_UNIT
        ensure(artwork.dpi)
        used = within(record.table(1).cumsum(), bitmaps.start, bitmaps.stop)
        shapes = record.column(count) - 1
        shapes[shapes < 0] = np.arange(len(used) - np.count_nonzero(shapes < 0), len(used))
        within(shapes, 0, len(used))
        x, y = (record.column(count, *_mark_hints(shapes)).cumsum() for _ in range(2))
        artwork.marks = np.stack(
            [used[shapes], x, y, within(record.column(count, shapes), 0, 1 << 32)], axis=1
        )
    return artwork


def picture_pixels(artwork: Artwork) -> int:
    return sum(_webp_pixels(picture.webp) for picture in artwork.pictures)


def _webp_pixels(webp: bytes) -> int:
    """From the header of a lossless or a lossy picture."""
    ensure(webp[:4] == b"RIFF" and webp[8:16] in (b"WEBPVP8L", b"WEBPVP8 ") and len(webp) >= 26)
    if webp[15:16] == b"L":
        sides = int.from_bytes(webp[21:25], "little")
        return ((sides & 0x3FFF) + 1) * ((sides >> 14 & 0x3FFF) + 1)
    sides = int.from_bytes(webp[26:30], "little")
    return (sides & 0x3FFF) * (sides >> 16 & 0x3FFF)


def _mark_hints(shapes: Ints) -> list[Ints]:
    before = np.roll(shapes, 1)
    return [shapes, before, before << 24 | shapes]


def put_pens(record: Writer, pens: Sequence[Pen]) -> None:
    record.table([pen[:-1] for pen in pens], _PEN_NUMBERS)
    record.column([len(pen.dashes) for pen in pens])
    record.column([dash for pen in pens for dash in pen.dashes])


def take_pens(record: Reader) -> list[Pen]:
    rows = within(record.table(_PEN_NUMBERS), 0, 1 << 32).tolist()
    limits = record.sizes(len(rows))
    dashes = within(record.column(limits[-1]), 0, 1 << 32).tolist()
    pens = [
        Pen._make([*row, tuple(dashes[start:end])])
        for row, (start, end) in zip(rows, pairwise(limits), strict=True)
    ]
    ensure(all(max(pen.fills, pen.cap, pen.join) <= 2 and pen.strokes <= 1 for pen in pens))
    return pens
