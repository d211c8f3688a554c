"""Draws MEMs as a dot plot."""

from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sutura import _plot
from sutura._native import index as native

if TYPE_CHECKING:
    from matplotlib.axis import Axis

_INCHES = 9
_PIXELS = _INCHES * _plot.DPI
_MOST_NAMES = 60
_LONGEST_NAME = 32
_STRANDS = (("forward", _plot.BLUE), ("reverse", _plot.VERMILION))


def draw(index: native.Index, found: dict[str, Any], image_format: str) -> bytes:
    """The picture, with the records along x and the queries along y."""
    figure = _plot.figure(_INCHES, _INCHES)
    axes = figure.add_subplot()
    lines = found["lines"].reshape(-1, 4)
    distinct = _distinct(lines, index.symbols, found["query_symbols"])
    for reverse, (label, colour) in enumerate(_STRANDS[: 1 + index.both_strands]):
        x, y, length = distinct[distinct[:, 3] == reverse, :3].T
        gaps = np.full(len(x), np.nan)
        xs = np.column_stack([x, x + length, gaps]).ravel()
        ys = np.column_stack([y + length, y, gaps] if reverse else [y, y + length, gaps]).ravel()
        # The markers keep a match visible that is shorter than a pixel.
        axes.plot(xs, ys, ".-", color=colour, label=label, linewidth=1, markersize=1, rasterized=True)
    records = [index.record(number) for number in range(min(index.record_count, _MOST_NAMES))]
    axes.set(xlim=(0, max(index.symbols, 1)), ylim=(0, max(found["query_symbols"], 1)))
    _label(axes.xaxis, records, index.record_count, "records")
    _label(axes.yaxis, found["first_queries"], found["queries"], "queries")
    shown = (
        f"{len(lines):,}"
        if len(lines) == found["offered"]
        else f"{len(lines):,} longest of {found['offered']:,}"
    )
    axes.set_title(f"{shown} matches", loc="left")
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return _plot.encoded(figure, image_format)


def _distinct(lines: NDArray[np.int64], width: int, height: int) -> NDArray[np.int64]:
    """One of each set of lines that fall on the same pixels, as those of a tandem repeat do."""
    x, y, length, reverse = lines.T
    ends = np.column_stack([x, x + length, y, y + length]) / np.maximum([width, width, height, height], 1)
    _, first = np.unique(
        np.column_stack([(ends * _PIXELS).astype(np.int64), reverse]), axis=0, return_index=True
    )
    return lines[first]


def _label(axis: "Axis", first: list[tuple[str, int]], count: int, plural: str) -> None:
    """Positions along the axis, and each sequence's name and border if there are few."""
    from matplotlib.ticker import EngFormatter

    axis.set_major_formatter(EngFormatter(sep=""))
    names = [
        "".join(char if char.isprintable() else "?" for char in name[:_LONGEST_NAME]) for name, _ in first
    ]
    axis.set_label_text(names[0] if count == 1 else f"{count:,} {plural}, end to end", parse_math=False)
    if not 1 < count <= len(first):
        return
    ends, is_x = list(accumulate(length for _, length in first)), axis.axis_name == "x"  # type: ignore[attr-defined]
    axes: Any = axis.axes
    for end in ends[:-1]:
        (axes.axvline if is_x else axes.axhline)(end, color="0.85", linewidth=0.5, zorder=0)
    # Names of sequences too short to see would print over one another.
    roomy = [at for at, (_, length) in enumerate(first) if 80 * length >= ends[-1]]
    side = axes.secondary_xaxis("top") if is_x else axes.secondary_yaxis("right")
    middles, labels = [ends[at] - first[at][1] / 2 for at in roomy], [names[at] for at in roomy]
    side.set_ticks(middles, labels, parse_math=False, fontsize=7, rotation=90 if is_x else 0)
    side.tick_params(length=0)
