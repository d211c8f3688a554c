"""Draws the pages of an archive as a PDF or as pixels."""

import io
from collections.abc import Callable, Sequence

from sutura._errors import ArgumentError
from sutura._native.io import Output
from sutura._pages import raster, search
from sutura._pages.arrays import Pixels
from sutura._pages.drawing import document
from sutura._pages.drawing.fonts import Supplies
from sutura._pages.extra import Image
from sutura._pages.model import MOST_PIXELS, POINTS_AN_INCH, Box, Page
from sutura._pages.progress import counted
from sutura._pages.sheet import Sheet
from sutura._pages.stored.reading import Store


class Renderer:
    """Pages count from 0 here, and `highlight` is folded."""

    def __init__(self, store: Store, sheet_of: Callable[[int], Sheet], highlight: str) -> None:
        self._store, self._sheet_of, self._highlight = store, sheet_of, highlight
        self._supplies = Supplies(
            store.fonts.fonts, store.fonts.glyphs, store.fonts.styles, store.pens, store.shape
        )

    def write_pdf(self, path: str, pages: Sequence[int]) -> None:
        with Output(path) as output, self._store.checking("pictures"):
            pending = io.BytesIO()
            pdf = document.Document(pending.write, self._supplies)
            for at in counted(len(pages), f"Drawing {output.file}"):
                pdf.add(*self._page(pages[at]))
                if at == len(pages) - 1:
                    pdf.finish()
                output.write(pending.getvalue())
                pending.truncate(pending.seek(0))

    def write_pngs(self, paths: Sequence[str], pages: Sequence[int], dpi: float) -> None:
        for page in pages:
            self._box(page, dpi)
        for at in counted(len(pages), "Drawing pages"):
            with Output(paths[at]) as output:
                png = io.BytesIO()
                Image.fromarray(self.pixels(pages[at], dpi)).save(png, "PNG", dpi=(dpi, dpi))
                output.write(png.getvalue())

    def pixels(self, number: int, dpi: float) -> Pixels:
        box, (page, highlights) = self._box(number, dpi), self._page(number)
        with self._store.checking("pictures"):
            return raster.of_pdf(document.single(page, self._supplies, highlights), box, dpi / POINTS_AN_INCH)

    def _box(self, page: int, dpi: float) -> Box:
        """The whole page, if it has few enough pixels."""
        width, height = self._store.sides[page].tolist()
        if dpi > (most := POINTS_AN_INCH * (MOST_PIXELS / width / height) ** 0.5):
            raise ArgumentError(
                f"page {page + 1} at {dpi:g} dpi is over the limit of {MOST_PIXELS:,} pixels; "
                f"give at most {int(most)} dpi, or draw a PDF, which has any zoom"
            )
        return 0, 0, width, height

    def _page(self, number: int) -> tuple[Page, list[Box]]:
        """The page, and the boxes to highlight on it."""
        sheet, joined = self._sheet_of(number), list[list[int]]()
        for _, _, spans in search.spans(self._store, self._sheet_of, self._highlight, number):
            for start, end in spans.tolist():
                if joined and start < joined[-1][1]:
                    joined[-1][1] = end
                else:
                    joined.append([start, end])
        width, height = self._store.sides[number].tolist()
        boxes = [tuple(box) for span in joined for box in sheet.line_boxes(*span).tolist()]
        return Page(width, height, sheet.lettering, self._store.artwork(number)), boxes
