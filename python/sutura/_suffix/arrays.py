"""`suffix_array` and `lcp_array`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sutura._errors import ArgumentError
from sutura._native import suffix as native
from sutura._progress import runner
from sutura._sequences import Alphabet, check_alphabet
from sutura._suffix import records
from sutura._suffix.data import Files, Strings, classify, rank


def suffix_array(
    data: Any, *, alphabet: Alphabet = "auto", both_strands: bool = False, threads: int | None = None
) -> NDArray[np.signedinteger[Any]]:
    """The start of each suffix of `data`, in sorted order: int32, or int64 from 2**31 symbols on.

    `data` is bytes, a str (by code point) or integers of any type and range. A list of strings, or
    `sutura.read(path)`, is a collection: positions count through the strings and an end marker after each.
    Data in memory is sorted as it is, unless `alphabet` is `dna` or `protein`.

    >>> suffix_array("banana").tolist()
    [5, 3, 1, 0, 4, 2]
    >>> suffix_array(["AGG", "AGC"]).tolist()
    [3, 7, 4, 0, 6, 2, 5, 1]
    """
    return _sort(data, False, alphabet, both_strands, threads)


def lcp_array(
    data: Any, *, alphabet: Alphabet = "auto", both_strands: bool = False, threads: int | None = None
) -> NDArray[np.signedinteger[Any]]:
    """For each entry of `suffix_array(data)`, the length that its suffix shares with the one before.

    The first is 0. A match stops at an end marker, and N is a letter like any other.

    >>> lcp_array("banana").tolist()
    [0, 1, 3, 0, 0, 2]
    """
    return _sort(data, True, alphabet, both_strands, threads)


def refuse_sequence_options(what: str, alphabet: Alphabet, both_strands: bool = False) -> None:
    """Refuse, for data that is only ever ordered by value, the options that treat it as DNA or protein."""
    if alphabet in ("dna", "protein") or both_strands:
        raise ArgumentError(f"{what} cannot be read as {'protein' if alphabet == 'protein' else 'DNA'}")


def _sort(data: Any, lcp: bool, alphabet: Alphabet, both_strands: bool, threads: int | None) -> NDArray[Any]:
    check_alphabet(alphabet)
    form, sorting = classify(data), runner(threads, "Sorting")
    if isinstance(form, Files):
        return records.collect(form.files, alphabet, both_strands, threads).sort(lcp, sorting)
    if not isinstance(form, Strings):
        refuse_sequence_options("integers", alphabet, both_strands)
        values = form
    elif alphabet in ("dna", "protein") or both_strands:
        if not form.fits_bytes():
            refuse_sequence_options("a str that is not ASCII", alphabet, both_strands)
        rows = records.collect([form.items], alphabet, both_strands, threads).sort(lcp, sorting)
        return rows[1:] if form.is_single and not both_strands else rows  # without the end marker's row
    elif form.is_single:
        values = form.values(terminated=False)
    else:
        return native.sort(form.coded(threads)[0], True, lcp, sorting)
    return native.sort(
        values if values.dtype == np.uint8 else rank(values, 0, threads)[0], False, lcp, sorting
    )
