"""`sutura pages` and its commands."""

from typing import Any

import click

from sutura.cli import _shared, _terminal

_DPI = click.FloatRange(min=1)


@click.group("pages")
def command() -> None:
    """Archive printed pages as searchable text and layout.

    This recoding is not lossless: pages are drawn again, with each word within 1 pt of its place.

    \b
    Example:
      sutura pages pack book.pdf -o book.sut
      sutura pages search book.sut "suffix array"
    """


@command.command()
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@_shared.output()
@click.option(
    "--language", metavar="NAME", default="eng", show_default=True, help="For Tesseract, as in eng+deu."
)
@click.option(
    "--ocr",
    type=click.Choice(["auto", "always", "never"]),
    default="auto",
    show_default=True,
    help="Which pages Tesseract reads. auto means those without text.",
)
@click.option(
    "--dpi", metavar="N", type=_DPI, help="The resolution of picture files, if they state a wrong one."
)
@_shared.threads
@_shared.quiet
def pack(inputs: tuple[str, ...], output: str, **options: Any) -> None:
    """Pack PDFs and scans (PNG, JPEG, TIFF) into an archive.

    This recoding is not lossless, so keep the originals. Words move by up to 1 pt, pictures are compressed
    again, a scan's letters are averaged, and links, bookmarks and metadata are dropped. A picture may have up
    to 100 million pixels.

    \b
    Example:
      sutura pages pack scans/*.png --language deu -o book.sut
    """
    from sutura import PageArchive

    _shared.protect_inputs(output, *inputs)
    with _shared.binary_output(output) as file:
        PageArchive.build(*inputs, **options)._write(file)


@command.command()
@click.argument("archive", metavar="X")
@_shared.output()
@click.option("--page", metavar="N", type=click.IntRange(min=1), help="Draw only page N, counted from 1.")
@click.option(
    "--dpi", metavar="N", type=_DPI, default=150, show_default=True, help="The resolution of a PNG."
)
@click.option("--highlight", metavar="TEXT", help="Mark every occurrence of TEXT.")
@_shared.threads
@_shared.quiet
def render(archive: str, output: str, threads: int | None, **options: Any) -> None:
    """Draw pages as a PDF with selectable text, or as PNG.

    The name of the output chooses which. Several pages as PNG go to F-1.png, F-2.png and so on. They look
    like the originals, but the recoding is not lossless.

    \b
    Example:
      sutura pages render book.sut --page 12 --highlight "suffix array" --dpi 300 -o page.png
    """
    _shared.protect_inputs(output, archive)
    if output == "-":
        _shared.binary_output(output)
    _open(archive).render(output, **options)


@command.command()
@click.argument("archive", metavar="X")
@click.argument("text")
@_shared.output()
@_shared.threads
@_shared.quiet
def search(archive: str, text: str, output: str, threads: int | None) -> None:
    """Find a part of a word, a word or a phrase.

    Prints page, x0, y0, x1, y1 and text for each match, in points from the page's top left corner. Case,
    ligatures and hyphens at line ends make no difference. Put -- before a TEXT that starts with a hyphen.

    \b
    Example:
      sutura pages search book.sut "suffix array"
    """
    from sutura._native.io import Output

    _shared.protect_inputs(output, archive)
    with Output(output) as lines:
        rows = zip(*(column.tolist() for column in _open(archive).search(text).values()), strict=True)
        printed = (
            f"{page}\t{x0:.2f}\t{y0:.2f}\t{x1:.2f}\t{y1:.2f}\t{_terminal.printable(found)}\n"
            for page, x0, y0, x1, y1, found in rows
        )
        lines.write("".join(printed).encode())


def _open(path: str) -> Any:
    from sutura import PageArchive
    from sutura._native.io import Container
    from sutura._open import load

    return load(Container.open(path), PageArchive, "an archive of pages")
