"""`sutura mems`."""

from typing import Any

import click

from sutura.cli import _searching, _shared


@click.command("mems")
@_shared.min_length(19, "matches")
@_shared.min_count("A match must occur C times.")
@click.option(
    "--rare",
    metavar="K",
    type=_shared.FROM_ONE,
    help="Keep MEMs that occur at most K times in the index and in their query. 1 gives MUMs.",
)
@click.option(
    "--in-all", is_flag=True, help="--min-count and --rare must hold in each input file of the index."
)
@click.option(
    "-p",
    "--positions",
    metavar="N",
    type=click.IntRange(min=0),
    help="Give up to N positions of each MEM. Without it tsv has none, and the rest have all.",
)
@_shared.choice("--format", ["tsv", "paf", "mummer"], "How to print the matches.")
@click.option("--plot", metavar="F.png", help="Also draw a dot plot, as PNG, PDF or SVG.")
@_searching.arguments
def command(output: str, threads: int | None, **given: Any) -> None:
    """Find maximal exact matches.

    Prints query, start, end and count, and with -p the number of positions and each
    record:strand:position. X is an index, or FASTA that is indexed first.

    \b
    Examples:
      sutura mems genomes.sut reads.fq.gz -l 19 -p 5
      sutura mems a.fa b.fa -l 20 --rare 1 --format paf --plot a-b.png
    """
    options = {
        name: given.pop(name)
        for name in ("min_length", "min_count", "rare", "in_all", "positions", "format", "plot")
    }
    if options["rare"] is not None and options["rare"] < options["min_count"]:
        raise click.UsageError("--rare must be at least --min-count", click.get_current_context())
    _shared.protect_inputs(options["plot"], given["index"], given["queries"])
    index, queries = _searching.open_both(output, threads, **given)
    index.write_mems(queries, output, threads=threads, **options)
