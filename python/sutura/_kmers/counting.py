"""Counts k-mers, and joins them into strings that hold each of them once."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from sutura import _memory
from sutura._arguments import between, whole_number
from sutura._errors import ArgumentError, warn
from sutura._native.counting import Counter, Strings
from sutura._native.io import Source
from sutura._native.kmers import Table
from sutura._paths import check_inputs
from sutura._progress import runner
from sutura._sequences import FilePath, SequenceFile, file_path, source, warn_if_empty

Input: TypeAlias = FilePath | SequenceFile | Source | Strings

MAX_K = 63
# Buffers, stacks, decoders, and tables that are larger than what they hold.
_SLACK, _SLACK_A_THREAD = 16 << 20, 2 << 20
# Every bin needs a page of memory, and spills must be larger than that to be worth making.
_LEAST_ROOM = 36 << 20
# What ordering takes. The encoded counts take at most a quarter of the strings' bytes.
_BYTES_A_STRING = 32


def weighted_strings(
    inputs: Iterable[Input],
    k: int,
    forward_only: bool = False,
    min_count: int = 1,
    memory: int | str | None = None,
    threads: int | None = None,
) -> Strings:
    """The k-mers that occur at least `min_count` times in all the inputs together, with their counts.

    A path may hold sequences or counted k-mers. What `sutura.read` gives, or a `Source`, is sequences.
    """
    k, min_count = checked_k(k), whole_number("min_count", min_count, 1)
    budget = budget_of(memory, threads)
    if budget.room < _LEAST_ROOM:
        raise budget.refusal(_LEAST_ROOM, "to count k-mers")

    for_bins = budget.room // 3
    counter = Counter(k, not forward_only, for_bins)
    if isinstance(inputs, Sequence):
        check_inputs(inputs)
    for given in inputs:
        _add(counter, given, threads)
    strings, (kmers, number, size, work) = counter.join(
        min_count, budget.room - for_bins, runner(threads, "Joining k-mers")
    )

    # A budget must also hold the making of a dictionary, or the refusal would come twice.
    table = Table.bytes_to_build(k, kmers, number, runner(threads, "").threads)
    later = table + _BYTES_A_STRING * number + size // 4
    with_bins = (size + work) * 3 // 2 + 1
    least = max(with_bins, size + later)
    if strings is None or least > budget.room:
        raise budget.refusal(least, f"for these {kmers:,} k-mers", ", or raise --min-count")
    return strings


def checked_k(k: int) -> int:
    """`k`, if k-mers can have that length."""
    return between("k", k, 1, MAX_K)


def budget_of(memory: int | str | None, threads: int | None) -> _memory.Budget:
    """The budget for a step on k-mers that starts now."""
    return _memory.budget(memory, _SLACK + _SLACK_A_THREAD * runner(threads, "").threads)


def _add(counter: Counter, given: Input, threads: int | None) -> None:
    if isinstance(given, Strings):
        counter.add_strings(given, runner(threads, "Adding counts"))
    elif isinstance(given, SequenceFile | Source):
        records = source(given)
        named = "text" if records.format == "raw" else records.alphabet
        if named not in (None, "dna"):
            raise ArgumentError(f"{records.file}: is read as {named}, but k-mers are counted only in DNA")
        counter.add_source(records, named is None, runner(threads, f"Reading {records.file}"))
        warn_if_empty(records)
    else:
        path = file_path(given)
        if warning := counter.add_file(path, runner(threads, f"Reading {path}")):
            warn(warning)
