"""Turns PDF pages into pixels."""

import os
import threading
from contextlib import closing
from typing import Any

import numpy as np

from sutura._errors import OutOfMemoryError
from sutura._pages.arrays import Pixels
from sutura._pages.extra import pypdfium2, raw
from sutura._pages.model import Box

# PDFium serves one thread at a time, even with different documents. A fork waits for it to be idle.
PDFIUM = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=PDFIUM.acquire, after_in_parent=PDFIUM.release, after_in_child=PDFIUM.release)


def size_of(box: Box, scale: float) -> tuple[int, int]:
    """The width and height of a box at `scale` pixels a point."""
    return max(round((box[2] - box[0]) * scale), 1), max(round((box[3] - box[1]) * scale), 1)


def of_page(page: Any, box: Box, scale: float, beneath: Pixels | None = None) -> Pixels:
    """Rows of RGB for a part of a page as it is shown, at about `scale` pixels a point.

    It is drawn on white, or into an earlier result of the same size.
    """
    width, height = size_of(box, scale)
    pixels = (
        np.full((height, width, 3), 255, np.uint8) if beneath is None else beneath.reshape(height, width, 3)
    )
    across, down = width / (box[2] - box[0]), height / (box[3] - box[1])
    matrix = raw.FS_MATRIX(across, 0, 0, down, -box[0] * across, -box[1] * down)
    bitmap = raw.FPDFBitmap_CreateEx(width, height, raw.FPDFBitmap_BGR, pixels.ctypes.data, 3 * width)
    if not bitmap:
        raise OutOfMemoryError(f"cannot draw {width:,} by {height:,} pixels; ask for fewer")
    try:
        flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER
        raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, raw.FS_RECTF(0, 0, width, height), flags)
    finally:
        raw.FPDFBitmap_Destroy(bitmap)
    return pixels


def of_pdf(data: bytes, box: Box, scale: float, beneath: Pixels | None = None) -> Pixels:
    """The same for the first page of a PDF of ours."""
    with PDFIUM, closing(pypdfium2.PdfDocument(data)) as document:
        return of_page(document[0], box, scale, beneath)
