"""Draws the spectrum of counts."""

from sutura import _plot


def draw(rows: list[tuple[int, int]], k: int, image_format: str) -> bytes:
    """The picture. Both axes are logarithmic, to show errors, peaks and repeats alike."""
    figure = _plot.figure(8, 5)
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="count", ylabel=f"distinct {k}-mers")
    counts, kmers = [float(row[0]) for row in rows], [row[1] for row in rows]
    axes.vlines(counts, 0.5, kmers, color=_plot.BLUE, linewidth=0.6, alpha=0.5)
    axes.plot(counts, kmers, ".", color=_plot.BLUE, markersize=4)
    axes.set(xlim=(0.8, 1.25 * max([10, *counts])), ylim=(0.5, 2 * max([5, *kmers])))
    axes.set_title(f"{sum(kmers):,} distinct {k}-mers", loc="left")
    return _plot.encoded(figure, image_format)
