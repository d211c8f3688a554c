"""`sutura words` and its commands."""

from typing import Any

import click

from sutura.cli import _shared


@click.group("words")
def command() -> None:
    """Index and search lists of words, and circular sequences.

    \b
    Example:
      sutura words build words.txt --kind permuterm -o words.sut
      sutura words find words.sut 'un*able'
    """


@command.command()
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@_shared.output()
@_shared.choice(
    "--kind",
    ["trie", "permuterm", "circular"],
    "A trie answers words and prefixes, permuterm any stars, and circular pieces that wrap round.",
)
@_shared.alphabet_name
@_shared.threads
@_shared.quiet
def build(inputs: tuple[str, ...], output: str, threads: int | None, **options: Any) -> None:
    """Build a compressed index of words.

    IN has one word a line, in UTF-8 and in any order. A circular index also takes FASTA, to which
    --alphabet applies. `sutura merge` joins indexes of one kind.

    \b
    Example:
      sutura words build plasmids.fa --kind circular -o plasmids.sut
    """
    from sutura import WordIndex

    _shared.protect_inputs(output, *inputs)
    with _shared.binary_output(output) as file:
        WordIndex.build(*inputs, threads=threads, **options)._write(file, threads)


@command.command()
@click.argument("index", metavar="X")
@click.argument("pattern")
@click.option("-c", "--count", is_flag=True, help="Print only the number of matches.")
@click.option("--forward-only", is_flag=True, help="In circular DNA, search only the given strand.")
@_shared.output()
@_shared.threads
@_shared.quiet
def find(index: str, pattern: str, count: bool, forward_only: bool, output: str, threads: int | None) -> None:
    """Print the words that match, one a line and sorted.

    In PATTERN, * is any text and \\* a star. A circular index finds PATTERN anywhere, also across the end,
    and prints names if it was built from FASTA. Put -- before a pattern that starts with a dash.

    \b
    Example:
      sutura words find words.sut 'un*able'
    """
    from sutura import WordIndex, _open
    from sutura._native.io import Container, Output

    _shared.protect_inputs(output, index)
    words = _open.load(Container.open(index), WordIndex, threads=threads)
    with Output(output) as lines:
        if count:
            lines.write(b"%d\n" % words.count(pattern, forward_only=forward_only, threads=threads))
        else:
            words._write_found(pattern, forward_only, lines, threads)
