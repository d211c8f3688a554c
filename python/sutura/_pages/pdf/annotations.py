"""Makes a page's annotations, such as filled fields and stamps, part of its content."""

from collections.abc import Iterator
from ctypes import POINTER, c_ushort, cast, create_string_buffer
from typing import Any

from sutura._pages.extra import raw

_STAMP = create_string_buffer("Stamp\0".encode("utf-16-le"))


def prepare(page: Any) -> bool:
    """Has drawing and flattening agree on what is shown. Returns whether there is any more than links."""
    has_marks = False
    for annotation in _annotations(page):
        subtype, flags = raw.FPDFAnnot_GetSubtype(annotation), raw.FPDFAnnot_GetFlags(annotation)
        has_marks |= subtype != raw.FPDF_ANNOT_LINK
        # Fields are drawn only by the form filler, which takes no matrix.
        if subtype == raw.FPDF_ANNOT_WIDGET:
            raw.FPDFAnnot_SetStringValue(annotation, b"Subtype", cast(_STAMP, POINTER(c_ushort)))
        if flags & raw.FPDF_ANNOT_FLAG_NOVIEW:
            flags |= raw.FPDF_ANNOT_FLAG_HIDDEN
        raw.FPDFAnnot_SetFlags(annotation, flags & ~raw.FPDF_ANNOT_FLAG_INVISIBLE)
    return has_marks


def flatten(page: Any) -> None:
    """It shows once the page is loaded again, and may change its looks."""
    # PDFium would replace a size that the page inherits with US Letter.
    box = page.get_bbox()
    page.set_mediabox(*box)
    page.set_cropbox(*box)
    raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY)


def _annotations(page: Any) -> Iterator[Any]:
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        if annotation := raw.FPDFPage_GetAnnot(page, number):
            yield annotation
            raw.FPDFPage_CloseAnnot(annotation)
