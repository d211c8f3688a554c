"""Turns what a user passes as an array of integers into what a kernel takes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sutura._errors import ArgumentError, ArgumentTypeError

U64_MAX = 2**64 - 1


def integers(values: Any, name: str, bools: bool = False) -> NDArray[Any]:
    """`values` as an array of any shape, whose dtype is an integer's, or object if none holds them all."""
    if isinstance(values, bytes):
        return np.frombuffer(values, np.uint8)
    if isinstance(values, np.ma.MaskedArray):
        raise ArgumentTypeError(f"{name} cannot be a masked array; fill or compress it first")
    try:
        array = np.asarray(values)
    except ValueError:
        raise ArgumentTypeError(f"{name} must be integers, not lists of unequal length") from None
    if array.dtype.kind in "iu" or (bools and array.dtype.kind == "b"):
        return array
    if array.size == 0:
        return array.astype(np.uint8)
    if array.dtype.kind == "O" or (array.dtype.kind == "f" and not hasattr(values, "dtype")):
        # NumPy makes floats of a list that mixes small integers with those from 2**63 on.
        objects = np.asarray(values, object)
        for item in objects.flat:
            if not isinstance(item, int | np.integer):
                raise ArgumentTypeError(f"{name} must be integers, not {type(item).__name__}")
        return objects
    raise ArgumentTypeError(
        f"{name} must be integers, not {'str' if array.dtype.kind == 'U' else array.dtype}"
    )


def unsigned(array: NDArray[Any], dtype: type[np.unsignedinteger[Any]]) -> NDArray[Any]:
    """A flat, contiguous and aligned array of `dtype`, which must hold the values. Copies only if it must."""
    if array.dtype.kind == "i" and array.dtype.isnative and array.itemsize == np.dtype(dtype).itemsize:
        array = array.view(dtype)
    flat: NDArray[Any] = np.require(array, dtype, ["C", "A"]).reshape(-1)
    return flat


def sequence(values: Any, name: str, most: int = U64_MAX, bools: bool = False) -> tuple[NDArray[Any], int]:
    """`values` as a one-dimensional array of integers from 0 to `most`, and the largest of them, or 0."""
    array = integers(values, name, bools)
    if array.ndim != 1:
        raise ArgumentError(f"{name} must have one dimension, not {array.ndim}")
    if array.size == 0:
        return array, 0
    least, largest = 0 if array.dtype.kind in "ub" else int(array.min()), int(array.max())
    if least < 0 or largest > most:
        at = int(array.argmin() if least < 0 else array.argmax())
        raise ArgumentError(f"{name} must be from 0 to {most}, but index {at} holds {array[at]}")
    return array, largest
