"""`sutura index`."""

from typing import Any

import click

from sutura.cli import _shared


@click.command("index")
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@_shared.output()
@_shared.choice(
    "--kind",
    ["auto", "fm", "runs", "grammar"],
    "fm is the fastest. runs and grammar are far smaller for repetitive records.",
)
@_shared.forward_only
@click.option("--lcp", is_flag=True, help="Also store the LCP array.")
@_shared.memory
@_shared.cluster
@_shared.work_folder
@_shared.alphabet
@_shared.threads
@_shared.quiet
def command(inputs: tuple[str, ...], output: str, threads: int | None, **options: Any) -> None:
    """Index DNA, protein or text.

    IN is FASTA, FASTQ or one sequence a line, compressed or not. A build in shards that was killed
    picks up where it was when it is run again.

    \b
    Example:
      sutura index a.fa.gz b.fa -o genomes.sut
    """
    from sutura import Index

    _shared.protect_inputs(output, *inputs)
    options["work_folder"] = _shared.workspace(options["work_folder"], output)
    with options["work_folder"], _shared.binary_output(output) as file:
        Index.build(*inputs, threads=threads, **options)._write(file, threads)
