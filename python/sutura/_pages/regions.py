"""Finds connected pieces of a mask, and joins boxes that lie close."""

import numpy as np
from numpy.typing import NDArray

from sutura._native import pages as native
from sutura._pages.arrays import Bools, Floats, Ints, ints

_CELLS_A_SIDE = 1000


def label(mask: Bools) -> tuple[NDArray[np.uint32], Ints]:
    """For each pixel the number of its piece from 1, or 0, and for each piece its box."""
    labels, boxes = native.label(np.ascontiguousarray(mask))
    return labels.reshape(mask.shape), boxes.reshape(-1, 4)


def joined(boxes: Floats, gap: float) -> Floats:
    """Boxes around the given ones, no two of which are much closer than `gap`."""
    while len(boxes) > 1:
        corner = np.tile(boxes[:, :2].min(axis=0), 2)
        cell = max(gap / 2, float((boxes - corner).max()) / _CELLS_A_SIDE)
        cells = ints((boxes - corner) / cell) + np.array([0, 0, 1, 1]) * max(round(gap / cell), 1)
        mask = np.zeros((cells[:, 3].max(), cells[:, 2].max()), bool)
        for left, top, right, bottom in cells.tolist():
            mask[top:bottom, left:right] = True
        labels, pieces = label(mask)
        if len(pieces) == len(boxes):
            break
        groups, united = labels[cells[:, 1], cells[:, 0]] - 1, np.full((len(pieces), 4), np.inf)
        np.minimum.at(united, groups, boxes * [1, 1, -1, -1])
        boxes = united * [1, 1, -1, -1]
    return boxes


def overlap(boxes: NDArray[np.number], box: NDArray[np.number]) -> Bools:
    """Which of the boxes share some area with `box`."""
    return np.asarray((boxes[:, :2] < box[2:]).all(axis=1) & (boxes[:, 2:] > box[:2]).all(axis=1))


def inside(boxes: NDArray[np.number], box: NDArray[np.number]) -> Bools:
    """Which of the boxes lie wholly in `box`."""
    return np.asarray((boxes[:, :2] >= box[:2]).all(axis=1) & (boxes[:, 2:] <= box[2:]).all(axis=1))
