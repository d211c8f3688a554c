"""`sutura repeats`."""

from typing import TYPE_CHECKING

import click

from sutura.cli import _shared

if TYPE_CHECKING:
    from sutura._sequences import Alphabet


@click.command("repeats")
@click.argument("sequences", metavar="IN")
@_shared.min_length(12, "repeats")
@click.option("--max-period", metavar="P", type=_shared.FROM_ONE, help="Report only periods up to P.")
@_shared.output()
@_shared.alphabet
@_shared.threads
@_shared.quiet
def command(
    sequences: str,
    min_length: int,
    max_period: int | None,
    output: str,
    alphabet: "Alphabet",
    raw: bool,
    threads: int | None,
) -> None:
    """List the exact tandem repeats.

    Prints BED: record, start, end, period. A repeat is at least twice as long as its smallest period, and
    cannot grow on either side and keep it.

    \b
    Example:
      sutura repeats genome.fa.gz --max-period 6 -o microsatellites.bed
    """
    from sutura import read, write_repeats

    _shared.protect_inputs(output, sequences)
    records = read(sequences, alphabet=alphabet, raw=raw)
    write_repeats(records, output, min_length, max_period=max_period, threads=threads)
