"""`sutura merge`."""

from typing import Any

import click

from sutura.cli import _shared


@click.command("merge")
@click.argument("inputs", metavar="A B...", nargs=-1, required=True)
@_shared.output()
@_shared.choice("--method", ["auto", "gap", "rank"], "How to order the rows. The result is the same.")
@_shared.cluster
@_shared.work_folder
@_shared.forward_only
@_shared.alphabet_name
@_shared.threads
@_shared.quiet
def command(inputs: tuple[str, ...], output: str, threads: int | None, **options: Any) -> None:
    """Merge indexes, k-mers or archives, and add sequences to them.

    Indexes give the same file as building from all the inputs at once. k-mer dictionaries add their counts,
    and word indexes and k-mer sets give their union. FASTA and FASTQ take the settings of the other inputs.
    An archive takes the files of other archives, and any other files. The output may be one of the inputs.

    \b
    Example:
      sutura merge genomes.sut new-genome.fa -o genomes.sut
    """
    from sutura import _merge

    _shared.protect_inputs(output, *inputs, unless_sutura=True)
    options["work_folder"] = _shared.workspace(options["work_folder"], output)
    with options["work_folder"], _shared.binary_output(output) as file:
        _merge.run(inputs, file, threads, **options)
