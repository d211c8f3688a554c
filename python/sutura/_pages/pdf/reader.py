"""Opens a PDF, and tells its pages of text from its scans."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from typing import Any

from sutura._errors import FormatError
from sutura._pages import pictures, raster
from sutura._pages.extra import pypdfium2, raw
from sutura._pages.model import LONGEST_SIDE, POINTS_AN_INCH, Page, Typecase
from sutura._pages.pdf import annotations, objects, proof
from sutura._pages.pdf.geometry import Matrix
from sutura._pages.pdf.letters import Letters
from sutura._pages.pdf.objects import Item
from sutura._pages.pdf.page import PageReader
from sutura._pages.scan.files import USUAL_DPI, Scan, check_pixels
from sutura._pages.scan.prints import Prints

_MOST_SCAN_PIXELS = 1 << 25
_REPAIR = "get it again, or repair it with `qpdf IN.pdf OUT.pdf`"


class Pdf:
    """A PDF whose pages are being added to an archive."""

    def __init__(
        self,
        name: str,
        data: bytes,
        case: Typecase,
        prints: Callable[[], Prints],
        warn: Callable[[str], None],
    ) -> None:
        self._name, self._case, self._prints, self._warn = name, case, prints, warn
        self._data, self._letters = data, Letters(case, warn)
        self._twin: Any = None
        with raster.PDFIUM:
            try:
                self._document = pypdfium2.PdfDocument(data)
            except pypdfium2.PdfiumError as error:
                if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
                    remedy = (
                        "remove its password first, as with `qpdf --decrypt --password=WORD IN.pdf OUT.pdf`"
                    )
                    raise FormatError(f"{name}: the PDF is encrypted; {remedy}") from None
                raise FormatError(f"{name}: the PDF is broken or has no pages; {_REPAIR}") from None
            self._document.init_forms()
            self.count = len(self._document)
            if (
                not raw.FPDF_DocumentHasValidCrossReferenceTable(self._document)
                and b"%%EOF" not in data[-2048:]
            ):
                self.close()
                raise FormatError(f"{name}: the PDF is cut short; {_REPAIR}")

    def close(self) -> None:
        with raster.PDFIUM:
            self._letters.close()
            self._document.close()
            if self._twin is not None:
                self._twin.close()

    def page(self, number: int, ocr: str) -> Page | Scan:
        """A page from 0, taken apart, or as a picture if it is to be read by OCR."""
        where = f"{self._name}: page {number + 1}"
        with raster.PDFIUM, self._loaded(where, number) as (page, items):
            images = [item for item in items if item.kind == raw.FPDF_PAGEOBJ_IMAGE]
            sorts = [] if ocr == "always" else self._letters.of_page(page, Matrix.of_page(page))
            if ocr != "never" and items and not sorts:
                largest = max(images, key=lambda image: image.pixels()[0] * image.pixels()[1], default=None)
                return _scan(where, page, USUAL_DPI if largest is None or len(items) > 1 else largest.dpi())
            return PageReader(page, items, sorts, self._case).read(self._prints, self._warn)

    @contextmanager
    def _loaded(self, where: str, number: int) -> Iterator[tuple[Any, list[Item]]]:
        """The page and its objects. Annotations are among those, unless that would change its looks."""
        try:
            with closing(self._document[number]) as page:
                items = _items(where, page)
                for flattened in (self._flat_twin, self._flat_copy) if annotations.prepare(page) else ():
                    with flattened(number) as flat:
                        flat_items = _items(where, flat)
                        if proof.are_alike(page, flat):
                            yield flat, flat_items
                            return
                yield page, items
        except pypdfium2.PdfiumError:
            raise FormatError(f"{where} of the PDF is broken; {_REPAIR}") from None

    def _flat_twin(self, number: int) -> AbstractContextManager[Any]:
        """Flattening cannot be undone, and here it loses the fonts and images that the page inherits."""
        if self._twin is None:
            self._twin = pypdfium2.PdfDocument(self._data)
            self._twin.init_forms()
        return _flat(self._twin, number)

    @contextmanager
    def _flat_copy(self, number: int) -> Iterator[Any]:
        """A copy owns all that the page inherits, but forgets which layers are off."""
        with closing(pypdfium2.PdfDocument.new()) as copy:
            copy.import_pages(self._document, [number])
            with _flat(copy, 0) as page:
                yield page


def _flat(document: Any, number: int) -> AbstractContextManager[Any]:
    with closing(document[number]) as page:
        annotations.prepare(page)
        annotations.flatten(page)
    return closing(document[number])


def _items(where: str, page: Any) -> list[Item]:
    """A page's objects, if it can be drawn within the limits."""
    if not 1 <= min(page.get_size()) <= max(page.get_size()) <= LONGEST_SIDE:
        raise FormatError(f"{where}: a side must be from 1 to {LONGEST_SIDE:,} pt; scale the page")
    items = list(objects.items(page, Matrix.of_page(page)))
    for item in items:
        if item.kind == raw.FPDF_PAGEOBJ_IMAGE:
            check_pixels(where, *item.pixels())
    return items


def _scan(where: str, page: Any, dpi: float) -> Scan:
    """At its image's own resolution, no pixel is blurred."""
    width, height = page.get_size()
    dpi = dpi if 0.6 * USUAL_DPI <= dpi <= 1.4 * USUAL_DPI else USUAL_DPI
    dpi = min(dpi, POINTS_AN_INCH * (_MOST_SCAN_PIXELS / width / height) ** 0.5)
    pixels = raster.of_page(page, (0, 0, width, height), dpi / POINTS_AN_INCH)
    return Scan(where, pictures.simplest(pixels), round(dpi, 2), (width, height))
