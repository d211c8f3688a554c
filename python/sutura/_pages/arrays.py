"""Small helpers for columns of numbers that are cut into groups."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Pixels: TypeAlias = NDArray[np.uint8]


def ints(values: ArrayLike) -> Ints:
    return np.ascontiguousarray(values, np.int64)


def rounded(values: ArrayLike) -> Ints:
    return ints(np.rint(values))


def bounds(sizes: ArrayLike) -> Ints:
    """Where each group starts, and then where the last ends."""
    return ints(np.concatenate([[0], np.cumsum(ints(sizes))]))


def owners(limits: Ints) -> Ints:
    """The group of each item, from the groups' `bounds`."""
    return np.repeat(np.arange(len(limits) - 1), np.diff(limits))


def previous(values: NDArray[Any]) -> Ints:
    """For each value the one before it, and 0 for the first."""
    return ints(np.concatenate([[0], values])[:-1])


def medians(values: NDArray[Any], groups: Ints, count: int) -> Floats:
    """The upper median of the values in each of `count` groups, or 0 if it has none."""
    sizes = np.bincount(groups, minlength=count)
    ordered = np.append(values[np.lexsort((values, groups))], 0.0)
    return np.where(sizes > 0, ordered[bounds(sizes)[:-1] + sizes // 2], 0.0)


def code_points(text: str) -> Ints:
    return ints(np.frombuffer(text.encode("utf-32-le"), "<u4"))
