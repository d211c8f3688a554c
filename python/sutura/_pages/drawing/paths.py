"""Shapes as paths, and paths as a PDF's operators."""

import numpy as np

from sutura._native import pages as native
from sutura._pages.arrays import Ints, ints, rounded
from sutura._pages.model import EM, PIXEL, Bitmap, Glyph, Outline, Shape, Step


def traced(bitmap: Bitmap) -> Ints:
    """The rows of the path around a bitmap's ink, in half pixels with y down."""
    polygons = native.polygons(bitmap.ink)
    rows = [
        (Step.LINE if at else Step.MOVE, *point) for polygon in polygons for at, point in enumerate(polygon)
    ]
    return ints(rows).reshape(-1, 3)


def of_glyph(glyph: Glyph, shape: Shape, units: int) -> Ints:
    """The rows of a glyph's path, in thousandths of an em with y up."""
    if isinstance(shape, Outline):
        rows = shape.rows
    else:
        rows = traced(shape) * ints([1, PIXEL // 2, -PIXEL // 2]) + ints([0, glyph.left, glyph.top])
    return rounded(rows * np.array([1, EM / units, EM / units]))


def operators(rows: Ints) -> str:
    words, in_curve = [], 0
    for step, x, y in rows.tolist():
        in_curve += step == Step.CURVE
        words.append("h" if step == Step.CLOSE else f"{x} {y}" if in_curve % 3 else f"{x} {y} {'mlc'[step]}")
    return " ".join(words)
