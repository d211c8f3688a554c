"""What the commands that search an index share."""

from typing import TYPE_CHECKING, Any

import click

from sutura.cli import _shared

if TYPE_CHECKING:
    from sutura import Index
    from sutura._native.io import Source


def arguments(command: _shared.F) -> _shared.F:
    """X and QUERIES with the options for reading them, whose values go to `open_both`."""
    decorators = [click.argument("index", metavar="X"), click.argument("queries"), _shared.forward_only]
    for decorator in reversed(
        [*decorators, _shared.alphabet, _shared.output(), _shared.threads, _shared.quiet]
    ):
        command = decorator(command)
    return command


def open_both(
    output: str, threads: int | None, index: str, queries: str, forward_only: bool, alphabet: Any, raw: bool
) -> "tuple[Index, Source]":
    """The index and the queries. These are opened first, so that a wrong path costs no indexing."""
    from sutura._index.inputs import open_or_build
    from sutura._sequences import read, source

    _shared.protect_inputs(output, index, queries)
    batch = source(read(queries, raw=raw))
    return open_or_build(index, alphabet, forward_only, threads, raw), batch
