"""`sutura compress`."""

from typing import Any

import click

from sutura.cli import _shared


@click.command("compress")
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@_shared.output()
@_shared.choice(
    "--codec",
    ["rlz", "huffman", "shannon", "vitter"],
    "Relative Lempel-Ziv, or an adaptive code of single bytes.",
)
@click.option("--reference", metavar="FILE", help="Start the dictionary with FILE, which is stored too.")
@_shared.choice(
    "--dictionary",
    ["auto", "grown", "samples", "superstring"],
    "Grow the dictionary from nothing, or make it of samples. auto tries them.",
)
@click.option(
    "--dictionary-size", metavar="SIZE", type=_shared.SIZE, help="Let a dictionary take at most SIZE."
)
@click.option("--sample-length", metavar="N", type=click.IntRange(64), help="Take samples of N symbols.")
@click.option("--sample-count", metavar="N", type=_shared.FROM_ONE, help="Take N samples.")
@_shared.threads
@_shared.quiet
def command(inputs: tuple[str, ...], output: str, threads: int | None, **options: Any) -> None:
    """Compress files into an archive with random access.

    Every byte is kept. rlz suits collections of similar genomes or of versions of a text. The other codecs
    are quick and take constant memory.

    \b
    Example:
      sutura compress genomes/*.fa -o genomes.sut
    """
    from sutura._archive import pack
    from sutura._errors import ArgumentError

    try:
        choices = pack.checked(**options)
    except ArgumentError as error:
        raise click.UsageError(str(error)) from None
    _shared.protect_inputs(output, *inputs, choices.reference)
    with _shared.binary_output(output) as file:
        pack.write(inputs, choices, file, threads)
