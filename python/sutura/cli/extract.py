"""`sutura extract`."""

import re

import click

from sutura.cli import _shared


def _span(context: click.Context, _: click.Parameter, text: str | None) -> tuple[int, int | None] | None:
    if text is None:
        return None
    if not (bounds := re.fullmatch(r"(\d{0,30}):(\d{0,30})", text.replace(",", ""), re.ASCII)):
        raise click.BadParameter(f"{text!r} is not a range such as 100:200", context)
    return int(bounds[1] or 0), int(bounds[2]) if bounds[2] else None


@click.command("extract")
@click.argument("source", metavar="X")
@click.argument("regions", metavar="REGION...", nargs=-1)
@click.option(
    "--bytes", "span", metavar="START:END", callback=_span, help="Print these bytes of an archive, from 0."
)
@click.option("--file", metavar="NAME", help="Look only in this file of an archive.")
@_shared.output()
@_shared.threads
@_shared.quiet
def command(
    source: str,
    regions: tuple[str, ...],
    span: tuple[int, int | None] | None,
    file: str | None,
    output: str,
    threads: int | None,
) -> None:
    """Print records or parts of them as FASTA, or bytes of an archive.

    As in samtools faidx, a REGION is name or name:first-last, counted from 1. An archive gives the letters
    of the original. An index gives its own: DNA comes back as ACGTN in upper case.

    \b
    Example:
      sutura extract genomes.sut chr1:1,000-2,000 plasmid
    """
    from sutura import Archive
    from sutura._errors import ArgumentError
    from sutura._native.io import Container, open_index_argument

    if bool(regions) == bool(span):
        raise click.UsageError("give either a REGION or --bytes")
    _shared.protect_inputs(output, source)
    opened = open_index_argument(source)
    if isinstance(opened, Container) and opened.kind == "archive":
        archive = Archive._from_container(opened)
        if span:
            archive.write_bytes(output, *span, file=file, threads=threads)
        else:
            archive.write_regions(regions, output, file=file, threads=threads)
    elif span or file is not None:
        raise ArgumentError(
            f"{opened.file}: is no archive, which --bytes and --file need; give a REGION alone"
        )
    else:
        from sutura._index.inputs import open_or_build

        open_or_build(opened, "auto", False, threads).write_regions(regions, output, threads=threads)
