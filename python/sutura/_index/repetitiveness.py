"""`repetitiveness`."""

import numpy as np

from sutura._arguments import as_bytes
from sutura._index import grammar, measures
from sutura._index.index import Index
from sutura._sequences import source
from sutura._suffix.arrays import lcp_array
from sutura.coding import lz77


def repetitiveness(data: Index | str | bytes, *, threads: int | None = None) -> dict[str, float]:
    """Measures that are all small for a repetitive text: delta, lz77_phrases, bwt_runs and grammar_size.

    `data` is one text, of which a str counts as UTF-8, or an index, which gives those that its kind knows.
    Delta is the most distinct substrings of any length, divided by that length.

    >>> repetitiveness("ab" * 1000)
    {'delta': 2.0, 'lz77_phrases': 3, 'bwt_runs': 3, 'grammar_size': 9}
    """
    if isinstance(data, Index):
        return measures.of_index(data._native, threads)
    text = data.encode("utf-8", "surrogateescape") if isinstance(data, str) else as_bytes("data", data)
    # As pairs, so that no text passes for a path.
    records = [("text", text)]
    parsed = grammar.parse([source(records, "data")], "text", True, 2**63, threads)
    indexed = Index.from_sequences(records, alphabet="text", kind="fm", threads=threads)
    return {
        "delta": measures.delta(lcp_array(text, threads=threads), np.array([len(text)])),
        "lz77_phrases": len(lz77(text, threads=threads).lengths),
        **measures.of_index(indexed._native, threads),
        **measures.of_index(parsed, threads),
    }
