"""`sutura kmers union`, `intersect`, `diff` and `symdiff`."""

from collections.abc import Callable
from typing import Any

import click

from sutura.cli import _shared


def _operation(function: Callable[..., None]) -> click.Command:
    compact = click.option("--compact", is_flag=True, help="Make the result as small as a new build.")
    operands = click.argument("operands", metavar="A B...", nargs=-1, required=True)
    return click.command()(operands(_shared.output()(compact(_shared.threads(_shared.quiet(function))))))


def _run(
    method: str, operands: tuple[str, ...], output: str, compact: bool, threads: int | None, **options: Any
) -> None:
    from sutura import KmerCounts, KmerSet
    from sutura._kmers.inputs import open_kmers

    _shared.protect_inputs(None, *operands)
    with _shared.binary_output(output) as file:
        sets: list[Any] = []
        for path in operands:
            if isinstance(opened := open_kmers(path, threads, KmerCounts, KmerSet), KmerCounts):
                _shared.protect_inputs(output, path)  # its counts would be lost
                opened = KmerSet._of_counts(opened, threads)
            sets.append(opened)
        first, *others = sets
        result = getattr(first, method)(*others, threads=threads, **options)
        (result.compact(threads=threads) if compact else result)._write(file, threads)


@_operation
@click.option("--at-least", metavar="N", type=_shared.FROM_ONE, default=1, help="In N sets or more.")
@click.option("--at-most", metavar="N", type=_shared.FROM_ONE, help="In N sets or fewer.")
def union(**options: Any) -> None:
    """Make the set of k-mers in any of the sets.

    \b
    Example:
      sutura kmers union a.sut b.sut -o either.sut
      sutura kmers union strains/*.sut --at-least 10 -o common.sut
    """
    if options["at_most"] is not None and options["at_most"] < options["at_least"]:
        raise click.UsageError("--at-most cannot be less than --at-least", click.get_current_context())
    _run("union", **options)


@_operation
def intersect(**options: Any) -> None:
    """Make the set of k-mers in all the sets.

    \b
    Example:
      sutura kmers intersect a.sut b.sut -o both.sut
    """
    _run("intersection", **options)


@_operation
def diff(**options: Any) -> None:
    """Make the set of k-mers in A alone.

    \b
    Example:
      sutura kmers diff a.sut b.sut --compact -o only-a.sut
    """
    _run("difference", **options)


@_operation
def symdiff(**options: Any) -> None:
    """Make the set of k-mers in an odd number of the sets.

    \b
    Example:
      sutura kmers symdiff a.sut b.sut -o just-one.sut
    """
    _run("symmetric_difference", **options)


COMMANDS = [union, intersect, diff, symdiff]
