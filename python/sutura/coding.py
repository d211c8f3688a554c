"""Adaptive prefix codes for streams, a code for boxes on a page, and the Lempel-Ziv factors of a text.

>>> decompress(compress(b"abracadabra"))
b'abracadabra'
"""

import sys
import zlib
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, overload

from sutura import _memory
from sutura._arguments import as_bytes, one_of, whole_number
from sutura._errors import ArgumentError, ArgumentTypeError, FormatError, OutOfMemoryError
from sutura._native import coding as native
from sutura._progress import runner

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

__all__ = [
    "Compressor",
    "Decompressor",
    "Factors",
    "compress",
    "decode_boxes",
    "decompress",
    "encode_boxes",
    "lz77",
    "rlz",
    "sample_dictionary",
]

_Data: TypeAlias = "bytes | bytearray | memoryview | NDArray[np.uint8]"
_Text: TypeAlias = "_Data | str"
_COUNT_BYTES = 5


class Compressor:
    """Compresses a stream piece by piece, in one pass and constant memory.

    The code is rebuilt from the counts every `interval` bytes. `geometric` updates start after 64 bytes and
    double up to that. Counts are halved while they sum to more than `window`, or never if it is None.
    `smoothed` mixes in the uniform distribution, as Gagie does. A `vitter` code takes no other option.
    """

    def __init__(
        self,
        code: Literal["huffman", "shannon", "vitter"] = "huffman",
        *,
        updates: Literal["geometric", "fixed"] = "geometric",
        interval: int = 65536,
        window: int | None = 65536,
        smoothed: bool = False,
        canonical: bool = True,
        max_length: int = 14,
    ) -> None:
        self._native = native.Compressor(
            one_of("code", code, ("huffman", "shannon", "vitter")),
            bool(canonical),
            one_of("updates", updates, ("geometric", "fixed")) == "geometric",
            bool(smoothed),
            whole_number("max_length", max_length, 8),
            whole_number("interval", interval, 64),
            None if window is None else whole_number("window", window, 64),
        )

    def compress(self, data: _Data) -> bytes:
        """Take `data`, and return the next part of the stream, which lags by less than 64 KiB."""
        return self._native.compress(as_bytes("data", data), False, False)

    def flush(self, *, end: bool = True) -> bytes:
        """The rest of the stream. Without `end`, what decodes all the data so far, and more may follow."""
        return self._native.compress(b"", True, bool(end))


class Decompressor:
    """Decompresses one stream piece by piece. Bytes come out only once their checksum holds."""

    def __init__(self) -> None:
        self._native = native.Decompressor()

    def decompress(self, data: _Data, max_length: int = -1) -> bytes:
        """Take `data`, and return what can be decoded: at most `max_length` bytes, unless that is negative.

        The rest is kept for the next call, which may pass `b""`.
        """
        limit = whole_number("max_length", max_length, -sys.maxsize)
        return self._native.decompress(as_bytes("data", data), limit if limit >= 0 else sys.maxsize)

    def flush(self) -> bytes:
        """The bytes that are left. Raises `FormatError` if the stream is not complete."""
        return self._native.finish()

    @property
    def eof(self) -> bool:
        """Whether the whole stream has been returned."""
        return self._native.state()[0]

    @property
    def needs_input(self) -> bool:
        """Whether nothing more comes out until more goes in."""
        return self._native.state()[1]

    @property
    def unused_data(self) -> bytes:
        """What was given after the end of the stream."""
        return self._native.unused()


def compress(data: _Data, code: Literal["huffman", "shannon", "vitter"] = "huffman", **options: Any) -> bytes:
    """The whole stream for `data`. The options are those of `Compressor`."""
    return Compressor(code, **options)._native.compress(as_bytes("data", data), True, True)


def decompress(data: _Data) -> bytes:
    """The bytes of a whole stream, or of several end to end."""
    return native.decompress(as_bytes("data", data))


def encode_boxes(boxes: "ArrayLike") -> bytes:
    """Rows of x, y, width and height, each number as a Huffman-coded integer part and a fraction of 4 bits.

    Every number comes back within 1/32.

    >>> decode_boxes(encode_boxes([[107.9435, 28.5576, 419.6958, 552.99]])).tolist()
    [[107.9375, 28.5625, 419.6875, 553.0]]
    """
    import numpy as np

    try:
        array = np.asarray(boxes)
    except ValueError:
        raise ArgumentError("boxes must have four numbers each, but their lengths differ") from None
    if array.dtype.kind not in "iuf":
        raise ArgumentTypeError(f"boxes must hold real numbers, not {array.dtype}")
    if array.shape[1:] != (4,) and array.shape != (0,):
        raise ArgumentError(f"boxes must have the shape (n, 4), not {array.shape}")
    numbers = np.ascontiguousarray(array, np.float64).ravel()
    code = native.BoxCode.fit(numbers)
    body = len(array).to_bytes(_COUNT_BYTES, "little") + code.tables() + code.encode(numbers)
    return body + zlib.crc32(body).to_bytes(4, "little")


def decode_boxes(data: _Data) -> "NDArray[np.float64]":
    """The rows that `encode_boxes` was given, in sixteenths."""
    whole = as_bytes("data", data)
    body, count = whole[_COUNT_BYTES:-4], int.from_bytes(whole[:_COUNT_BYTES], "little")
    if zlib.crc32(whole[:-4]).to_bytes(4, "little") == whole[-4:] and (read := native.BoxCode.read(body)):
        code, size = read
        if (numbers := code.decode(body[size:], count)) is not None:
            return numbers.reshape(-1, 4)
    raise FormatError("the boxes are damaged or cut short; give all the bytes that encode_boxes returned")


class Factors(NamedTuple):
    """The pieces of a text, in order. A byte that has no source has length 0, and is its own source."""

    sources: "NDArray[np.int64]"
    lengths: "NDArray[np.int64]"


def lz77(text: _Text, *, threads: int | None = None) -> Factors:
    """The greedy LZ77 factors. A source starts anywhere before its factor, and may overlap it.

    >>> [column.tolist() for column in lz77("abababc")]
    [[97, 98, 0, 99], [0, 0, 4, 0]]
    """
    return Factors(*native.lz77(_text("text", text), runner(threads, "Factoring")))


@overload
def rlz(text: _Text, dictionary: _Text, *, threads: int | None = None) -> Factors: ...
@overload
def rlz(text: list[Any], dictionary: _Text, *, threads: int | None = None) -> list[Factors]: ...
def rlz(text: Any, dictionary: _Text, *, threads: int | None = None) -> Factors | list[Factors]:
    """The greedy factors with sources in `dictionary`. For a list of texts, it is sorted only once.

    >>> rlz("abbababaaaabbabaa", "abbabaa").lengths.tolist()
    [6, 3, 2, 6]
    """
    is_batch = isinstance(text, list | tuple)
    texts = [_text("text", one) for one in (text if is_batch else [text])]
    columns = native.rlz(texts, _text("dictionary", dictionary), runner(threads, "Factoring"))
    return [Factors(*pair) for pair in columns] if is_batch else Factors(*columns[0])


def sample_dictionary(
    text: _Text,
    length: int,
    count: int,
    *,
    superstring: bool = True,
    seed: int = 0,
    threads: int | None = None,
) -> bytes:
    """A dictionary for `rlz`: the greedy superstring of `count` random samples, or else them end to end."""
    data, count = _text("text", text), whole_number("count", count, 0)
    length = min(whole_number("length", length, 1), len(data))
    if (size := count * (2 * length + 32)) > _memory.allowed():
        raise OutOfMemoryError(f"{count} samples need {_memory.format_size(size)} or more; take fewer")
    seed = whole_number("seed", seed, 0)
    return native.sample_dictionary(data, length, count, bool(superstring), seed, runner(threads, "Sampling"))


def _text(name: str, text: Any) -> bytes:
    """Positions count bytes, so whatever has wider symbols is refused."""
    if isinstance(text, str):
        if not text.isascii():
            raise ArgumentError(f"{name} is not ASCII, and positions count bytes; encode it first")
        return text.encode()
    if getattr(text, "itemsize", 1) != 1:
        raise ArgumentError(f"{name} must have items of one byte, not {text.itemsize}")
    return as_bytes(name, text)
