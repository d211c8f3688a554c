"""Shapes the kernels' arrays into the columns that users get."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sutura._columns import Columns, strands, strings
from sutura._native import index as native


def _record_names(index: native.Index, numbers: NDArray[np.int64]) -> NDArray[np.object_]:
    distinct, places = np.unique(numbers, return_inverse=True)
    return strings([index.record(number)[0] if number >= 0 else "" for number in distinct.tolist()])[places]


def of_locations(index: native.Index, found: dict[str, Any]) -> Columns:
    """The columns of BED, and the numbers that tell records and queries of one name apart."""
    return {
        "record": _record_names(index, found["record"]),
        "start": found["position"],
        "end": found["position"] + found["end"],
        "query": strings(found["query_names"])[found["query"]],
        "strand": strands(found["reverse"]),
        "record_number": found["record"],
        "query_number": found["query_numbers"][found["query"]],
    }


def of_mems(index: native.Index, found: dict[str, Any], with_positions: bool) -> Columns:
    """The columns of `sutura mems`, with a row for each position if there are any."""
    columns = {"query": strings(found["query_names"])[found["query"]]}
    columns |= {name: found[name] for name in ("start", "end", "count")}
    if with_positions:
        columns |= _places(index, found)
    return columns | {"query_number": found["query_numbers"][found["query"]]}


def of_statistics(index: native.Index, found: dict[str, Any], with_positions: bool) -> list[Any]:
    """For each query its lengths, or the columns of lengths and places."""
    ends = found["ends"].tolist()
    spans = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
    if not with_positions:
        return [found["length"][span] for span in spans]
    columns = {"length": found["length"]} | _places(index, found)
    columns["strand"][found["record"] < 0] = "."
    return [{name: column[span] for name, column in columns.items()} for span in spans]


def of_suffix_prefix_matches(index: native.Index, found: dict[str, Any]) -> Columns:
    """Each query, a record that ends as it starts, and the length that they share."""
    return {
        "query": strings(found["query_names"])[found["query"]],
        "record": _record_names(index, found["record"]),
        "length": found["end"],
        "query_number": found["query_numbers"][found["query"]],
        "record_number": found["record"],
    }


def _places(index: native.Index, found: dict[str, Any]) -> Columns:
    return {
        "record": _record_names(index, found["record"]),
        "strand": strands(found["reverse"]),
        "position": found["position"],
        "record_number": found["record"],
    }
