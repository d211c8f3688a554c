"""Write an example page as page.pdf and as scan.png: `python examples/make_page.py [FOLDER]`.

It needs sutura's extras `pages` and `plot`. With `--picture FILE` it also packs the two, and draws the
original beside both renderings, as docs/pages.png shows them.
"""

import argparse
from pathlib import Path

import numpy as np
import pypdfium2
from matplotlib import rcParams
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFilter

import sutura

WIDTH, HEIGHT, MARGIN = 252, 360, 18
PARAGRAPH = """\
A suffix array lists the suffixes of a text in sorted
order. All the places at which a pattern occurs then
lie side by side, and a binary search finds them. Com-
pression brings the index close to the entropy,"""
TABLE = [("order", "contexts", "bits"), ("0", "1", "4.66"), ("1", "96", "3.52"), ("2", "2,817", "2.71")]


def write_pdf(path: Path) -> None:
    rcParams.update({"pdf.fonttype": 42, "font.family": "STIXGeneral", "mathtext.fontset": "stix"})
    rcParams.update({"font.size": 10})
    figure = Figure((WIDTH / 72, HEIGHT / 72))

    def put(x: float, y: float, text: str, size: float = 10, colour: str = "black") -> None:
        figure.text(x / WIDTH, 1 - y / HEIGHT, text, size=size, color=colour)

    put(MARGIN, 32, "Searching sorted suffixes", 16, "navy")
    for number, line in enumerate(PARAGRAPH.splitlines()):
        put(MARGIN, 54 + 13 * number, line)
    put(70, 122, r"$H = \sum_{c\,\in\,\Sigma} \frac{n_c}{n} \log_2 \frac{n}{n_c}$", 13)
    for number, row in enumerate(TABLE):
        for column, cell in enumerate(row):
            put(56 + 56 * column, 162 + 14 * number + 3 * bool(number), cell)
    rules = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(HEIGHT, 0))
    rules.axis("off")
    rules.hlines([151, 167, 212], 50, 196, "black", linewidth=0.6)
    plot = figure.add_axes((0.15, 0.1, 0.38, 0.25), xlabel="order", ylabel="bits")
    plot.plot([0, 1, 2], [4.66, 3.52, 2.71], "o-")
    y, x = np.mgrid[-3:3:160j, -3:3:160j]
    picture = figure.add_axes((0.6, 0.1, 0.33, 0.25), xticks=[], yticks=[])
    picture.imshow(np.sin(x * y) + np.cos(x * x - y), interpolation="none", aspect="auto")
    figure.savefig(path, metadata={"CreationDate": None})


def drawn(pdf: Path, dpi: int) -> Image.Image:
    image: Image.Image = pypdfium2.PdfDocument(pdf)[0].render(dpi / 72).to_pil()
    return image


def write_scan(pdf: Path, path: Path) -> None:
    """A little askew, blurred and noisy, on paper that is not white."""
    image = drawn(pdf, 300).rotate(0.4, Image.Resampling.BICUBIC, fillcolor="white")
    pixels = np.asarray(image.filter(ImageFilter.GaussianBlur(0.5))) * np.array([0.98, 0.96, 0.9])
    noise = np.random.default_rng(1).normal(0, 3, (image.height, image.width, 1))
    Image.fromarray((pixels + noise).clip(0, 255).astype(np.uint8)).save(path, dpi=(300, 300))


def write_picture(pdf: Path, scan: Path, path: Path) -> None:
    panels = {"original": drawn(pdf, 120)}
    for label, source in ("packed from the PDF", pdf), ("packed from a scan", scan):
        panels[label] = Image.fromarray(
            sutura.PageArchive.build(source).image(1, dpi=120, highlight="compression")
        )
    width, height = panels["original"].size
    sheet = Image.new("RGB", (3 * (width + 10) + 10, height + 44), "gainsboro")
    for number, (label, panel) in enumerate(panels.items()):
        sheet.paste(panel, (10 + number * (width + 10), 34))
        ImageDraw.Draw(sheet).text((10 + number * (width + 10), 6), label, "black", font_size=18)
    sheet.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("example"))
    parser.add_argument("--picture", type=Path, metavar="FILE")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    pdf, scan = options.folder / "page.pdf", options.folder / "scan.png"
    write_pdf(pdf)
    write_scan(pdf, scan)
    if options.picture:
        write_picture(pdf, scan, options.picture)


if __name__ == "__main__":
    main()
