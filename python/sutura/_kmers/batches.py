"""Turns batches of k-mers and of ids into what the kernels take. Results keep an array's shape."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sutura._errors import ArgumentError, ArgumentTypeError, RangeError
from sutura._integers import integers, unsigned
from sutura._native import Runner
from sutura._native import kmers as native
from sutura._sequences import open_queries


def find(kernels: Any, index: Any, kmers: Any, *options: object) -> NDArray[np.uint64]:
    """A number for each k-mer, from the `kernels` of a dictionary or a set, which take `options` last."""
    if not isinstance(kmers, np.ndarray):
        with open_queries(kmers, "dna") as records:
            return np.asarray(kernels.find_records(index, records, *options))
    if isinstance(kmers, np.ma.MaskedArray):
        raise ArgumentTypeError("k-mers cannot be a masked array; fill or compress it first")
    if kmers.dtype.kind in "OT" or not kmers.size:
        found = find(kernels, index, iter(kmers.flat), *options)
    else:
        flat = _letters(kernels, index, kmers) if kmers.dtype.kind in "SU" else _codes(kmers)
        found = kernels.find_array(index, flat, *options)
    return found.reshape(kmers.shape)


def _letters(kernels: Any, index: Any, kmers: NDArray[Any]) -> NDArray[np.uint8]:
    """The letters of all the k-mers, joined. NumPy pads short strings with zeros."""
    unit = np.dtype(np.uint8 if kmers.dtype.kind == "S" else f"{kmers.dtype.byteorder}u4")
    rows, k = np.ascontiguousarray(kmers).view(unit).reshape(kmers.size, -1), index.k
    if rows.shape[1] < k or not rows[:, k - 1].all() or rows[:, k:].any():
        lengths = np.char.str_len(kmers).ravel()
        kernels.check_length(index, int(lengths[np.argmax(lengths != k)]))
    letters = rows[:, :k] if unit.itemsize == 1 else np.minimum(rows[:, :k], 255)
    return unsigned(letters, np.uint8)


def _codes(kmers: NDArray[Any]) -> NDArray[np.uint64]:
    # Bytes would more likely be letters than codes, and no guess is worth a wrong answer.
    if kmers.dtype.kind not in "iu" or kmers.itemsize == 1:
        raise ArgumentTypeError(f"k-mers must be strings or integers of 16 bits or more, not {kmers.dtype}")
    if kmers.dtype.kind == "i" and kmers.min() < 0:
        raise ArgumentError(f"the code of a k-mer cannot be {kmers.min()}; use uint64 for k = 32")
    return unsigned(kmers, np.uint64)


def access(dictionary: native.Dictionary, ids: Any, runner: Runner) -> NDArray[np.bytes_]:
    """The k-mer of each id."""
    array = integers(ids, "ids")
    for extreme in (array.min(), array.max()) if array.size else ():
        if not 0 <= int(extreme) < dictionary.kmers:
            raise RangeError(f"{dictionary.file}: has {dictionary.kmers} k-mers, so none has id {extreme}")
    letters = native.access_array(dictionary, unsigned(array, np.uint64), runner)
    return letters.view(f"S{dictionary.k}").reshape(array.shape)
