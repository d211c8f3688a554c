"""Splits a picture of a page into its paper, the ink on it, and the photographs that are neither."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sutura._pages import pictures, regions
from sutura._pages.arrays import Bools, Floats, Ints, Pixels, ints
from sutura._pages.extra import Image, ImageFilter
from sutura._pages.model import POINTS_AN_INCH, Picture

# The paper is known in cells of this many pixels each way. What is thinner than `_STROKE_CELLS` is not paper.
_CELL, _STROKE_CELLS = 4, 9
# Of 255 levels: the least contrast of ink on clean paper and on the grainiest.
_FAINTEST, _CONTRAST = 26, 56
# The least that tells two shades apart, and what passes for white.
_SHADE, _WHITE = 22, 251
# A photograph has at least this many cells that paper and ink do not explain.
_LEAST_PHOTO_CELLS = 60
_PAPER_QUALITY = 80
# In pixels. More would melt the dots better, and small letters with them.
_DESCREEN_RADIUS = 1.3


class Ink(NamedTuple):
    """The connected blots of a page. `labels` has each pixel's blot from 1, and `colours` each blot's RGB."""

    labels: NDArray[np.uint32]
    boxes: Ints
    colours: Ints

    def of(self, blots: list[int]) -> tuple[Bools, int, int]:
        """The pixels of some blots, with their left and top."""
        boxes = self.boxes[blots]
        (left, top), (right, bottom) = boxes[:, :2].min(axis=0).tolist(), boxes[:, 2:].max(axis=0).tolist()
        labels = self.labels[top:bottom, left:right]
        if len(blots) > 8:
            return np.isin(labels - 1, blots), left, top
        return np.any([labels == blot + 1 for blot in blots], axis=0), left, top


class Layers(NamedTuple):
    """`legible` is the page in greys on white paper, for OCR."""

    ink: Ink
    pictures: list[Picture]
    legible: Pixels


def split(pixels: Pixels, dpi: float, corner: Floats) -> Layers:
    """`corner` is where the picture lies on its page, in points."""
    faintest, blurred = _FAINTEST, None
    if pixels.ndim == 2 and not ((pixels > 0) & (pixels < 255)).any():
        halftone = _halftone(pixels == 0)
        if halftone is None:
            labels, boxes = regions.label(pixels == 0)
            return Layers(Ink(labels, boxes, np.zeros((len(boxes), 3), np.int64)), [], pixels)
        blurred = Image.fromarray(pixels).filter(ImageFilter.GaussianBlur(_DESCREEN_RADIUS))
        pixels, faintest = np.where(halftone, np.asarray(blurred), pixels), _CONTRAST
    planes = np.atleast_3d(pixels)
    coarse = _reduced(pixels)
    paper = _filtered(_filtered(coarse, _STROKE_CELLS, np.maximum), _STROKE_CELLS, np.minimum)
    depth = _depth(planes, paper)
    deepest = _enlarged(_filtered(_per_cell(depth, np.maximum), 3, np.maximum), depth.shape)
    contrast = min(max(3 * int(np.quantile(deepest[::16, ::16], 0.3)), faintest), _CONTRAST)
    # A little under half of the depth nearby, which keeps hairlines.
    is_ink = (depth >= deepest // 2 - deepest // 32) & (deepest >= contrast)
    ink = _coloured(is_ink, planes, depth >= deepest - deepest // 4)

    found, scale = list[Picture](), POINTS_AN_INCH / dpi
    for cells in _photographs(coarse, paper, ink, is_ink):
        left, top, right, bottom = sides = np.minimum(ints(cells) * _CELL, depth.shape[::-1] * 2)
        box = tuple((sides * scale + np.tile(corner, 2)).tolist())
        # A halftone's dots are no detail, and would take most of the bytes.
        shown = (
            pixels[top:bottom, left:right]
            if blurred is None
            else np.asarray(blurred.crop((left, top, right, bottom)).reduce(2))
        )
        found += pictures.encode(pictures.simplest(shown), box)
        is_ink[top:bottom, left:right] = False
        # What a photograph hides may as well be cheap.
        paper[top // _CELL : -(-bottom // _CELL), left // _CELL : -(-right // _CELL)] = _usual(paper)
    if found:
        ink = _coloured(is_ink, planes, depth >= deepest - deepest // 4)
    return Layers(ink, _backdrop(paper, _CELL * scale, corner) + found, 255 - depth)


def _halftone(ink: Bools) -> Bools | None:
    """Where a black and white picture shows greys by scattered dots, if anywhere."""
    padded = np.pad(ink, 1, "edge").view(np.uint8)
    around = padded[:-2, 1:-1] + padded[2:, 1:-1] + padded[1:-1, :-2] + padded[1:-1, 2:]
    unlike = np.where(ink, 4 - around, around)
    if np.count_nonzero(unlike == 4) < 100:
        return None
    # Pixels with no neighbour of their own kind, and with at most one, in the cells around.
    alone, loose = (_filtered(_per_cell((unlike >= n).view(np.uint8), np.add), 3, np.add) for n in (4, 3))
    zones = _filtered(_filtered((alone >= 2) & (alone + loose >= 8), 5, np.maximum), 3, np.minimum)
    return _enlarged(zones, ink.shape) if np.count_nonzero(zones) > 200 else None


def _per_cell(values: Pixels, combine: np.ufunc) -> Pixels:
    """Combines the pixels of each cell."""
    padded = np.pad(values, [(0, -side % _CELL) for side in values.shape], "edge")
    rows = reduce(combine, (padded[at::_CELL] for at in range(_CELL)))
    return np.asarray(reduce(combine, (rows[:, at::_CELL] for at in range(_CELL))))


def _reduced(pixels: Pixels) -> Pixels:
    return np.atleast_3d(np.asarray(Image.fromarray(pixels).reduce(_CELL)))


def _enlarged(cells: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return cells.repeat(_CELL, axis=1)[:, : shape[1]].repeat(_CELL, axis=0)[: shape[0]]


def _filtered(values: np.ndarray, size: int, combine: np.ufunc) -> np.ndarray:
    """Combines the square around each cell."""
    for _ in range(2):
        padded = np.pad(values, [(size // 2, size // 2)] + [(0, 0)] * (values.ndim - 1), "edge")
        combined = padded[: len(values)].copy()
        for shift in range(1, size):
            combine(combined, padded[shift : shift + len(values)], out=combined)
        values = combined.swapaxes(0, 1)
    return values


def _depth(planes: Pixels, paper: Pixels) -> Pixels:
    """How much darker than its paper each pixel is, in the channel that differs most."""
    depth = np.zeros(planes.shape[:2], np.uint8)
    for channel in range(planes.shape[2]):
        sheet = _enlarged(paper[..., channel], depth.shape)
        np.maximum(depth, sheet - np.minimum(sheet, planes[..., channel]), out=depth)
    return depth


def _coloured(is_ink: Bools, planes: Pixels, is_core: Bools) -> Ink:
    """A blot's colour is that of its core, since its edges are mixed with paper."""
    labels, boxes = regions.label(is_ink)
    blots, weights, samples = labels[is_ink] - 1, is_core[is_ink] + 0.001, planes[is_ink].T
    means = [
        np.bincount(blots, weights * sample, len(boxes)) / np.bincount(blots, weights, len(boxes))
        for sample in samples
    ]
    return Ink(labels, boxes, ints(np.broadcast_to(np.stack(means, axis=1), (len(boxes), 3))))


def _photographs(coarse: Pixels, paper: Pixels, ink: Ink, is_ink: Bools) -> Floats:
    """Boxes, in cells, around where flat ink on smooth paper does not look like the page."""
    blots, worst = ink.labels[is_ink] - 1, np.zeros(coarse.shape[:2], np.int16)
    for channel in range(coarse.shape[2]):
        painted = np.ascontiguousarray(_enlarged(paper[..., channel], is_ink.shape))
        painted[is_ink] = ink.colours[blots, channel]
        errors = _reduced(painted)[..., 0].astype(np.int16) - coarse[..., channel]
        worst = np.maximum(worst, np.abs(_filtered(errors, 3, np.add)) // 9)
    is_wrong = worst > _SHADE
    usual = _usual(paper)
    # Dark paper is no paper, and its edges would be blurred.
    is_wrong |= paper.max(axis=2) < usual.max() / 2
    is_tinted = np.abs(paper - usual.astype(np.int16)).max(axis=2) > _SHADE
    labels, boxes = regions.label(_filtered(is_wrong, 3, np.maximum) | is_tinted)
    wrong, areas = (
        np.bincount(cells.ravel(), minlength=len(boxes) + 1)[1:] for cells in (labels[is_wrong], labels)
    )
    return regions.joined(boxes[(wrong >= _LEAST_PHOTO_CELLS) & (wrong > areas / 30)].astype(float), 4)


def _usual(paper: Pixels) -> Floats:
    """The colour of the bare paper, which is taken to be at least a quarter of it."""
    return np.asarray(np.quantile(paper[::4, ::4].reshape(-1, paper.shape[2]), 0.75, axis=0))


def _backdrop(paper: Pixels, scale: float, corner: Floats) -> list[Picture]:
    """The paper as a coarse picture, unless it is white."""
    is_tinted = _filtered(_filtered(paper.min(axis=2) < _WHITE, 3, np.minimum), 3, np.maximum)
    if not is_tinted.any():
        return []
    rows, columns = np.flatnonzero(is_tinted.any(axis=1)), np.flatnonzero(is_tinted.any(axis=0))
    sides = np.array([columns[0], rows[0], columns[-1] + 1, rows[-1] + 1])
    cut = np.where(is_tinted[..., None], paper, np.uint8(255))[sides[1] : sides[3], sides[0] : sides[2]]
    image = Image.fromarray(cut[..., 0] if cut.shape[2] == 1 else cut).reduce(2)
    return list(
        pictures.encode(
            np.asarray(image), tuple((sides * scale + np.tile(corner, 2)).tolist()), _PAPER_QUALITY
        )
    )
