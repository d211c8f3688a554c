"""`sutura kmers` and its commands."""

from typing import Any

import click

from sutura.cli import _set_operations, _shared


@click.group("kmers", commands=_set_operations.COMMANDS)
def command() -> None:
    """Build, query and combine k-mer dictionaries and sets.

    \b
    Example:
      sutura kmers build reads.fq.gz -k 31 -o reads.sut
      sutura kmers histo reads.sut
    """


@command.command()
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@click.option(
    "-k", metavar="K", type=click.IntRange(1, 63), default=31, show_default=True, help="The length."
)
@_shared.output()
@_shared.choice("--kind", ["counts", "set"], "A set is half the size, and has union, intersect and diff.")
@_shared.min_count("Keep the k-mers that occur at least C times.")
@click.option("--forward-only", is_flag=True, help="Count a k-mer and its reverse complement apart.")
@_shared.memory
@_shared.threads
@_shared.quiet
def build(inputs: tuple[str, ...], output: str, kind: str, threads: int | None, **options: Any) -> None:
    """Count k-mers into a dictionary or a set.

    IN is DNA, compressed or not, or counts to add: BCALM unitigs, KFF, or a table of k-mers and counts.

    \b
    Example:
      sutura kmers build reads.fq.gz -k 31 --min-count 2 -o reads.sut
    """
    import sutura

    _shared.protect_inputs(output, *inputs)
    made = sutura.KmerSet if kind == "set" else sutura.KmerCounts
    with _shared.binary_output(output) as file:
        made.build(*inputs, threads=threads, **options)._write(file, threads)


@command.command()
@click.argument("dictionary", metavar="X")
@click.argument("queries")
@click.option("--per-kmer", is_flag=True, help="Print query and a comma-separated count a window.")
@_shared.output()
@_shared.threads
@_shared.quiet
def query(dictionary: str, queries: str, per_kmer: bool, output: str, threads: int | None) -> None:
    """Look up every window of each query.

    Prints query, windows and windows found. A window that holds an N is absent.

    \b
    Example:
      sutura kmers query genome.sut reads.fq.gz
    """
    from sutura import KmerCounts, KmerSet, read
    from sutura._kmers.inputs import open_kmers

    _shared.protect_inputs(output, dictionary, queries)
    open_kmers(dictionary, threads, KmerCounts, KmerSet).write_query(
        read(queries), output, per_kmer=per_kmer, threads=threads
    )


@command.command()
@click.argument("dictionary", metavar="X")
@_shared.choice(
    "--format",
    ["tsv", "strings", "superstring", "kff"],
    "A table, FASTA with any counts in its headers, mask-cased FASTA, or the k-mer file format.",
)
@_shared.output()
@_shared.threads
@_shared.quiet
def dump(dictionary: str, format: Any, output: str, threads: int | None) -> None:
    """Print each k-mer, and from a dictionary its count.

    \b
    Example:
      sutura kmers dump reads.sut --format kff -o reads.kff
    """
    from sutura import KmerCounts, KmerSet
    from sutura._kmers.inputs import open_kmers

    _shared.protect_inputs(output, dictionary)
    open_kmers(dictionary, threads, KmerCounts, KmerSet).write_dump(output, format=format, threads=threads)


@command.command()
@click.argument("dictionary", metavar="X")
@click.option("--plot", metavar="F.png", help="Also draw it, as PNG, PDF or SVG.")
@_shared.output()
@_shared.threads
@_shared.quiet
def histo(dictionary: str, plot: str | None, output: str, threads: int | None) -> None:
    """Print how many k-mers have each count.

    Prints count and number of k-mers, which GenomeScope reads.

    \b
    Example:
      sutura kmers histo reads.sut --plot spectrum.png -o reads.histo
    """
    from sutura import KmerCounts
    from sutura._kmers.inputs import open_kmers

    _shared.protect_inputs(output, dictionary)
    _shared.protect_inputs(plot, dictionary)
    open_kmers(dictionary, threads, KmerCounts).write_histogram(output, plot=plot, threads=threads)
