"""`sutura.lcs` and `sutura.max_lcp`. Only their results need NumPy."""

from typing import TYPE_CHECKING, get_args

from sutura._arguments import one_of, whole_number
from sutura._errors import ArgumentError, ArgumentTypeError
from sutura._lcs.query import Device, Query, Row
from sutura._native.lcs import Records
from sutura._progress import runner
from sutura._sequences import (
    Alphabet,
    Record,
    Sequences,
    Symbols,
    open_sequences,
    unless_auto,
    warn_if_empty,
)

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from sutura._columns import Columns


def lcs(
    sequences: Sequences,
    k: int,
    support: int,
    *,
    min_length: int = 1,
    all: bool = False,
    positions: bool = False,
    alphabet: Alphabet = "auto",
    device: Device = "cpu",
    cluster: object = None,
    threads: int | None = None,
) -> "Columns":
    """The longest substring of a record that `support` records hold with at most `k` mismatches.

    Its own record counts too. Ties go to the first record, then the leftmost start. The columns are record,
    start, length, support, substring and record_number. They have one row, or with `all` one for each
    record, and none where nothing reaches `min_length`. With `positions`, a row is repeated for each
    supporting record, and adds match_record, match_start, mismatches and match_record_number.

    `cluster` is a Dask scheduler's address, a client or "local". With `k=0` the time is about linear, and
    neither a device nor a cluster is used.

        found = sutura.lcs(["TTGATTACA", "GATCACAGG", "CCCC"], k=1, support=2)
        found["substring"][0]  # "GATTACA"
    """
    query = checked_query(k, support, min_length, all)
    records, rows = search(sequences, query, alphabet, device, cluster, threads)
    return _columns(records, rows, query.k, positions, threads)


def max_lcp(
    first: Symbols | Record,
    second: Symbols | Record,
    k: int,
    *,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> "NDArray[np.int64]":
    """For each start in `first`, the length of the longest substring that `second` holds with `k` mismatches.

    The time is the product of the two lengths, or with `k=0` about their sum.

        sutura.max_lcp("ACGTA", "ACGACA", k=1)  # [4, 3, 2, 2, 1]
    """
    k = whole_number("k", k, 0)
    for name, given in ("first", first), ("second", second):
        if not isinstance(given, Symbols | Record):
            raise ArgumentTypeError(
                f"{name} must be one sequence, as str or bytes, not {type(given).__name__}"
            )
    return _read([first, second], alphabet, threads).max_lcp(k, runner(threads, "Comparing"))


def checked_query(k: int, support: int, min_length: int, each_record: bool) -> Query:
    """The query, as far as it can be checked without the records."""
    return Query(
        whole_number("k", k, 0),
        whole_number("support", support, 1),
        whole_number("min_length", min_length, 1),
        bool(each_record),
    )


def search(
    sequences: Sequences,
    query: Query,
    alphabet: Alphabet,
    device: Device,
    cluster: object,
    threads: int | None,
) -> tuple[Records, list[Row]]:
    """The records, and the results in them."""
    one_of("device", device, get_args(Device))
    if isinstance(sequences, Symbols):
        raise ArgumentError("a string is one sequence, not a path; pass a list of them, or sutura.read(path)")
    records = _read(sequences, alphabet, threads)
    records.check(query)
    if query.k > 0 and cluster is not None:
        from sutura._lcs.cluster import search_on_cluster

        return records, search_on_cluster(records, query, device, cluster, threads)
    if query.k > 0 and device == "opencl":
        from sutura._lcs.opencl import search_on_device

        return records, search_on_device(records, query, range(records.symbols))
    return records, records.longest(query, None, runner(threads, "Comparing" if query.k else "Sorting"))


def _read(sequences: Sequences, alphabet: Alphabet, threads: int | None) -> Records:
    given, alphabet = open_sequences(sequences, alphabet)
    records = Records(given, unless_auto(alphabet), runner(threads, f"Reading {given.file}"))
    warn_if_empty(given)
    return records


def _columns(records: Records, rows: list[Row], k: int, positions: bool, threads: int | None) -> "Columns":
    import numpy as np

    from sutura._columns import strings

    names = strings(records.names())
    number, start, length, support = np.array(rows, dtype=np.int64).reshape(-1, 4).T.copy()
    columns = {
        "record": names[number],
        "start": start,
        "length": length,
        "support": support,
        "substring": strings(records.substrings(rows)),
        "record_number": number,
    }
    if not positions:
        return columns
    found = records.occurrences(rows, k, runner(threads, "Locating"))
    number, start, mismatches = found.reshape(-1, 3).T.copy()
    return {name: column.repeat(support) for name, column in columns.items()} | {
        "match_record": names[number],
        "match_start": start,
        "mismatches": mismatches,
        "match_record_number": number,
    }
