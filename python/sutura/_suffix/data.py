"""Tells apart the forms that `data` may take, and turns those in memory into arrays of codes."""

import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sutura._errors import ArgumentError, ArgumentTypeError
from sutura._integers import integers
from sutura._native import suffix as native
from sutura._progress import runner
from sutura._sequences import Record, SequenceFile, read

# A str may hold lone surrogates, as `sutura.read` makes of bytes that are not UTF-8.
_CODE_POINTS = ("utf-32-le", "surrogatepass")


@dataclass(frozen=True)
class Files:
    """Sequence files, whose records form one collection."""

    files: list[SequenceFile]


@dataclass(frozen=True)
class Strings:
    """One string or a collection: all str, or all bytes."""

    items: list[Any]
    is_single: bool
    is_str: bool

    def fits_bytes(self) -> bool:
        return not self.is_str or all(map(str.isascii, self.items))

    def is_plain_dna(self) -> bool:
        """Whether there is no letter but A, C, G, T and N."""
        encoded = map(str.encode, self.items) if self.is_str else self.items
        return self.fits_bytes() and not any(item.translate(None, b"ACGTN") for item in encoded)

    def values(self, terminated: bool) -> NDArray[Any]:
        """The bytes or code points. If `terminated`, each string is followed by a place for its marker."""
        gap: Any = "\0" if self.is_str else b"\0"
        joined = gap.join([*self.items, gap[:0]]) if terminated else self.items[0]
        if not self.is_str:
            return np.frombuffer(joined, np.uint8)
        if joined.isascii():
            return np.frombuffer(joined.encode(), np.uint8)
        return np.frombuffer(joined.encode(*_CODE_POINTS), np.uint32)

    def coded(self, threads: int | None) -> tuple[NDArray[Any], NDArray[Any]]:
        """The collection as `rank` gives it, with 0 after each string."""
        codes, values = rank(self.values(terminated=True), 1, threads)
        codes[np.cumsum(np.fromiter(map(len, self.items), np.int64, len(self.items)) + 1) - 1] = 0
        return codes, values


def classify(data: Any) -> Files | Strings | NDArray[Any]:
    """What `data` is. An array is one-dimensional, contiguous and of a native integer type."""
    if isinstance(data, SequenceFile | os.PathLike):
        return _files([data])
    if isinstance(data, memoryview) and data.format not in ("B", "c"):
        return _array(data)
    if isinstance(data, str | bytes | bytearray | memoryview | Record):
        return _strings([data], is_single=True)
    if hasattr(data, "__array__") and np.asarray(data).dtype.kind not in "OSUT":
        return _array(data)
    if isinstance(data, io.IOBase | set | frozenset) or not isinstance(data, Iterable):
        raise ArgumentTypeError(
            "data must be str, bytes, integers, a list of strings, or sutura.read(path), "
            f"not {type(data).__name__}"
        )
    items = list(data.values() if isinstance(data, Mapping) else data)
    if items and isinstance(items[0], SequenceFile | os.PathLike):
        return _files(items)
    if items and isinstance(items[0], int | np.integer):
        return _array(items)
    return _strings(items, is_single=False)


def rank(values: NDArray[Any], first_code: int, threads: int | None) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each value's rank, counted from `first_code`, and the distinct values in order."""
    bits = values.view(f"u{values.itemsize}")
    codes, distinct = native.rank(bits, values.dtype.kind == "i", first_code, runner(threads, "Ranking"))
    return codes, distinct.view(values.dtype)


def to_str(code_points: NDArray[Any]) -> str:
    return code_points.astype(np.uint32).tobytes().decode(*_CODE_POINTS)


def _files(items: list[Any]) -> Files:
    for item in items:
        if not isinstance(item, SequenceFile | os.PathLike):
            raise ArgumentTypeError(
                f"a list of files cannot hold {type(item).__name__}; use sutura.read(path)"
            )
    return Files([item if isinstance(item, SequenceFile) else read(item) for item in items])


def _strings(items: list[Any], is_single: bool) -> Strings:
    items = [item[1] if isinstance(item, Record) else item for item in items]
    types = set(map(type, items))
    if all(issubclass(found, str) for found in types):
        return Strings(items, is_single, is_str=True)
    if all(issubclass(found, bytes | bytearray | memoryview) for found in types):
        return Strings(list(map(bytes, items)), is_single, is_str=False)
    names = " and ".join(sorted(found.__name__ for found in types))
    raise ArgumentTypeError(f"a list must hold only str, only bytes or only integers, not {names}")


def _array(data: Any) -> NDArray[Any]:
    array = integers(data, "data", bools=True)
    if array.ndim != 1:
        raise ArgumentError(f"data must have one dimension, not {array.ndim}")
    if array.dtype.kind == "O":
        least, most = int(array.min()), int(array.max())
        if least < -(2**63) or most >= 2 ** (63 if least < 0 else 64):
            raise ArgumentError(f"data must fit one type of 64 bits, but reaches from {least} to {most}")
        return array.astype(np.int64 if least < 0 else np.uint64)
    dtype = np.uint8 if array.dtype.kind == "b" else array.dtype.newbyteorder("=")
    contiguous: NDArray[Any] = np.require(array, dtype, ["C", "A", "E"])
    return contiguous
