"""Takes scanned pages apart, with several runs of Tesseract under way at once."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sutura._pages import regions
from sutura._pages.arrays import ints
from sutura._pages.model import Artwork, Page, Typecase
from sutura._pages.scan import founding, layers, words
from sutura._pages.scan.files import Scan
from sutura._pages.scan.layers import Ink, Layers
from sutura._pages.scan.prints import Prints, Shapes
from sutura._pages.scan.tesseract import Reading, Row, Tesseract

# A page is read again, turned, if less than this share of its letters lie in upright words of confidence 80.
_UPRIGHT_SHARE, _CONFIDENT = 0.35, 80
# A page without ink is blank unless it has a photograph, whose details are darker than this.
_BLANK = 200
_LEAST_BLOTS, _LEAST_LETTER_PIXELS = 12, 10


class _Waiting(NamedTuple):
    scan: Scan
    page: Page
    layers: Layers
    reading: Reading


class Scanner:
    """Pages come out of `add` empty, and are whole after `drain` and `finish`. No `language` means no OCR."""

    def __init__(
        self, prints: Prints, language: str | None, threads: int, warn: Callable[[str], None]
    ) -> None:
        self._prints, self._language, self._threads, self._warn = prints, language, threads, warn
        self._tesseract: Tesseract | None = None
        self._waiting = deque[_Waiting]()
        self._scanned: list[founding.Scanned] = []

    def add(self, scan: Scan) -> Page:
        split = layers.split(scan.pixels, scan.dpi, np.zeros(2))
        page = Page(*scan.size, artwork=Artwork(pictures=split.pictures, dpi=scan.dpi))
        if self._language is None or (not len(split.ink.boxes) and split.legible.min() > _BLANK):
            self.drain()
            page.artwork.marks = self._prints.marks(split.ink)
            return page
        self._tesseract = self._tesseract or Tesseract(self._language, scan.where)
        # Shapes must be matched in the order of the pages, however many are under way.
        self.drain(self._threads - 1)
        self._waiting.append(
            _Waiting(scan, page, split, self._tesseract.start(scan.where, split.legible, scan.dpi))
        )
        return page

    def drain(self, left: int = 0) -> None:
        """Waits until at most `left` pages are under way."""
        while len(self._waiting) > left:
            waiting = self._waiting.popleft()
            turns, rows = self._upright(waiting)
            ink = waiting.layers.ink
            lines, is_left = words.inked(rows, _turned(ink, turns), self._prints)
            waiting.page.artwork.marks = self._prints.marks(ink, is_left)
            self._scanned.append(founding.Scanned(waiting.page, rows, lines, turns))

    def finish(self, shapes: Shapes, case: Typecase) -> None:
        founding.set_text(self._scanned, shapes, case)

    def close(self) -> None:
        for waiting in self._waiting:
            waiting.reading.close()

    def _upright(self, waiting: _Waiting) -> tuple[int, list[Row]]:
        """The quarter turns anticlockwise after which the page reads best, and what it then says."""
        scan, _, split, reading = waiting
        assert self._tesseract
        best, rows = 0, reading.rows()
        sure, read = _blots_read(rows, split.ink)
        for turns in (3, 1, 2) if len(split.ink.boxes) >= _LEAST_BLOTS else ():
            if sure > _UPRIGHT_SHARE * read:
                break
            other = self._tesseract.start(scan.where, np.rot90(split.legible, turns), scan.dpi).rows()
            if (counts := _blots_read(other, _turned(split.ink, turns)))[0] > 2 * sure + 5:
                best, rows, (sure, read) = turns, other, counts
        if sure < _UPRIGHT_SHARE * read and read > 100:
            remedy = f"check that --language {self._language} is right"
            self._warn(f"{scan.where}: Tesseract is unsure of most words; {remedy}")
        return best, rows


def _blots_read(rows: list[Row], ink: Ink) -> tuple[int, int]:
    """How many blots of a letter's size were read upright and with confidence, and how many at all."""
    boxes = ink.boxes[(ink.boxes[:, 2:] - ink.boxes[:, :2]).max(axis=1) >= _LEAST_LETTER_PIXELS]
    counts = [
        (
            int(regions.overlap(boxes, np.array(word.box)).sum()),
            word.confidence >= _CONFIDENT and not row.is_sideways,
        )
        for row in rows
        for word in row.words
    ]
    return sum(count for count, is_sure in counts if is_sure), sum(count for count, _ in counts)


def _turned(ink: Ink, turns: int) -> Ink:
    for _ in range(turns):
        left, top, right, bottom = ink.boxes.T
        width = ink.labels.shape[1]
        ink = Ink(
            np.rot90(ink.labels),
            ints(np.stack([top, width - right, bottom, width - left], axis=1)),
            ink.colours,
        )
    return ink
