"""Compares a page that was drawn again with its original."""

import numpy as np

from sutura._pages import regions
from sutura._pages.arrays import Bools, Floats, Pixels
from sutura._pages.extra import Image

_CELL = 8
# How far a pixel may be from all its neighbours in the other picture, and a cell's mean from the other's.
_PIXEL_LEVELS, _CELL_LEVELS = 72, 14
# Where those neighbours are all alike no edge has moved, so a pale mark counts too.
_PALE_LEVELS, _ALIKE_LEVELS = 20, 4


def differences(original: Pixels, drawn: Pixels) -> Floats:
    """Boxes, in pixels, around whatever differs by more than an edge that has moved by a pixel."""
    images = [Image.fromarray(pixels) for pixels in (original, drawn)]
    means = [np.asarray(image.reduce(_CELL), np.int16) for image in images]
    differs = np.zeros(means[0].shape[:2], bool)
    gaps = np.maximum(original, drawn) - np.minimum(original, drawn)
    y, x, _ = np.unravel_index(np.flatnonzero(gaps > _PALE_LEVELS), gaps.shape)
    is_odd = _stands_out(original, drawn, y, x) | _stands_out(drawn, original, y, x)
    differs[y[is_odd] // _CELL, x[is_odd] // _CELL] = True
    # A tint shifts all of a cell's pixels, even those that agree best.
    rows, columns = np.nonzero(np.abs(means[0] - means[1]).max(axis=2) > _CELL_LEVELS)
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        cell = gaps[row * _CELL : (row + 1) * _CELL, column * _CELL : (column + 1) * _CELL]
        differs[row, column] |= bool((cell.max(axis=2) > _CELL_LEVELS).mean() > 0.9)
    return (regions.label(differs)[1] * _CELL).astype(np.float64)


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
