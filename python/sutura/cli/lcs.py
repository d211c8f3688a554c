"""`sutura lcs`."""

from typing import Any

import click

from sutura.cli import _shared, _terminal

_FROM_ONE = click.IntRange(min=1)


@click.command("lcs")
@click.argument("sequences", metavar="IN")
@click.option("-k", metavar="K", type=click.IntRange(min=0), required=True, help="Allow K mismatches.")
@click.option(
    "--support", metavar="T", type=_FROM_ONE, required=True, help="T records must hold it, its own included."
)
@click.option(
    "-l", "--min-length", metavar="L", type=_FROM_ONE, default=1, show_default=True, help="The least length."
)
@click.option("--all", "each_record", is_flag=True, help="Print the best substring of each record.")
@click.option(
    "--device",
    type=click.Choice(["cpu", "opencl"]),
    default="cpu",
    show_default=True,
    help="What compares the records. opencl needs the extra `gpu`.",
)
@click.option(
    "--cluster", metavar="ADDRESS", help="Run on this Dask scheduler's workers. `local` starts two."
)
@_shared.output()
@_shared.alphabet_name
@_shared.threads
@_shared.quiet
def command(
    sequences: str, output: str, k: int, support: int, min_length: int, each_record: bool, **how: Any
) -> None:
    """Find the longest substring that many records share.

    Prints record, start, length, support and substring, for the longest substring of a record that T
    records hold with at most K mismatches. Ties go to the first record, then the leftmost start. Unless K
    is 0, the time grows with the square of the input.

    \b
    Examples:
      sutura lcs reads.fq.gz -k 3 --support 20
      sutura lcs genes.fa -k 2 --support 50 -l 18 --all
    """
    from sutura._lcs.api import checked_query, search
    from sutura._native.io import Output
    from sutura._sequences import read

    _shared.protect_inputs(output, sequences)
    query = checked_query(k, support, min_length, each_record)
    with Output(output) as table:
        with _terminal.before_results():
            records, rows = search(read(sequences), query, **how)
        table.write(records.table(rows))
