"""`sutura superstring`."""

from typing import TYPE_CHECKING

import click

from sutura.cli import _shared

if TYPE_CHECKING:
    from sutura._sequences import Alphabet


@click.command("superstring")
@click.argument("strings", metavar="IN")
@click.option(
    "--lines", is_flag=True, help="Take each line as a string, even if the first starts with > or @."
)
@_shared.output()
@_shared.alphabet_name
@_shared.threads
@_shared.quiet
def command(strings: str, lines: bool, output: str, alphabet: "Alphabet", threads: int | None) -> None:
    """Print a short line that holds every string.

    IN has one string a line, which is taken byte for byte, or is FASTA or FASTQ. The two strings that
    overlap most are joined until one is left.

    \b
    Example:
      sutura superstring reads.txt -o reads.superstring
    """
    from sutura._native.io import Output, Source
    from sutura._sequences import read, unless_auto
    from sutura._strings.superstring import join

    _shared.protect_inputs(output, strings)
    with Output(output) as line:
        given = Source.of_lines(strings, unless_auto(alphabet)) if lines else read(strings, alphabet=alphabet)
        if text := join(given, threads).text():
            line.write(text)
            line.write(b"\n")
