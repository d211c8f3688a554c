"""From counted k-mers to a masked superstring, and from that to its index, within a memory budget."""

from collections.abc import Iterable

from sutura._index.costs import Costs, Tally
from sutura._kmers.counting import Input, budget_of, weighted_strings
from sutura._native import sets as native
from sutura._native.index import return_freed
from sutura._progress import runner

# Links, and in the fullest round a word for each end of each string.
_BYTES_A_STRING = 80
_ONE_STRAND = Costs("dna", forward_only=True)


def superstring(
    inputs: Iterable[Input],
    k: int,
    forward_only: bool,
    min_count: int = 1,
    memory: int | str | None = None,
    threads: int | None = None,
) -> native.Masked:
    """The greedy superstring of the inputs' k-mers, each of which is on once."""
    strings = weighted_strings(inputs, k, forward_only, min_count, memory, threads)
    return_freed()
    budget, letters = budget_of(memory, threads), strings.kmers + (strings.k - 1) * len(strings)
    if (needed := _BYTES_A_STRING * len(strings) + letters) > budget.room:
        raise budget.refusal(needed, f"for these {strings.kmers:,} k-mers", ", or raise --min-count")
    return native.Masked.greedy(strings, runner(threads, "Overlapping strings"))


def compact(masked: native.Masked, threads: int | None) -> native.Masked:
    """The greedy superstring of the same k-mers."""
    strings = masked.strings(runner(threads, "Reading the mask"))
    return superstring([strings], masked.k, not masked.canonical, threads=threads)


def index(
    masked: native.Masked, is_compact: bool, memory: int | str | None = None, threads: int | None = None
) -> native.Set:
    """The BWT of the superstring, with the mask in its order."""
    return_freed()
    budget, tally = budget_of(memory, threads), Tally(1, len(masked))
    blocks = _ONE_STRAND.blocks_within(tally, budget.room)
    if (needed := _ONE_STRAND.building(tally, blocks)) > budget.room:
        raise budget.refusal(needed, f"to index a superstring of {len(masked):,} letters")
    return native.Set(masked, blocks, is_compact, runner(threads, "Indexing"))
