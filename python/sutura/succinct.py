"""Bit vectors, packed integers, Elias-Fano sequences and wavelet matrices.

All are immutable. A query takes one integer and gives one answer, or takes an array of any shape and gives
an array of that shape, which is far faster than asking one by one.
"""

import operator
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, Self, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from sutura._arguments import between
from sutura._errors import ArgumentError, RangeError
from sutura._integers import U64_MAX, integers, sequence, unsigned
from sutura._native import Runner
from sutura._native import succinct as _native
from sutura._native.io import Container, Output
from sutura._progress import runner
from sutura._sequences import FilePath, file_path

__all__ = ["BitVector", "EliasFano", "PackedInts", "WaveletMatrix"]

# An int for one query and an array for a batch. NumPy's own types cannot tell the two apart.
_Answer: TypeAlias = Any
_INLINE = Runner(1)
_SCALARS = frozenset([int, *(np.dtype(code).type for code in np.typecodes["AllInteger"])])
_ITEMS_AT_ONCE = 1 << 16


def _ask(query: Callable[..., Any], noun: str, value: Any, threads: int | None) -> _Answer:
    """Calls `query` with `value`, which messages call a `noun`."""
    if threads is None and _is_one(value):
        return query(int(value), _INLINE)
    return _ask_broadcast(query, threads, {noun: value})


def _ask_about(query: Callable[..., Any], symbol: Any, noun: str, value: Any, threads: int | None) -> _Answer:
    """Like `_ask`, for a query about a symbol."""
    if threads is None and _is_one(symbol) and _is_one(value):
        return query(int(symbol), int(value), _INLINE)
    return _ask_broadcast(query, threads, {"symbol": symbol, noun: value})


def _is_one(value: Any) -> bool:
    return type(value) in _SCALARS and 0 <= int(value) <= U64_MAX


def _ask_broadcast(query: Callable[..., Any], threads: int | None, arguments: dict[str, Any]) -> _Answer:
    arrays = [_in_range(integers(value, f"{noun}s"), noun) for noun, value in arguments.items()]
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise ArgumentError(f"the arguments have the shapes {shapes}, which do not match") from None
    run = runner(threads, "Querying")
    if not shape:
        return query(*map(int, arrays), run)
    answers = query(*(unsigned(np.broadcast_to(array, shape), np.uint64) for array in arrays), run)
    return answers.reshape(*shape[:-1], -1) if answers.size else answers.reshape(shape)


def _in_range(array: NDArray[Any], noun: str) -> NDArray[Any]:
    if array.size and array.dtype.kind != "u":
        if (least := array.min()) < 0:
            raise RangeError(f"the {noun} {least} is out of range: it is negative")
        if array.dtype.kind == "O" and (largest := array.max()) > U64_MAX:
            raise RangeError(f"the {noun} {largest} is out of range: it needs more than 64 bits")
    return array


def _unpickle(cls: type["_Structure"], data: bytes) -> "_Structure":
    return cls._from_container(Container.from_bytes(data, "pickle"))


class _Structure:
    """An immutable sequence that is saved, pickled and indexed as a one-dimensional array is."""

    __slots__ = ("__weakref__", "_inner")
    _NATIVE: ClassVar[Any]
    _inner: Any

    @classmethod
    def _from_container(cls, container: Container) -> Self:
        structure = cls.__new__(cls)
        structure._inner = cls._NATIVE.load(container, runner(None, "Opening"))
        return structure

    def save(self, path: FilePath) -> None:
        """Write a file that `sutura.open` maps and uses in place."""
        with Output(file_path(path)) as output:
            self._inner.save(output)

    @property
    def nbytes(self) -> int:
        """The bytes that the structure takes, its directories included."""
        return int(self._inner.nbytes)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the arrays that indexing gives."""
        return np.dtype(np.uint64)

    def get(self, position: ArrayLike, *, threads: int | None = None) -> _Answer:
        """The item at `position`. Unlike indexing, this refuses a negative one."""
        items = _ask(self._inner.get, "position", position, threads)
        if isinstance(items, int):
            return bool(items) if isinstance(self, BitVector) else items
        return items.astype(self.dtype, copy=False)

    @overload
    def __getitem__(self, index: slice | list[int] | NDArray[np.integer[Any]]) -> NDArray[Any]: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, index: SupportsIndex) -> int: ...
    def __getitem__(self, index: Any) -> Any:
        length = len(self)
        if type(index) in _SCALARS and -length <= int(index) < length:
            return self.get(int(index) % length)
        if isinstance(index, slice):
            return self._slice(range(length)[index])
        positions = integers(index, "positions")
        if isinstance(index, tuple):
            raise RangeError(f"a {type(self).__name__} has one dimension; give several positions as a list")
        if positions.size and (least := int(positions.min())) < 0:
            if least < -length:
                raise RangeError(f"the position {least} is out of range: the length is {length}")
            wide = positions if positions.dtype.kind == "O" else positions.astype(np.int64)
            positions = np.where(wide < 0, wide + length, wide)
        return self.get(positions)

    def _slice(self, positions: range) -> NDArray[Any]:
        step = positions.step if len(positions) > 1 else 1
        items: NDArray[Any] = self.get(positions.start + step * np.arange(len(positions)))
        return items

    def __len__(self) -> int:
        return int(self._inner.length)

    def __iter__(self) -> Iterator[int]:
        for start in range(0, len(self), _ITEMS_AT_ONCE):
            yield from self[start : start + _ITEMS_AT_ONCE].tolist()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ArgumentError(f"a {type(self).__name__} cannot become an array without a copy")
        items, step = np.empty(len(self), self.dtype if dtype is None else dtype), 16 * _ITEMS_AT_ONCE
        for start in range(0, len(self), step):
            items[start : start + step] = self[start : start + step]
        return items

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Structure) or other._NATIVE is not self._NATIVE:
            return NotImplemented
        return bool(self._inner.equals(other._inner))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (type(self), self._inner.to_bytes())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self):,} items in {self.nbytes:,} bytes>"


class BitVector(_Structure):
    """Bits that count (rank) and find (select) their ones and zeros, in 1.04 bits each.

    >>> bits = BitVector([0, 1, 1, 0, 1])
    >>> bits.rank1(3), bits.select0(1), bits.select1([0, 2]).tolist()
    (2, 3, [1, 4])
    """

    __slots__ = ()
    _NATIVE = _native.BitVector

    def __init__(self, bits: ArrayLike) -> None:
        """Index `bits`, which are booleans or the integers 0 and 1."""
        array, _ = sequence(bits, "bits", most=1, bools=True)
        packed = np.packbits(array.astype(bool, copy=False), bitorder="little")
        self._inner = _native.BitVector(packed, len(array))

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the arrays that indexing gives."""
        return np.dtype(bool)

    @property
    def ones(self) -> int:
        """The number of ones."""
        return int(self._inner.ones)

    def rank1(self, position: ArrayLike, *, threads: int | None = None) -> _Answer:
        """The number of ones before `position`, which may equal the length."""
        return _ask(self._inner.rank1, "position", position, threads)

    def rank0(self, position: ArrayLike, *, threads: int | None = None) -> _Answer:
        """The number of zeros before `position`, which may equal the length."""
        return _ask(self._inner.rank0, "position", position, threads)

    def select1(self, rank: ArrayLike, *, threads: int | None = None) -> _Answer:
        """The position of the one that has `rank` ones before it."""
        return _ask(self._inner.select1, "rank", rank, threads)

    def select0(self, rank: ArrayLike, *, threads: int | None = None) -> _Answer:
        """The position of the zero that has `rank` zeros before it."""
        return _ask(self._inner.select0, "rank", rank, threads)


class PackedInts(_Structure):
    """Integers from 0 to 2**64 - 1 that each take the same number of bits.

    >>> values = PackedInts([5, 0, 300])
    >>> values.width, values[2]
    (9, 300)
    """

    __slots__ = ()
    _NATIVE = _native.PackedInts

    def __init__(self, values: ArrayLike, width: int | None = None) -> None:
        """Pack `values` in `width` bits each, by default as few as hold them."""
        most = U64_MAX if width is None else 2 ** between("width", width, 0, 64) - 1
        array, largest = sequence(values, "values", most)
        bits = largest.bit_length() if width is None else most.bit_length()
        self._inner = _native.PackedInts(unsigned(array, np.uint64), bits)

    @property
    def width(self) -> int:
        """The bits that each value takes."""
        return int(self._inner.width)


class EliasFano(_Structure):
    """Sorted integers, in about 2.8 + log2(largest / length) bits each.

    >>> values = EliasFano([3, 3, 10, 500])
    >>> values[2], values.rank(10), values.predecessor(9), values.successor(501)
    (10, 2, (1, 3), None)
    """

    __slots__ = ()
    _NATIVE = _native.EliasFano

    def __init__(self, values: ArrayLike) -> None:
        """Encode `values`, which may repeat but not decrease."""
        array, largest = sequence(values, "values")
        self._inner = _native.EliasFano(unsigned(array, np.uint64), largest)

    def rank(self, bound: ArrayLike, *, threads: int | None = None) -> _Answer:
        """The number of values below `bound`."""
        return _ask(self._inner.rank, "bound", bound, threads)

    def predecessor(self, bound: ArrayLike, *, threads: int | None = None) -> _Answer:
        """`(index, value)` of the last value that is at most `bound`, or None.

        A batch gives an array of indices and one of values, with -1 and 0 where there is none.
        """
        return self._unzip(_ask(self._inner.predecessor, "bound", bound, threads))

    def successor(self, bound: ArrayLike, *, threads: int | None = None) -> _Answer:
        """`(index, value)` of the first value that is at least `bound`, or None.

        A batch gives an array of indices and one of values, with -1 and 0 where there is none.
        """
        return self._unzip(_ask(self._inner.successor, "bound", bound, threads))

    @staticmethod
    def _unzip(pairs: Any) -> _Answer:
        if isinstance(pairs, list):
            return None if pairs[0] == U64_MAX else tuple(pairs)
        return pairs[..., 0::2].view(np.int64), pairs[..., 1::2]

    def __contains__(self, value: Any) -> bool:
        try:
            number = operator.index(value)
        except TypeError:
            return any(item == value for item in self)
        found = self.successor(number) if 0 <= number <= U64_MAX else None
        return found is not None and found[1] == number


class WaveletMatrix(_Structure):
    """Symbols that are counted (rank) and found (select), in 1.04 bits for each bit of a symbol.

    >>> text = WaveletMatrix(b"abracadabra")
    >>> text.rank(ord("a"), 6), text.select(ord("r"), 1), text[4:7].tobytes()
    (3, 9, b'cad')
    """

    __slots__ = ()
    _NATIVE = _native.WaveletMatrix

    def __init__(
        self, symbols: ArrayLike, alphabet_size: int | None = None, *, threads: int | None = None
    ) -> None:
        """Index `symbols`, which are integers or bytes.

        They must be below `alphabet_size`, by default 256 for bytes and else one more than the largest.
        """
        array, largest = sequence(symbols, "symbols", U64_MAX - 1)
        if alphabet_size is None:
            alphabet_size = 256 if isinstance(symbols, bytes | bytearray) else largest + 1
        size = between("alphabet_size", alphabet_size, 1, U64_MAX)
        narrow = unsigned(array, np.min_scalar_type(largest).type)
        self._inner = _native.WaveletMatrix(narrow, size, runner(threads, "Building"))

    @property
    def alphabet_size(self) -> int:
        """The number that every symbol is below."""
        return int(self._inner.alphabet_size)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the arrays that indexing gives: the narrowest that holds the alphabet."""
        return np.min_scalar_type(max(self.alphabet_size - 1, 0))

    def rank(self, symbol: ArrayLike, position: ArrayLike, *, threads: int | None = None) -> _Answer:
        """How often `symbol` occurs before `position`, which may equal the length. The two broadcast."""
        return _ask_about(self._inner.rank, symbol, "position", position, threads)

    def select(self, symbol: ArrayLike, rank: ArrayLike, *, threads: int | None = None) -> _Answer:
        """The position of the `symbol` that has `rank` of them before it. The two broadcast."""
        return _ask_about(self._inner.select, symbol, "rank", rank, threads)

    def _slice(self, positions: range) -> NDArray[Any]:
        if positions.step != 1:
            return super()._slice(positions)
        symbols: NDArray[Any] = self._inner.decode(positions.start, len(positions), runner(None, "Decoding"))
        return symbols
