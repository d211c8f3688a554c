"""`bwt` and `inverse_bwt`."""

from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from sutura._arguments import between, one_of
from sutura._errors import ArgumentError, ArgumentTypeError
from sutura._integers import U64_MAX
from sutura._native import suffix as native
from sutura._progress import runner
from sutura._sequences import Alphabet, check_alphabet
from sutura._suffix import records
from sutura._suffix.arrays import refuse_sequence_options
from sutura._suffix.data import Files, Strings, classify, rank, to_str
from sutura._suffix.records import DOLLAR, Method

_ASCII = 128
_NOT_ASCII = "a str or an end marker that is not ASCII"


def bwt(
    data: Any,
    *,
    alphabet: Alphabet = "auto",
    both_strands: bool = False,
    method: Method = "sais",
    end_marker: str | bytes | int | None = None,
    threads: int | None = None,
) -> Any:
    """The Burrows-Wheeler transform of `data`, with an end marker for each string.

    `data` is what `suffix_array` takes. str gives str, bytes and files give bytes, and integers give an
    array. The end marker sorts first and must not occur in the data. It is written `$`, and among integers
    as -1 or one less than the least, unless `end_marker` names another.

    Strings with no letters but A, C, G, T and N are DNA, in which N sorts last; `alphabet="text"` orders
    them by byte. For DNA, `both_strands` follows each string by its reverse complement, and
    `method="partition"` takes less memory.

    >>> bwt("banana")
    'annb$aa'
    >>> bwt(["AGG", "AGC"])
    'GC$$GGAA'
    """
    check_alphabet(alphabet)
    one_of("method", method, get_args(Method))
    form, needs_dna = classify(data), both_strands or method == "partition"
    if not isinstance(form, Files | Strings):
        refuse_sequence_options("integers", alphabet, needs_dna)
        return _of_integers(form, end_marker, threads)

    is_str = isinstance(form, Strings) and form.is_str
    marker = _letter(end_marker, is_str)
    if isinstance(form, Files):
        text = records.collect(form.files, alphabet, both_strands, threads, marker)
    elif is_str and (marker >= _ASCII or not form.fits_bytes()):
        refuse_sequence_options(_NOT_ASCII, alphabet, needs_dna)
        return _of_code_points(form, marker, threads)
    else:
        if alphabet == "auto" and not needs_dna:
            alphabet = "dna" if form.is_plain_dna() else "text"
        text = records.collect([form.items], alphabet, both_strands, threads, marker)
    records.transform(text, method, threads)
    letters = text.spell(marker, runner(threads, "Writing")).to_bytes()
    return letters.decode() if is_str else letters


def inverse_bwt(
    transformed: Any,
    *,
    collection: bool = False,
    alphabet: Alphabet = "auto",
    end_marker: str | bytes | int | None = None,
    threads: int | None = None,
) -> Any:
    """The string whose BWT is `transformed`, or with `collection` the list of strings.

    Takes what `bwt` returns, with the same `alphabet` and `end_marker`, or the path of a file that
    `sutura bwt` wrote. Among integers the end marker is by default the least value.

    >>> inverse_bwt("annb$aa")
    'banana'
    >>> inverse_bwt("GC$$GGAA", collection=True)
    ['AGG', 'AGC']
    """
    check_alphabet(alphabet)
    form = classify(transformed)
    strings: list[Any]
    if not isinstance(form, Files | Strings):
        refuse_sequence_options("integers", alphabet)
        least = int(form.min()) if form.size else 0
        strings = _invert_values(form, least if end_marker is None else _number(end_marker), threads)
    elif len(form.files) > 1 if isinstance(form, Files) else not form.is_single:
        raise ArgumentTypeError("a BWT is one str, bytes, array or file, not a list")
    else:
        strings = _invert_letters(form, alphabet, end_marker, threads)
    if collection:
        return strings
    if len(strings) != 1:
        raise ArgumentError(f"this is the BWT of {len(strings)} strings, not of one; pass collection=True")
    return strings[0]


def _invert_letters(
    form: Files | Strings, alphabet: Alphabet, end_marker: Any, threads: int | None
) -> list[Any]:
    is_str = isinstance(form, Strings) and form.is_str
    marker = _letter(end_marker, is_str)
    if isinstance(form, Files):
        text = records.invert(form.files[0], alphabet, marker, threads)
    elif is_str and (marker >= _ASCII or not form.fits_bytes()):
        refuse_sequence_options(_NOT_ASCII, alphabet)
        return list(map(to_str, _invert_values(form.values(terminated=False), marker, threads)))
    else:
        text = records.invert(form.items[0].encode() if is_str else form.items[0], alphabet, marker, threads)
    letters = text.spell(marker, runner(threads, "Writing")).to_bytes()
    return (letters.decode().split(chr(marker)) if is_str else letters.split(bytes([marker])))[:-1]


def _of_code_points(strings: Strings, marker: int, threads: int | None) -> str:
    for number, item in enumerate(strings.items, 1):
        if chr(marker) in item:
            raise _marker_occurs(f"record {number} holds {chr(marker)!r}")
    codes, values = strings.coded(threads)
    table = np.insert(values.astype(np.uint32), 0, marker)
    return to_str(table[native.transform(codes, runner(threads, "Sorting"))])


def _of_integers(array: NDArray[Any], end_marker: Any, threads: int | None) -> NDArray[Any]:
    codes, values = rank(array, 1, threads)
    least, most = (int(values[0]), int(values[-1])) if values.size else (0, 0)
    marker = min(least, 0) - 1 if end_marker is None else _number(end_marker)
    if _code_of(marker, values) is not None:
        raise _marker_occurs(f"it holds {marker}")
    wider = [np.dtype(f"{kind}{size}") for size in (2, 4, 8) if size >= array.itemsize for kind in "iu"]
    for dtype in [array.dtype, *wider]:
        if np.iinfo(dtype).min <= min(least, marker) and max(most, marker) <= np.iinfo(dtype).max:
            table = np.concatenate([np.array([marker], dtype), values.astype(dtype)])
            terminated = np.concatenate([codes, np.zeros(1, codes.dtype)])
            spelled: NDArray[Any] = table[native.transform(terminated, runner(threads, "Sorting"))]
            return spelled
    raise ArgumentError(
        f"no integer type holds both the data and the end marker {marker}; choose an end_marker that fits"
    )


def _invert_values(array: NDArray[Any], marker: int, threads: int | None) -> list[NDArray[Any]]:
    codes, values = rank(array, 1, threads)
    if (code := _code_of(marker, values)) is not None:
        codes[codes == code] = 0
    text = native.invert(codes, runner(threads, "Inverting"))
    spelled = np.concatenate([values[:1], values])[text]
    return [string[:-1] for string in np.split(spelled, np.flatnonzero(text == 0) + 1)[:-1]]


def _code_of(value: int, values: NDArray[Any]) -> int | None:
    """The code, counted from 1, of `value` among the sorted `values`, if it is one of them."""
    if not values.size or not int(values[0]) <= value <= int(values[-1]):
        return None
    index = int(np.searchsorted(values, values.dtype.type(value)))
    return index + 1 if int(values[index]) == value else None


def _marker_occurs(where: str) -> ArgumentError:
    return ArgumentError(f"data: {where}, the end marker; choose an end_marker that does not occur")


def _number(end_marker: Any) -> int:
    return between("end_marker", end_marker, -(2**63), U64_MAX)


def _letter(end_marker: Any, is_str: bool) -> int:
    """The code point or the byte of the end marker."""
    if end_marker is None:
        return DOLLAR
    if not isinstance(end_marker, str | bytes):
        return between("end_marker", end_marker, 0, 0x10FFFF if is_str else 255)
    if len(end_marker) != 1 or not (end_marker.isascii() or isinstance(end_marker, str) == is_str):
        raise ArgumentError(f"end_marker must be one {'character' if is_str else 'byte'}, not {end_marker!r}")
    return ord(end_marker)
