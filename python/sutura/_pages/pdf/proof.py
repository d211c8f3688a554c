"""Compares a page that was drawn again with its original."""

import math
from itertools import product
from typing import Any

import numpy as np

from sutura._pages import raster, regions
from sutura._pages.arrays import Bools, Floats, Ints, Pixels
from sutura._pages.extra import Image
from sutura._pages.model import POINTS_AN_INCH

_DPI, _MOST_PIXELS = 144, 1 << 23
_CELL = 8
# How far a pixel may be from all its neighbours in the other picture, and a cell's mean from the other's.
_PIXEL_LEVELS, _CELL_LEVELS = 72, 14
# Where those neighbours are all alike no edge has moved, so a pale mark counts too.
_PALE_LEVELS, _ALIKE_LEVELS = 20, 4
# Where the original is of one colour, even this much can be read, and may be text that it had covered.
_FAINT_LEVELS = 2


def scale_of(page: Any) -> float:
    """The pixels a point at which a page of a PDF is compared."""
    return min(_DPI / POINTS_AN_INCH, math.sqrt(_MOST_PIXELS / math.prod(page.get_size())))


def are_alike(page: Any, other: Any) -> bool:
    """Whether two pages of PDFs look the same."""
    (width, height), scale = page.get_size(), scale_of(page)
    pixels = (raster.of_page(one, (0, 0, width, height), scale) for one in (page, other))
    return math.dist((width, height), other.get_size()) < 0.01 and not len(differences(*pixels))


def differences(original: Pixels, drawn: Pixels) -> Floats:
    """Boxes, in pixels, around whatever differs by more than an edge that has moved by a pixel."""
    images = [Image.fromarray(pixels) for pixels in (original, drawn)]
    means = [np.asarray(image.reduce(_CELL), np.int16) for image in images]
    differs = np.zeros(means[0].shape[:2], bool)
    gaps = np.maximum(original, drawn) - np.minimum(original, drawn)
    y, x, _ = np.unravel_index(np.flatnonzero(gaps > _PALE_LEVELS), gaps.shape)
    is_odd = _stands_out(original, drawn, y, x) | _stands_out(drawn, original, y, x)
    differs[y[is_odd] // _CELL, x[is_odd] // _CELL] = True
    y, x, _ = np.unravel_index(np.flatnonzero((gaps > _FAINT_LEVELS) & (gaps <= _PALE_LEVELS)), gaps.shape)
    y, x = _in_one_colour(original, y, x)
    differs[y // _CELL, x // _CELL] = True
    # A tint shifts all of a cell's pixels, even those that agree best.
    rows, columns = np.nonzero(np.abs(means[0] - means[1]).max(axis=2) > _CELL_LEVELS)
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        cell = gaps[row * _CELL : (row + 1) * _CELL, column * _CELL : (column + 1) * _CELL]
        differs[row, column] |= bool((cell.max(axis=2) > _CELL_LEVELS).mean() > 0.9)
    return (regions.label(differs)[1] * _CELL).astype(np.float64)


def _in_one_colour(pixels: Pixels, y: Ints, x: Ints) -> tuple[Ints, Ints]:
    """Those of the places whose colour is that of all within two pixels."""
    height, width = pixels.shape[:2]
    for dy, dx in product(range(-2, 3), repeat=2):
        near = pixels[np.clip(y + dy, 0, height - 1), np.clip(x + dx, 0, width - 1)]
        is_same = (near == pixels[y, x]).all(axis=1)
        y, x = y[is_same], x[is_same]
    return y, x


def _stands_out(own: Pixels, other: Pixels, y: np.ndarray, x: np.ndarray) -> Bools:
    height, width = own.shape[:2]
    around = np.stack(
        [
            other[np.clip(y + dy, 0, height - 1), np.clip(x + dx, 0, width - 1)]
            for dy in (-1, 0, 1)
            for dx in (-1, 0, 1)
        ]
    )
    levels = np.where(np.ptp(around, axis=0) < _ALIKE_LEVELS, _PALE_LEVELS, _PIXEL_LEVELS)
    pixels = own[y, x].astype(np.int16)
    return np.asarray(
        ((pixels + levels < around.min(axis=0)) | (pixels - levels > around.max(axis=0))).any(axis=1)
    )
