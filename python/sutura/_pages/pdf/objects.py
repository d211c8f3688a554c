"""Walks a page's objects, and reads its paths."""

import math
from collections.abc import Iterable, Iterator
from ctypes import addressof, c_float, c_int, c_uint
from typing import Any, NamedTuple

import numpy as np

from sutura._pages.arrays import Ints, rounded
from sutura._pages.extra import raw
from sutura._pages.model import POINTS_AN_INCH, RULE_UNIT, Box, Outline, Pen, Rule, Step, Typecase
from sutura._pages.pdf.geometry import Matrix, colour

_STEPS = {
    raw.FPDF_SEGMENT_MOVETO: Step.MOVE,
    raw.FPDF_SEGMENT_LINETO: Step.LINE,
    raw.FPDF_SEGMENT_BEZIERTO: Step.CURVE,
}
_FARTHEST = 1 << 26
_MOST_DASHES = 16


class Item(NamedTuple):
    """An object that is not a form. `matrix` takes its own space to ours."""

    handle: Any
    kind: int
    matrix: Matrix
    box: Box

    @property
    def address(self) -> int:
        return addressof(self.handle.contents)

    def pixels(self) -> tuple[int, int]:
        """An image's width and height."""
        width, height = c_uint(), c_uint()
        raw.FPDFImageObj_GetImagePixelSize(self.handle, width, height)
        return width.value, height.value

    def dpi(self) -> float:
        """An image's resolution on the page."""
        sides = math.hypot(*self.matrix[:2]), math.hypot(*self.matrix[2:4])
        return max(
            POINTS_AN_INCH * count / max(side, 1e-3) for count, side in zip(self.pixels(), sides, strict=True)
        )


def items(page: Any, to_page: Matrix) -> Iterator[Item]:
    """In the order of drawing."""
    return _within(
        (raw.FPDFPage_GetObject(page, at) for at in range(raw.FPDFPage_CountObjects(page))), to_page
    )


def _within(handles: Iterable[Any], outer: Matrix) -> Iterator[Item]:
    sides = c_float(), c_float(), c_float(), c_float()
    for handle in handles:
        kind, own = raw.FPDFPageObj_GetType(handle), raw.FS_MATRIX(1, 0, 0, 1, 0, 0)
        raw.FPDFPageObj_GetMatrix(handle, own)
        matrix = Matrix.of(own).then(outer)
        if kind == raw.FPDF_PAGEOBJ_FORM:
            count = raw.FPDFFormObj_CountObjects(handle)
            yield from _within([raw.FPDFFormObj_GetObject(handle, at) for at in range(count)], matrix)
        elif raw.FPDFPageObj_GetBounds(handle, *sides):
            box = outer.box(*(side.value for side in sides))
            if math.isfinite(sum(box) + sum(matrix)):
                yield Item(handle, kind, matrix, box)


def path_rows(segments: Iterable[Any], matrix: Matrix) -> Ints | None:
    """A path in whole units, without the lines that closing it draws anyway. None if it cannot be kept."""
    rows: list[tuple[int, float, float]] = []
    x, y, start, in_curve = c_float(), c_float(), (0.0, 0.0), 0
    for segment in segments:
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        step, point = _STEPS.get(raw.FPDFPathSegment_GetType(segment)), matrix.point(x.value, y.value)
        if step is None or (in_curve % 3 and step != Step.CURVE) or not (rows or step == Step.MOVE):
            return None
        in_curve += step == Step.CURVE
        start = point if step == Step.MOVE else start
        closes = raw.FPDFPathSegment_GetClose(segment) and not in_curve % 3
        if not (closes and step == Step.LINE and point == start):
            rows.append((step, *point))
        if closes:
            rows.append((Step.CLOSE, *rows[-1][1:]))
    table = np.array(rows).reshape(-1, 3)
    return None if in_curve % 3 or not np.abs(table).max(initial=0) < _FARTHEST else rounded(table)


def rule(item: Item, case: Typecase) -> Rule | None:
    """A path with its paint. Clipping, patterns and blending are left for the proof to notice."""
    handle, matrix = item.handle, item.matrix.then(Matrix(RULE_UNIT, 0, 0, RULE_UNIT))
    count = raw.FPDFPath_CountSegments(handle)
    rows = path_rows((raw.FPDFPath_GetPathSegment(handle, at) for at in range(count)), matrix)
    fills, strokes = c_int(), c_int()
    raw.FPDFPath_GetDrawMode(handle, fills, strokes)
    if rows is None or not len(rows):
        return None
    pen = Pen(fills.value, colour(raw.FPDFPageObj_GetFillColor, handle) if fills.value else 0)
    if strokes.value:
        width, phase = c_float(), c_float()
        dashes = (c_float * min(max(raw.FPDFPageObj_GetDashCount(handle), 0), _MOST_DASHES))()
        raw.FPDFPageObj_GetStrokeWidth(handle, width)
        raw.FPDFPageObj_GetDashPhase(handle, phase)
        raw.FPDFPageObj_GetDashArray(handle, dashes, len(dashes))
        scale = math.sqrt(abs(matrix.a * matrix.d - matrix.b * matrix.c))
        lengths = [
            round(min(_FARTHEST, abs(length) * scale)) for length in (width.value, phase.value, *dashes)
        ]
        ends = (
            min(max(get(handle), 0), 2) for get in (raw.FPDFPageObj_GetLineCap, raw.FPDFPageObj_GetLineJoin)
        )
        stroke = colour(raw.FPDFPageObj_GetStrokeColor, handle)
        pattern = tuple(lengths[2:]) if any(lengths[2:]) else ()
        pen = Pen(
            pen.fills, pen.fill_colour, 1, stroke, lengths[0], next(ends), next(ends), lengths[1], pattern
        )
    return Rule(case.pens.number(pen), Outline.of(rows))
