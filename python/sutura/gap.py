"""The Holt-McMillan and Gap merges of multi-string BWTs, and of their LCP arrays."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sutura._arguments import between, one_of
from sutura._errors import ArgumentError, ArgumentTypeError
from sutura._integers import U64_MAX, sequence, unsigned
from sutura._native import gap as _native
from sutura._progress import runner
from sutura._sequences import Alphabet, check_alphabet

__all__ = ["Merged", "merge"]

_U32_MAX = 2**32 - 1
_BASES = b"ACGTN"


class Merged(NamedTuple):
    """The result of `merge`."""

    bwt: Any
    """The BWT of all the strings, in the form of the inputs: str, bytes or an array of codes."""
    lcp: NDArray[np.uint32] | None
    """Each row's common prefix with the row before it, if that was asked for."""
    origins: NDArray[np.uint16] | None
    """The index of the input that each row comes from, if that was asked for."""


def merge(
    bwts: Iterable[str] | Iterable[bytes] | Iterable[ArrayLike],
    *,
    lcp: bool | Iterable[ArrayLike] = False,
    origins: bool = False,
    method: Literal["gap", "holt-mcmillan"] = "gap",
    threshold: int | None = None,
    depth: int | None = None,
    alphabet: Alphabet = "auto",
    end_marker: str | bytes = "$",
    threads: int | None = None,
) -> Merged:
    """Merge BWTs into that of all their strings, taken in the order of the inputs.

    A BWT is text as `sutura.bwt` gives it with the same `end_marker`, or an array of codes below 65,536
    with 0 for the end marker. Text is ordered `$<A<C<G<T<N` if `alphabet` is `dna`, or is `auto` and there
    are no other letters; otherwise by byte.

    `lcp` is True to compute the LCP array from nothing, or the inputs' own arrays to merge them.
    `threshold` is the fewest settled rows that Gap skips; a larger one saves memory and costs time.
    `depth` orders rows by only that many symbols, and caps the LCP there.

    >>> merged = merge(["G$GA", "C$GA"], lcp=True)
    >>> merged.bwt, merged.lcp.tolist()
    ('GC$$GGAA', [0, 0, 0, 2, 0, 0, 1, 1])
    """
    check_alphabet(alphabet)
    one_of("method", method, ("gap", "holt-mcmillan"))
    if method != "gap" and threshold is not None:
        raise ArgumentError("only the method gap skips rows, so only it takes a threshold")
    request = {
        "lcp": bool(lcp) if isinstance(lcp, bool | np.bool_) else _lcp_arrays(lcp),
        "origins": bool(origins),
        "skip_settled": method == "gap",
        "threshold": None if threshold is None else between("threshold", threshold, 0, U64_MAX),
        "depth": None if depth is None else between("depth", depth, 1, _U32_MAX),
    }
    inputs = _listed(bwts, "bwts must be a list of BWTs")
    forms = {
        str if isinstance(bwt, str) else bytes if isinstance(bwt, bytes | bytearray) else None
        for bwt in inputs
    }
    if not inputs:
        raise ArgumentError("there are no BWTs to merge")
    if len(forms) > 1:
        raise ArgumentTypeError("the BWTs must be all str, all bytes or all arrays of codes")
    form = forms.pop()
    if form is None:
        if alphabet != "auto" or end_marker != "$":
            raise ArgumentError("codes are ordered by value and end in 0: give no alphabet or end_marker")
        codes, request["alphabet_size"] = _codes(inputs)
    else:
        texts = [_latin1(bwt, number) for number, bwt in enumerate(inputs, 1)]
        order = _order(texts, alphabet, end_marker)
        to_code = bytes.maketrans(order, bytes(range(len(order))))
        codes = [np.frombuffer(text.translate(to_code), np.uint8) for text in texts]
        request["alphabet_size"] = len(order)
    merged = Merged(*_native.merge(codes, request, runner(threads, "Merging")))
    if form is None:
        return merged
    text = merged.bwt.tobytes().translate(order.ljust(256))
    return merged._replace(bwt=text.decode("latin-1") if form is str else text)


def _listed(items: Any, demand: str) -> list[Any]:
    if isinstance(items, str | bytes | bytearray) or not isinstance(items, Iterable):
        raise ArgumentTypeError(f"{demand}, not {type(items).__name__}")
    return list(items)


def _lcp_arrays(arrays: Iterable[ArrayLike]) -> list[NDArray[np.uint32]]:
    listed = _listed(arrays, "lcp must be True, False or a list of LCP arrays")
    return [
        unsigned(sequence(array, f"the LCP values of input {number}", _U32_MAX)[0], np.uint32)
        for number, array in enumerate(listed, 1)
    ]


def _codes(bwts: list[Any]) -> tuple[list[NDArray[Any]], int]:
    """The arrays in one narrow type, and the size of their alphabet."""
    checked = [sequence(bwt, f"the codes of input {number}", 2**16 - 1) for number, bwt in enumerate(bwts, 1)]
    size = max(largest for _, largest in checked) + 1
    wide = size > 256 or any(array.dtype == np.uint16 for array, _ in checked)
    return [unsigned(array, np.uint16 if wide else np.uint8) for array, _ in checked], size


def _latin1(bwt: str | bytes, number: int) -> bytes:
    try:
        return bwt.encode("latin-1") if isinstance(bwt, str) else bwt
    except UnicodeEncodeError as error:
        raise ArgumentError(
            f"input {number} has the character {bwt[error.start]!r}, which is no byte; give arrays of codes"
        ) from None


def _order(texts: list[bytes], alphabet: Alphabet, end_marker: str | bytes) -> bytes:
    """The symbols from the least to the greatest."""
    if not isinstance(end_marker, str | bytes) or len(end_marker) != 1 or ord(end_marker) > 255:
        raise ArgumentError(f"end_marker must be one character or byte, not {end_marker!r}")
    marker = bytes([ord(end_marker)])
    if alphabet != "text" and marker != b"\n" and all(text.endswith(b"\n") for text in texts):
        raise ArgumentError("the BWTs end in a newline; strip it, or pass alphabet='text' if it is a symbol")
    by_byte = marker + bytes(range(256)).replace(marker, b"")
    if alphabet not in ("auto", "dna"):
        return by_byte
    foreign = [text.translate(None, marker + _BASES)[:1] for text in texts]
    if not any(foreign):
        return marker + _BASES.replace(marker, b"")
    for number, (text, letter) in enumerate(zip(texts, foreign, strict=True), 1):
        if letter and alphabet == "dna":
            raise ArgumentError(f"input {number} has {letter.decode('latin-1')!r}, which is no letter of DNA")
        if not letter and alphabet == "auto" and b"N" in text and b"T" in text:
            raise ArgumentError(
                f"input {number} looks like DNA, in which N sorts last, but another input does not; "
                "build and merge them all with alphabet='protein' or 'text'"
            )
    return by_byte
