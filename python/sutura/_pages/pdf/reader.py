"""Opens a PDF, and tells its pages of text from its scans."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from sutura._errors import FormatError
from sutura._pages import pictures, raster
from sutura._pages.extra import pypdfium2, raw
from sutura._pages.model import LONGEST_SIDE, POINTS_AN_INCH, Page, Typecase
from sutura._pages.pdf import objects
from sutura._pages.pdf.geometry import Matrix
from sutura._pages.pdf.letters import Letters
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
        self._letters = Letters(case, warn)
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

    def page(self, number: int, ocr: str) -> Page | Scan:
        """A page from 0, taken apart, or as a picture if it is to be read by OCR."""
        with raster.PDFIUM, self._loaded(number) as page:
            where, to_page = f"{self._name}: page {number + 1}", Matrix.of_page(page)
            if not 1 <= min(page.get_size()) <= max(page.get_size()) <= LONGEST_SIDE:
                raise FormatError(f"{where}: a side must be from 1 to {LONGEST_SIDE:,} pt; scale the page")
            items = list(objects.items(page, to_page))
            images = [item for item in items if item.kind == raw.FPDF_PAGEOBJ_IMAGE]
            for image in images:
                check_pixels(where, *image.pixels())
            sorts = [] if ocr == "always" else self._letters.of_page(page, to_page)
            if ocr != "never" and items and not sorts:
                largest = max(images, key=lambda image: image.pixels()[0] * image.pixels()[1], default=None)
                return _scan(where, page, USUAL_DPI if largest is None or len(items) > 1 else largest.dpi())
            return PageReader(page, items, sorts, self._case).read(self._prints, self._warn)

    @contextmanager
    def _loaded(self, number: int) -> Iterator[Any]:
        try:
            with closing(self._document[number]) as page:
                # Filled fields and stamps become part of the page, once that is loaded again.
                if not (_has_marks(page) and _flatten(page)):
                    yield page
                    return
            with closing(self._document[number]) as page:
                yield page
        except pypdfium2.PdfiumError:
            raise FormatError(f"{self._name}: page {number + 1} of the PDF is broken; {_REPAIR}") from None


def _has_marks(page: Any) -> bool:
    """Whether it has annotations other than links."""
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, number)
        subtype = raw.FPDFAnnot_GetSubtype(annotation)
        raw.FPDFPage_CloseAnnot(annotation)
        if subtype != raw.FPDF_ANNOT_LINK:
            return True
    return False


def _flatten(page: Any) -> bool:
    # PDFium would replace a size that the page inherits with US Letter.
    box = page.get_bbox()
    page.set_mediabox(*box)
    page.set_cropbox(*box)
    return bool(raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY) == raw.FLATTEN_SUCCESS)


def _scan(where: str, page: Any, dpi: float) -> Scan:
    """At its image's own resolution, no pixel is blurred."""
    width, height = page.get_size()
    dpi = dpi if 0.6 * USUAL_DPI <= dpi <= 1.4 * USUAL_DPI else USUAL_DPI
    dpi = min(dpi, POINTS_AN_INCH * (_MOST_SCAN_PIXELS / width / height) ** 0.5)
    pixels = raster.of_page(page, (0, 0, width, height), dpi / POINTS_AN_INCH)
    return Scan(where, pictures.simplest(pixels), round(dpi, 2), (width, height))
