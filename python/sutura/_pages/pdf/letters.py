"""Reads the glyphs on a page of a PDF: what each says, how it looks and where it is."""

import math
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import closing
from ctypes import addressof, c_double
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from sutura._pages import raster
from sutura._pages.arrays import Floats
from sutura._pages.drawing import document
from sutura._pages.drawing.fonts import Supplies
from sutura._pages.extra import raw
from sutura._pages.folding import RIGHT_TO_LEFT
from sutura._pages.model import (
    ASCENT,
    EM,
    LONGEST_SIDE,
    MATRIX_UNIT,
    NO_SHAPE,
    Box,
    Font,
    Glyph,
    Letter,
    Lettering,
    Line,
    Mode,
    Outline,
    Page,
    Style,
    Typecase,
)
from sutura._pages.pdf.faces import Face, Program, box_of, misfit
from sutura._pages.pdf.geometry import Matrix, colour
from sutura._pages.stored.fonts import LONGEST_GLYPH_TEXT

_MODES = {
    raw.FPDF_TEXTRENDERMODE_INVISIBLE: Mode.UNSEEN,
    raw.FPDF_TEXTRENDERMODE_CLIP: Mode.UNSEEN,
    raw.FPDF_TEXTRENDERMODE_FILL_STROKE: Mode.THICKENED,
}
# PDFium's name for a hyphen at the end of a line.
_LINE_END_HYPHEN = 2
_COMPARED_PIXELS = 64


class Sort(NamedTuple):
    """A glyph as it was found. `item` is the address of its object, and `box` is around its ink."""

    glyph: Glyph
    style: Style
    x: float
    y: float
    box: Box
    item: int
    follows_space: bool


class _Run(NamedTuple):
    """What the glyphs of one object share. `turn` is their matrix in the PDF's space, over `size`."""

    face: Face
    style: Style
    turn: Matrix
    size: float


class Letters:
    """Reads the pages of one PDF."""

    def __init__(self, case: Typecase, warn: Callable[[str], None]) -> None:
        self._case, self._warn = case, warn
        self._programs: dict[bytes, Program] = {}

    def close(self) -> None:
        for program in self._programs.values():
            program.close()

    def of_page(self, page: Any, to_page: Matrix) -> list[Sort]:
        """In the order of the page's content. A glyph whose outline was not found has no shape."""
        # PDFium may free a font with the last page that used it, and then reuse its address.
        faces, runs, known = dict[int, Face](), dict[int, _Run | None](), dict[Any, Glyph]()
        sorts, follows_space = list[Sort](), False
        (width, height), sides = page.get_size(), [c_double() for _ in range(4)]
        with closing(page.get_textpage()) as holder:
            chars = holder.raw
            for at, handle, origin, text in _glyphs(chars):
                if text.isspace():
                    follows_space = True
                    continue
                if (item := addressof(handle.contents)) not in runs:
                    runs[item] = self._run(chars, at, handle, to_page, faces)
                raw.FPDFText_GetCharBox(chars, at, *sides)
                left, right, bottom, top = (side.value for side in sides)
                (x0, y0), (x1, y1) = to_page.point(left, top), to_page.point(right, bottom)
                box, (x, y) = (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)), to_page.point(*origin)
                is_shown = box[2] >= 0 and box[3] >= 0 and box[0] <= width and box[1] <= height
                if (run := runs[item]) is None or not (is_shown and abs(x) + abs(y) < 4 * LONGEST_SIDE):
                    continue
                unit = run.size / EM
                around = left - origin[0], bottom - origin[1], right - origin[0], top - origin[1]
                key = run.face, run.turn, run.style.mode, text, *(round(side / unit) for side in around)
                if key not in known:
                    outlines, advance = self._outlines(run, text, np.array(key[4:], float))
                    if len(outlines) > 1:
                        outlines = [_likest(outlines, page, run.style, (x, y), box)]
                    shape = self._case.shapes.number(outlines[0]) if outlines else NO_SHAPE
                    advance = _advance(chars, at, run, origin) if advance is None else advance
                    known[key] = Glyph(run.style.font, _readable(text), shape, min(max(advance, 0), 1 << 20))
                sorts.append(Sort(known[key], run.style, x, y, box, item, follows_space))
                follows_space = False
        return sorts

    def _run(self, chars: Any, at: int, handle: Any, to_page: Matrix, faces: dict[int, Face]) -> _Run | None:
        """None for text too small or too large to be read."""
        font, own = raw.FPDFTextObj_GetFont(handle), raw.FS_MATRIX()
        if not font or not raw.FPDFText_GetMatrix(chars, at, own):
            return None
        if (face := faces.get(addressof(font.contents))) is None:
            face = faces[addressof(font.contents)] = Face(font)
        scale = raw.FPDFText_GetFontSize(chars, at)
        matrix = Matrix(*(entry * scale for entry in Matrix.of(own)[:4]))
        size = max(math.hypot(*matrix[:2]), math.hypot(*matrix[2:4]))
        if not size < LONGEST_SIDE:
            return None
        a, b, c, d = (round(entry * MATRIX_UNIT) for entry in matrix.then(to_page)[:4])
        if a * d == b * c:
            return None
        mode = _MODES.get(raw.FPDFTextObj_GetTextRenderMode(handle), Mode.FILLED)
        if face.is_replaced and mode != Mode.UNSEEN:
            self._warn(f"the font {face.font.name} is missing or will not load, so a similar one stands in")
        style = Style(
            self._case.fonts.number(face.font), a, b, c, d, colour(raw.FPDFPageObj_GetFillColor, handle), mode
        )
        return _Run(face, style, Matrix(*(round(entry / size, 4) for entry in matrix[:4])), size)

    def _outlines(self, run: _Run, text: str, box: Floats) -> tuple[list[Outline], int | None]:
        """What the glyph with this text and box may look like, and its advance if the font tells."""
        if run.style.mode == Mode.UNSEEN:
            return [], None
        if (found := run.face.by_text(text)) and misfit(box_of(found[0])[None], box, run.turn)[0] < 1:
            return [found[0]], found[1]
        if not (program := run.face.program):
            return [], None
        if program not in self._programs:
            self._programs[program] = Program(program)
        outlines = self._programs[program].by_box(box, run.turn)
        # A font that stands in is stretched to the widths of the missing one, so its boxes may not fit.
        return ([found[0]], found[1]) if found and not outlines else (outlines, None)


def _glyphs(chars: Any) -> Iterator[tuple[int, Any, tuple[float, float], str]]:
    """The first character, object, origin and text of each glyph. A ligature's characters share one box."""
    x, y, held = c_double(), c_double(), None
    for at in range(raw.FPDFText_CountChars(chars)):
        handle = raw.FPDFText_GetTextObject(chars, at)
        if not handle or raw.FPDFText_IsGenerated(chars, at):
            continue
        raw.FPDFText_GetCharOrigin(chars, at, x, y)
        point, origin = raw.FPDFText_GetUnicode(chars, at), (x.value, y.value)
        is_hyphen = point == _LINE_END_HYPHEN and raw.FPDFText_IsHyphen(chars, at)
        char = "-" if is_hyphen else chr(min(point, 0x10FFFF))
        if char.isspace() and raw.FPDFText_HasUnicodeMapError(chars, at) and char != " ":
            char = "\0"
        if held and held[2] == origin and _box(chars, held[0]) == _box(chars, at):
            held = (*held[:3], held[3] + char)
            continue
        if held:
            yield held
        held = at, handle, origin, char
    if held:
        yield held


def _box(chars: Any, at: int) -> list[float]:
    sides = [c_double() for _ in range(4)]
    raw.FPDFText_GetCharBox(chars, at, *sides)
    return [side.value for side in sides]


def _readable(text: str) -> str:
    """Joins surrogates, and drops what a font without a map to Unicode gives in place of text."""
    whole = text.encode("utf-16", "surrogatepass").decode("utf-16", "ignore").replace("\xad", "-")
    kept = "".join(
        char for char in whole if unicodedata.category(char) != "Cc" and char not in "\ufffe\uffff"
    )
    # PDFium reverses right-to-left text, and so a ligature's letters, unless it has expanded that itself.
    if len(kept) > 1 and RIGHT_TO_LEFT.match(kept) and kept not in _expanded_ligatures():
        kept = kept[::-1]
    return kept[:LONGEST_GLYPH_TEXT]


@cache
def _expanded_ligatures() -> set[str]:
    return {unicodedata.normalize("NFKC", chr(point)) for point in range(0xFB1D, 0xFEFD)}


def _advance(chars: Any, at: int, run: _Run, origin: tuple[float, float]) -> int:
    """From how far the glyph's loose box reaches along the baseline."""
    loose = raw.FS_RECTF()
    raw.FPDFText_GetLooseCharBox(chars, at, loose)
    a, b = run.turn[:2]
    reach = max(
        (x - origin[0]) * a + (y - origin[1]) * b
        for x in (loose.left, loose.right)
        for y in (loose.top, loose.bottom)
    )
    return round(min(1 << 20, max(0, reach * EM / run.size / max(a * a + b * b, 1e-6))))


def _likest(
    outlines: list[Outline], page: Any, style: Style, origin: tuple[float, float], box: Box
) -> Outline:
    """Of outlines with one box, such as arrows left and right, the one that looks most like the page."""
    width, height = box[2] - box[0] + 1e-3, box[3] - box[1] + 1e-3
    scale = _COMPARED_PIXELS / max(width, height, ASCENT)
    shown = raster.of_page(page, (box[0], box[1], box[0] + width, box[1] + height), scale).astype(int)
    letter = Letter(0, 0, origin[0] - box[0], origin[1] - box[1])
    trial = Page(width + 1, height + 1, Lettering.of([Line(0, [[letter]])]))

    def difference(outline: Outline) -> int:
        supplies = Supplies(
            [Font("trial")], [Glyph(0, "", 0, 0)], [style._replace(font=0)], [], lambda _: outline
        )
        drawn = raster.of_pdf(document.single(trial, supplies), (0, 0, width, height), scale)
        return int(np.abs(drawn - shown).sum())

    return min(outlines, key=difference)
