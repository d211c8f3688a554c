"""`sutura lcs`."""

from typing import Any

import click

from sutura.cli import _shared, _terminal


@click.command("lcs")
@click.argument("sequences", metavar="IN")
@click.option("-k", metavar="K", type=click.IntRange(min=0), required=True, help="Allow K mismatches.")
@click.option(
    "--support",
    metavar="T",
    type=_shared.FROM_ONE,
    required=True,
    help="T records must hold it, its own included.",
)
@_shared.min_length(1, "substrings")
@click.option("--all", "each_record", is_flag=True, help="Print the best substring of each record.")
@_shared.choice("--device", ["cpu", "opencl"], "What compares the records. opencl needs the extra `gpu`.")
@_shared.cluster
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
