"""Results as named NumPy columns, which `pandas.DataFrame` accepts."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Columns: TypeAlias = dict[str, NDArray[Any]]


def strings(items: list[str]) -> NDArray[np.object_]:
    """A column of str. Fixed-width strings would copy the longest into every row."""
    return np.array(items, dtype=object)


def strands(reverse: NDArray[Any]) -> NDArray[np.str_]:
    """A column of `+` and `-`."""
    return np.where(reverse, "-", "+")
