"""Measures of how repetitive the records of an index are."""

from typing import TYPE_CHECKING, Any

from sutura._native import index as native
from sutura._progress import runner

if TYPE_CHECKING:
    from numpy.typing import NDArray


def of_index(index: native.Index, threads: int | None) -> dict[str, float]:
    """A grammar knows its size, and a BWT its runs and, with an LCP array, delta."""
    if index.kind == "grammar":
        return {"grammar_size": native.grammar_shape(index)[1]}
    measures: dict[str, float] = {"bwt_runs": index.run_count(runner(threads, "Counting runs"))}
    if (lcp := index.lcp(runner(threads, "Reading the LCP"))) is not None:
        measures["delta"] = delta(lcp, index.lengths().repeat(1 + index.both_strands))
    return measures


def delta(lcp: "NDArray[Any]", lengths: "NDArray[Any]") -> float:
    """A substring is new unless its suffix shares all of it with the one before in sorted order."""
    import numpy as np

    # Past the longest repeat every substring is new, and the ratio only falls.
    limit = int(lcp.max(initial=0)) + 1
    sizes = np.arange(1, limit + 1)
    repeated = np.bincount(lcp, minlength=limit + 1)[::-1].cumsum()[::-1][1:]
    ordered = np.sort(lengths)
    shorter = np.searchsorted(ordered, sizes)
    letters = np.append(ordered[::-1].cumsum()[::-1], 0)[shorter]
    substrings = letters - (sizes - 1) * (len(ordered) - shorter)
    return float(((substrings - repeated) / sizes).max())
