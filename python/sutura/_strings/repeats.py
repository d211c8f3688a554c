"""Runs, which are exact tandem repeats, and distinct squares."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple, overload

from sutura._arguments import whole_number
from sutura._native import Runner
from sutura._native import strings as native
from sutura._native.io import Output, Source
from sutura._progress import runner
from sutura._sequences import (
    Alphabet,
    FilePath,
    Record,
    Sequences,
    Symbols,
    file_path,
    open_sequences,
    unless_auto,
    warn_if_empty,
)

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from sutura._columns import Columns


class Request(NamedTuple):
    """What the kernels search, and for what."""

    records: Source
    alphabet: str | None
    min_length: int
    max_period: int
    runner: Runner


def repeats(
    sequences: Sequences,
    min_length: int = 12,
    *,
    max_period: int | None = None,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> "Columns":
    """The runs: stretches of at least twice their smallest period that cannot grow and keep it.

    The columns are record, start, end, period and record_number, in order of record, start and end.
    Positions count bytes. Case is folded, and in DNA N matches nothing, unless `alphabet` is "text".

        sutura.repeats("GGCACACACATT", 6)  # start [2], end [10], period [2]
    """
    with _request(sequences, min_length, max_period, alphabet, threads) as request:
        return _columns(request, squares=False)


def write_repeats(
    sequences: Sequences,
    output: FilePath,
    min_length: int = 12,
    *,
    max_period: int | None = None,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> None:
    """Stream what `sutura repeats` prints, which is BED."""
    with (
        _request(sequences, min_length, max_period, alphabet, threads) as request,
        Output(file_path(output)) as lines,
    ):
        native.write_repeats(request, lines)


def squares(
    sequences: Sequences,
    min_length: int = 2,
    *,
    max_period: int | None = None,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> "Columns":
    """The first occurrence of each distinct square, a string written twice, in each record.

    The columns are those of `repeats`. The period is the smallest, so that of "aaaa" is 1.

        sutura.squares("banana", alphabet="text")  # start [1, 2], end [5, 6], period [2, 2]
    """
    with _request(sequences, min_length, max_period, alphabet, threads) as request:
        return _columns(request, squares=True)


@overload
def count_squares(  # type: ignore[overload-overlap]
    sequences: Symbols | Record,
    min_length: int = 2,
    *,
    max_period: int | None = None,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> int: ...
@overload
def count_squares(
    sequences: Sequences,
    min_length: int = 2,
    *,
    max_period: int | None = None,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> "NDArray[np.int64]": ...
def count_squares(
    sequences: Sequences,
    min_length: int = 2,
    *,
    max_period: int | None = None,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> "int | NDArray[np.int64]":
    """How many rows `squares` has: an int for one sequence, and an array for a batch."""
    with _request(sequences, min_length, max_period, alphabet, threads) as request:
        counts = native.count_squares(request)
    return int(counts[0]) if request.records.single else counts


@contextmanager
def _request(
    sequences: Sequences, min_length: int, max_period: int | None, alphabet: Alphabet, threads: int | None
) -> Iterator[Request]:
    least = whole_number("min_length", min_length, 1)
    most = sys.maxsize if max_period is None else whole_number("max_period", max_period, 1)
    run = runner(threads, "Finding repeats")
    records, alphabet = open_sequences(sequences, alphabet)
    yield Request(records, unless_auto(alphabet), least, most, run)
    warn_if_empty(records)


def _columns(request: Request, squares: bool) -> "Columns":
    from sutura._columns import strings

    records, (numbers, counts, starts, ends, periods) = native.repeats(request, squares)
    return {
        "record": strings(records.names()).repeat(counts),
        "start": starts,
        "end": ends,
        "period": periods,
        "record_number": numbers.repeat(counts),
    }
