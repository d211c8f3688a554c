"""Measures of how repetitive a text is."""

from typing import TYPE_CHECKING, Any

from sutura._arguments import as_bytes
from sutura._index import grammar
from sutura._index.index import Index
from sutura._native import index as native
from sutura._progress import runner
from sutura._sequences import source

if TYPE_CHECKING:
    from numpy.typing import NDArray


def repetitiveness(data: Index | str | bytes, *, threads: int | None = None) -> dict[str, float]:
    """Measures that are all small for a repetitive text: delta, lz77_phrases, bwt_runs and grammar_size.

    `data` is one text, of which a str counts as UTF-8, or an index, which gives those that its kind knows.
    Delta is the most distinct substrings of any length, divided by that length.

    >>> repetitiveness("ab" * 1000)
    {'delta': 2.0, 'lz77_phrases': 3, 'bwt_runs': 3, 'grammar_size': 9}
    """
    if isinstance(data, Index):
        return of_index(data, threads)
    import numpy as np

    from sutura._suffix.arrays import lcp_array
    from sutura.coding import lz77

    text = data.encode("utf-8", "surrogateescape") if isinstance(data, str) else as_bytes("data", data)
    # As pairs, so that no text passes for a path.
    records = [("text", text)]
    parsed = grammar.parse([source(records, "data")], "text", True, 2**63, threads)
    return {
        "delta": _delta(lcp_array(text, threads=threads), np.array([len(text)])),
        "lz77_phrases": len(lz77(text, threads=threads).lengths),
        **of_index(Index.from_sequences(records, alphabet="text", kind="fm", threads=threads), threads),
        "grammar_size": native.grammar_shape(parsed)[1],
    }


def of_index(index: Index, threads: int | None) -> dict[str, float]:
    """A grammar knows its size, and a BWT its runs and, with an LCP array, delta."""
    if index.kind == "grammar":
        return {"grammar_size": native.grammar_shape(index._native)[1]}
    measures: dict[str, float] = {"bwt_runs": index._native.run_count(runner(threads, "Counting runs"))}
    if (lcp := index.lcp) is not None:
        measures["delta"] = _delta(lcp, index.lengths.repeat(2 - index.forward_only))
    return measures


def _delta(lcp: "NDArray[Any]", lengths: "NDArray[Any]") -> float:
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
