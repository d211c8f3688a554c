"""Measure archives of pages beside xz, DjVu, pdftotext and pdfgrep, and print a Markdown table.

    python benches/pages.py two-column.pdf manual.pdf --scans dithered

It needs Debian's poppler-utils, pdfgrep, xz-utils, djvulibre-bin and tesseract-ocr.
"""

import argparse
import html
import re
import subprocess
import tempfile
import time
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from statistics import median

import numpy as np
from PIL import Image

import sutura
from comparison.bench import run

# How pdftoppm makes each kind of scan.
SCANS = {"dithered": "-mono", "thresholded": "-gray", "grey": "-gray"}
QUERIES = 12

Figures = Iterator[tuple[str, str]]
Words = list[dict[str, list[tuple[float, ...]]]]


def words(pdf: Path) -> Words:
    """For each page, the boxes of each word that pdftotext finds."""
    pages = []
    for page in run("pdftotext", "-bbox", pdf, "-").decode().split("<page ")[1:]:
        boxes = defaultdict(list)
        for *sides, text in re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', page):
            boxes[unicodedata.normalize("NFKC", html.unescape(text))].append(tuple(map(float, sides)))
        pages.append(dict(boxes))
    return pages


def unfound(printed: Words, archive: sutura.PageArchive) -> int:
    """Unlike pdftotext's count, this one does not depend on where each side takes a word to end."""
    search, count = cache(archive.search), 0
    for page, boxes_of in enumerate(printed, 1):
        for text, boxes in boxes_of.items():
            hits = search(text)
            for left, top, right, bottom in boxes:
                meets = (
                    (hits["x0"] < right) & (hits["x1"] > left) & (hits["y0"] < bottom) & (hits["y1"] > top)
                )
                count += not (meets & (hits["page"] == page)).any()
    return count


def fidelity(original: Path, archive: sutura.PageArchive, folder: Path) -> Figures:
    """Boxes' heights come from each font's own metrics, so only their left sides can be compared."""
    archive.render(folder / "drawn.pdf")
    printed, total, missing, moves = words(original), 0, Counter[str](), list[float]()
    for before, after in zip(printed, words(folder / "drawn.pdf"), strict=True):
        for text, boxes in before.items():
            total += len(boxes)
            missing[text] += max(len(boxes) - len(after.get(text, [])), 0)
            for left, top, right, bottom in boxes:
                near = (box for box in after.get(text, []) if top < (box[1] + box[3]) / 2 < bottom)
                moves += sorted(abs(box[0] - left) for box in near if box[0] < right and box[2] > left)[:1]
    yield "words missing for pdftotext", f"{missing.total() / total:.2%} of {total:,}"
    yield "words that search does not find in their place", f"{unfound(printed, archive) / total:.2%}"
    yield (
        "words moved, median and 99.9th percentile",
        f"{median(moves):.2f}, {np.quantile(moves, 0.999):.2f} pt",
    )


def sizes(archive: sutura.PageArchive, peer: str, peer_bytes: int, folder: Path) -> Figures:
    archive.save(folder / "pages.sut")
    facts = sutura.info(folder / "pages.sut")
    yield peer, f"{peer_bytes:,}"
    yield "archive", f"{facts['bytes']:,} ({facts['bytes'] / peer_bytes:.0%})"
    yield from ((f"of which {part}", f"{size:,}") for part, size in facts["parts"].items())
    yield "bits a number of a rectangle", f"{facts['layout_bits_a_number']}"


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def searches(pdf: Path, folder: Path) -> Figures:
    """Queries are words of five letters or more from the running text, so common ones weigh more."""
    running = re.findall("[a-z]{5,}", run("pdftotext", pdf, "-").decode())
    grep, first, later = [], [], []
    for query in running[:: len(running) // QUERIES][:QUERIES]:
        command = ["pdfgrep", "-i", query, str(pdf)]
        grep.append(seconds(partial(subprocess.run, command, stdout=subprocess.DEVNULL)))
        search = partial(sutura.open(folder / "pages.sut").search, query)
        first.append(seconds(search))
        later.append(seconds(search, 9))
    yield "pdfgrep -i", f"{1000 * median(grep):.0f} ms"
    for label, times in ("search, its pages not yet decoded", first), ("search, its pages decoded", later):
        yield label, f"{1000 * median(times):.2f} ms ({median(grep) / median(times):.0f}x)"


def of_pdf(pdf: Path, folder: Path) -> Figures:
    start, archive = time.perf_counter(), sutura.PageArchive.build(pdf)
    yield "packing", f"{time.perf_counter() - start:.1f} s"
    yield from sizes(archive, "xz -9", len(run("xz", "-9", "-c", pdf)), folder)
    yield from fidelity(pdf, archive, folder)
    yield from searches(pdf, folder)


def of_scans(kind: str, pdf: Path, folder: Path) -> Figures:
    run("pdftoppm", "-r", 300, SCANS[kind], pdf, folder / "scan")
    scans, djvu = [], 0
    for path in sorted(folder.glob("scan-*")):
        with Image.open(path) as image:
            bilevel = Image.fromarray(np.asarray(image.convert("L")) >= 128)
            (image if kind == "grey" else bilevel).save(path.with_suffix(".png"), dpi=(300, 300))
        scans.append(path.with_suffix(".png"))
        bilevel.save(folder / "page.pbm")
        run("cjb2", "-lossy", folder / "page.pbm", folder / "page.djvu")
        djvu += (folder / "page.djvu").stat().st_size
    start, archive = time.perf_counter(), sutura.PageArchive.build(*scans)
    yield "packing", f"{time.perf_counter() - start:.0f} s"
    yield from sizes(archive, "cjb2 -lossy", djvu, folder)
    yield from fidelity(pdf, archive, folder)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pdfs", nargs="+", type=Path, metavar="PDF")
    parser.add_argument("--scans", choices=SCANS, help="pack 300 dpi pictures of the pages instead")
    options = parser.parse_args()
    measure, columns = partial(of_scans, options.scans) if options.scans else of_pdf, []
    for pdf in options.pdfs:
        with tempfile.TemporaryDirectory() as folder:
            columns.append(dict(measure(pdf, Path(folder))))
    print("| |", " | ".join(pdf.name for pdf in options.pdfs), "|\n|---|" + "--:|" * len(columns))
    for label in columns[0]:
        print(f"| {label} |", " | ".join(column[label] for column in columns), "|")


if __name__ == "__main__":
    main()
