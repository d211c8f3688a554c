"""`sutura overlaps`."""

from typing import TYPE_CHECKING

import click

from sutura.cli import _shared

if TYPE_CHECKING:
    from sutura._sequences import Alphabet


@click.command("overlaps")
@click.argument("sequences", metavar="IN")
@_shared.min_length(30, "overlaps")
@_shared.forward_only
@_shared.output()
@_shared.alphabet_name
@_shared.threads
@_shared.quiet
def command(
    sequences: str,
    min_length: int,
    forward_only: bool,
    output: str,
    alphabet: "Alphabet",
    threads: int | None,
) -> None:
    """Print the graph of exact overlaps between reads.

    Prints GFA 1: a segment for every read, duplicates and contained reads included, and a link for the
    longest overlap of each ordered pair that is shorter than both.

    \b
    Example:
      sutura overlaps reads.fq.gz -l 30 -o reads.gfa
    """
    from sutura import read, write_overlaps

    _shared.protect_inputs(output, sequences)
    records = read(sequences, alphabet=alphabet)
    write_overlaps(records, output, min_length, forward_only=forward_only, threads=threads)
