"""`sutura bwt`."""

import os
from typing import TYPE_CHECKING

import click

from sutura.cli import _shared

if TYPE_CHECKING:
    from sutura._sequences import Alphabet
    from sutura._suffix.records import Method


@click.command("bwt")
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@_shared.output()
@_shared.choice("--method", ["sais", "partition"], "partition takes half the memory, for DNA.")
@click.option("--both-strands", is_flag=True, help="Follow each record by its reverse complement.")
@click.option("--lcp", metavar="F.npy", help="Write the LCP array too, as a NumPy file.")
@click.option("--invert", is_flag=True, help="Read a BWT from each IN, and print its records, one a line.")
@_shared.alphabet
@_shared.threads
@_shared.quiet
def command(
    inputs: tuple[str, ...],
    output: str,
    method: "Method",
    both_strands: bool,
    lcp: str | None,
    invert: bool,
    alphabet: "Alphabet",
    raw: bool,
    threads: int | None,
) -> None:
    """Print the Burrows-Wheeler transform as one line.

    Each record ends in its own $. DNA is ordered $<A<C<G<T<N, and protein and text by byte.

    \b
    Example:
      sutura bwt genome.fa.gz -o genome.bwt
      sutura bwt --invert genome.bwt
    """
    _check_usage(output, method, both_strands, lcp, invert)
    for written in output, lcp:
        _shared.protect_inputs(written, *inputs)

    from sutura import read
    from sutura._suffix.files import write_bwt, write_inverse

    files = [read(path, alphabet=alphabet, raw=raw) for path in inputs]
    if invert:
        write_inverse(files, output, threads)
    else:
        write_bwt(files, output, method, both_strands, lcp, threads)


def _check_usage(output: str, method: str, both_strands: bool, lcp: str | None, invert: bool) -> None:
    if invert and (method != "sais" or both_strands or lcp is not None):
        raise click.UsageError("--invert goes with none of --method, --both-strands and --lcp")
    if lcp is not None and method == "partition":
        raise click.UsageError("--lcp needs the suffix array, so it cannot go with --method partition")
    if lcp is not None and os.path.realpath(lcp) == os.path.realpath(output):
        raise click.UsageError("--lcp and the BWT need a file each")
