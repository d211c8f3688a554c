"""Gets the outlines of a PDF's glyphs.

PDFium tells a glyph's text and box, but not its number, and gives outlines only by text. That fails for
ligatures, symbols and joined scripts. Those are then sought by their box among all the font's glyphs.
"""

import io
import re
import unicodedata
from contextlib import closing
from ctypes import c_float, c_int, c_size_t, c_ubyte, create_string_buffer
from functools import cache
from typing import Any

import numpy as np

from sutura._pages.arrays import Floats, Ints
from sutura._pages.drawing.fonts import to_unicode
from sutura._pages.drawing.objects import Objects
from sutura._pages.extra import pypdfium2, raw
from sutura._pages.model import EM, Font, Outline, Step
from sutura._pages.pdf.geometry import Matrix
from sutura._pages.pdf.objects import path_rows

_LIGATURES = {unicodedata.normalize("NFKC", chr(point)): chr(point) for point in range(0xFB00, 0xFB05)}
_STANDARD = re.compile("Times|Helvetica|Arial|Courier|Symbol|ZapfDingbats")
_BOLD = re.compile(r"bold|black|heavy|demi|-medi\b|^(cm|ec|sf)(ss)?b", re.IGNORECASE)
_ITALIC = re.compile(r"ital|obli|slant|-\w*it\b|^(cm|ec|sf)(bx)?(ti|mi|sl|itt)", re.IGNORECASE)
_ITALIC_FLAG = 1 << 6
# How far, in units, two boxes of one glyph may differ. PDFium adds a 64th to some heights.
_SLACK = 22
# Numbers past this many blank glyphs in a row are taken to be unused, unless the font says how many it has.
_MOST_BLANKS = 256
# The code points that stand for glyph numbers start here, and stop short of the surrogates.
_FIRST_POINT, _MOST_GLYPHS = 0x100, 0xD700


class Face:
    """A font of one PDF."""

    def __init__(self, handle: Any) -> None:
        name = create_string_buffer(raw.FPDFFont_GetBaseFontName(handle, None, 0) or 1)
        raw.FPDFFont_GetBaseFontName(handle, name, len(name))
        plain = re.sub(r"^[A-Z]{6}\+", "", name.value.decode(errors="replace"))[:127] or "unnamed"
        angle, size = c_int(), c_size_t()
        raw.FPDFFont_GetItalicAngle(handle, angle)
        is_italic = (
            angle.value or max(raw.FPDFFont_GetFlags(handle), 0) & _ITALIC_FLAG or _ITALIC.search(plain)
        )
        self.font = Font(plain, EM, bool(_BOLD.search(plain)), bool(is_italic))
        self.is_replaced = raw.FPDFFont_GetIsEmbedded(handle) == 0 and not _STANDARD.match(plain)
        raw.FPDFFont_GetFontData(handle, None, 0, size)
        program = (c_ubyte * size.value)()
        raw.FPDFFont_GetFontData(handle, program, size.value, size)
        self._handle, self._program = handle, bytes(program)
        self.by_text = cache(self._by_text)

    def _by_text(self, text: str) -> tuple[Outline, int] | None:
        """The outline and advance that the font has for some text."""
        char, width = _LIGATURES.get(text, text), c_float()
        if len(char) != 1 or not self._program or (rows := _outline(self._handle, ord(char))) is None:
            return None
        raw.FPDFFont_GetGlyphWidth(self._handle, ord(char), EM, width)
        return Outline.of(rows), round(width.value)

    def by_box(self, box: Floats, matrix: Matrix, programs: dict[bytes, Any]) -> list[Outline]:
        """The outlines that fit `box` when `matrix` is applied. `programs` keeps those of every font."""
        if self._program not in programs:
            outlines = _all_outlines(self._program) if self._program else []
            programs[self._program] = (
                outlines,
                np.array([box_of(outline) for outline in outlines]).reshape(-1, 4),
            )
        outlines, boxes = programs[self._program]
        errors = misfit(boxes, box, matrix)
        return [outlines[at] for at in np.argsort(errors, kind="stable")[:16] if errors[at] < 1]


def box_of(outline: Outline) -> Floats:
    points = outline.rows[:, 1:]
    return np.concatenate([points.min(axis=0), points.max(axis=0)]).astype(float)


def misfit(boxes: Floats, box: Floats, matrix: Matrix) -> Floats:
    """How far each of the boxes, through a matrix of about size 1, is from `box`. Under 1 is near enough."""
    corners = boxes[:, [[0, 1], [0, 3], [2, 1], [2, 3]]] @ np.array(matrix[:4]).reshape(2, 2)
    return np.asarray(
        np.abs(np.hstack([corners.min(axis=1), corners.max(axis=1)]) - box).max(axis=1) / _SLACK
    )


def _outline(font: Any, point: int) -> Ints | None:
    path = raw.FPDFFont_GetGlyphPath(font, point, 1)
    count = raw.FPDFGlyphPath_CountGlyphSegments(path) if path else 0
    rows = path_rows(
        (raw.FPDFGlyphPath_GetGlyphPathSegment(path, at) for at in range(count)), Matrix(EM, 0, 0, EM)
    )
    # Filling closes every contour.
    return None if rows is None or not len(rows) else rows[rows[:, 0] != Step.CLOSE]


def _all_outlines(program: bytes) -> list[Outline]:
    """Loads the font again, in a PDF that gives each glyph number a code point of its own."""
    count, data = _glyph_count(program), io.BytesIO()
    numbers = range(min(count or _MOST_GLYPHS, _MOST_GLYPHS))
    objects = Objects(data.write, level=0)
    add, tree = objects.add, objects.reserve()
    descriptor = add(f"/Type/FontDescriptor/FontName/F/Flags 4/FontFile2 {add('', program)} 0 R")
    inner = add(
        f"/Type/Font/Subtype/CIDFontType2/BaseFont/F/CIDToGIDMap/Identity/FontDescriptor {descriptor} 0 R"
    )
    texts = add("", to_unicode([f"<{number:04x}> <{number + _FIRST_POINT:04x}>" for number in numbers]))
    font = add(
        f"/Type/Font/Subtype/Type0/BaseFont/F/Encoding/Identity-H/DescendantFonts[{inner} 0 R]/ToUnicode {texts} 0 R"
    )
    content = add("", b"BT /F 1 Tf <0001> Tj ET")
    page = add(f"/Type/Page/Parent {tree} 0 R/Resources<</Font<</F {font} 0 R>>>>/Contents {content} 0 R")
    add(f"/Type/Pages/Count 1/Kids[{page} 0 R]", number=tree)
    objects.finish(add(f"/Type/Catalog/Pages {tree} 0 R"))
    outlines, last = dict[Outline, None](), 0
    with closing(pypdfium2.PdfDocument(data.getvalue())) as document, closing(document[0]) as loaded:
        handle = raw.FPDFTextObj_GetFont(raw.FPDFPage_GetObject(loaded, 0))
        for number in numbers:
            if (rows := _outline(handle, number + _FIRST_POINT)) is not None:
                outlines[Outline.of(rows)], last = None, number
            elif not count and number - last > _MOST_BLANKS:
                break
    return list(outlines)


def _glyph_count(program: bytes) -> int | None:
    """What a TrueType or OpenType font's table `maxp` says. A subset of one may be mostly blanks."""
    if program[:4] in (b"\0\1\0\0", b"true", b"OTTO"):
        for entry in range(12, 12 + 16 * int.from_bytes(program[4:6]), 16):
            if program[entry : entry + 4] == b"maxp":
                table = int.from_bytes(program[entry + 8 : entry + 12])
                return int.from_bytes(program[table + 4 : table + 6])
    return None
