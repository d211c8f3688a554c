"""Packing a PDF, and searching it as a whole command. `benches/pages.py` has the rest, and the scans."""

import re
from collections import Counter
from functools import partial
from pathlib import Path

from comparison.bench import Answer, Bench, Command, Row, resolve, run

_QUERY = "example"


def _words(pdf: Path) -> Answer:
    return Counter(re.findall(rb"[A-Za-z]+", run("pdftotext", "-raw", pdf, "-")))


def _pack(data: str, bench: Bench) -> Command:
    archive, drawn = bench.scratch / "pages.sut", bench.scratch / "drawn.pdf"

    def answer(_: Path) -> Answer:
        run("sutura", "pages", "render", archive, "-o", drawn)
        return _words(drawn)

    resolve(["pdftotext"])
    return Command([["sutura", "pages", "pack", bench.data(data), "-o", archive]], answer, [archive])


def _xz(data: str, bench: Bench) -> Command:
    pdf, archive = bench.data(data), bench.scratch / "pages.xz"
    step = ["sh", "-c", '"$@" > "$0"', archive, *resolve(["xz", "-9", "-c", pdf])]
    return Command([step], lambda _: _words(pdf), [archive], may_differ="xz is lossless")


def _pages(output: Path) -> Answer:
    return Counter(re.findall(rb"^\d+", output.read_bytes(), re.MULTILINE))


def _search(data: str, bench: Bench) -> Command:
    pdf = bench.data(data)
    archive = bench.cached(
        f"{data}.sut", pdf, lambda to: run("sutura", "pages", "pack", pdf, "-o", to), False
    )
    return Command([["sutura", "pages", "search", archive, _QUERY]], _pages)


def _pdfgrep(data: str, bench: Bench) -> Command:
    return Command([["pdfgrep", "-ion", _QUERY, bench.data(data)]], _pages)


ROWS = [
    Row(
        f"pages-{action}-{Path(data).stem}",
        target,
        {label: partial(make, data) for label, make in makers.items()},
    )
    for action, target, makers in (
        ("pack", "half the size of xz", {"sutura": _pack, "xz -9": _xz}),
        ("search", "none, since starting takes most of the time", {"sutura": _search, "pdfgrep": _pdfgrep}),
    )
    for data in ("two-column.pdf", "manual.pdf")
]
