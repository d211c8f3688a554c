"""Gets the outlines of a PDF's glyphs.

PDFium tells a glyph's text and box, but not its number, and gives outlines only by text. That fails for
ligatures, symbols and joined scripts. Those are then sought by their box among all the font's glyphs.
"""

import io
import re
import unicodedata
from ctypes import c_float, c_int, c_size_t, c_ubyte, create_string_buffer
from functools import cache
from typing import Any

import numpy as np

from sutura._pages.arrays import Floats, Ints
from sutura._pages.drawing.fonts import composite, to_unicode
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
_MOST_TRIED = 64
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
        raw.FPDFFont_GetFontData(handle, None, 0, size)
        program = (c_ubyte * size.value)()
        raw.FPDFFont_GetFontData(handle, program, size.value, size)
        self._handle, self.program = handle, bytes(program)
        # A Type 3 font counts as not embedded, but has no program to stand in for it either.
        self.is_replaced = bool(
            size.value and not raw.FPDFFont_GetIsEmbedded(handle) and not _STANDARD.match(plain)
        )
        self.by_text = cache(self._by_text)

    def _by_text(self, text: str) -> tuple[Outline, int] | None:
        """The outline and advance that the font has for some text."""
        char, width = _LIGATURES.get(text, text), c_float()
        if len(char) != 1 or not self.program or (rows := _outline(self._handle, ord(char))) is None:
            return None
        raw.FPDFFont_GetGlyphWidth(self._handle, ord(char), EM, width)
        return Outline.of(rows), round(width.value)


class Program:
    """A font loaded again, in a PDF that draws every glyph and gives its number a code point of its own."""

    def __init__(self, program: bytes) -> None:
        numbers, data = range(_glyph_count(program)), io.BytesIO()
        objects = Objects(data.write, level=0)
        add, tree = objects.add, objects.reserve()
        descriptor = add(f"/Type/FontDescriptor/FontName/F/Flags 4/FontFile2 {add('', program)} 0 R")
        inner = add(
            f"/Type/Font/Subtype/CIDFontType2/BaseFont/F/CIDToGIDMap/Identity/FontDescriptor {descriptor} 0 R"
        )
        texts = add("", to_unicode([f"<{number:04x}> <{number + _FIRST_POINT:04x}>" for number in numbers]))
        resources = f"/Resources<</Font<</F {add(composite('F', inner, texts))} 0 R>>>>"
        content = add("", "".join(f"BT /F {EM} Tf <{number:04x}> Tj ET\n" for number in numbers).encode())
        page = add(f"/Type/Page/Parent {tree} 0 R{resources}/Contents {content} 0 R")
        add(f"/Type/Pages/Count 1/Kids[{page} 0 R]", number=tree)
        objects.finish(add(f"/Type/Catalog/Pages {tree} 0 R"))
        self._document = pypdfium2.PdfDocument(data.getvalue())
        self._page = self._document[0]
        self._boxes, sides = np.zeros((len(numbers), 4)), [c_float() for _ in range(4)]
        for number in numbers:
            if raw.FPDFPageObj_GetBounds(raw.FPDFPage_GetObject(self._page.raw, number), *sides):
                self._boxes[number] = [side.value for side in sides]
        self._font = raw.FPDFTextObj_GetFont(raw.FPDFPage_GetObject(self._page, 0))

    def by_box(self, box: Floats, matrix: Matrix) -> list[Outline]:
        """The outlines that fit `box` when `matrix` is applied, the best first."""
        errors = misfit(self._boxes, box, matrix)
        near = (at for at in np.argsort(errors, kind="stable")[:_MOST_TRIED].tolist() if errors[at] < 1)
        found = ((errors[at], _outline(self._font, at + _FIRST_POINT)) for at in near)
        outlines = [(error, Outline.of(rows)) for error, rows in found if rows is not None]
        # The very glyph has the very box, unless the PDF stretches it.
        exact = [outline for error, outline in outlines if error < 0.15]
        return list(dict.fromkeys(exact or [outline for _, outline in outlines]))

    def close(self) -> None:
        self._document.close()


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


def _glyph_count(program: bytes) -> int:
    """At least the glyph numbers that a font uses."""
    if program[:4] in (b"\0\1\0\0", b"true", b"OTTO"):
        for entry in range(12, 12 + 16 * int.from_bytes(program[4:6]), 16):
            if program[entry : entry + 4] == b"maxp":
                table = int.from_bytes(program[entry + 8 : entry + 12])
                return min(max(int.from_bytes(program[table + 4 : table + 6]), 1), _MOST_GLYPHS)
    # A compact font that is keyed by number keeps the numbers that it had before it was cut down.
    is_keyed = program[:1] == b"\1" and b"\x0c\x1e" in program[:256]
    return _MOST_GLYPHS if is_keyed else min(max(len(program) // 8, 1), _MOST_GLYPHS)
