"""The options and argument types that commands share.

A command's module imports only click and this at its top, and the API inside its function, so that
`--help` stays quick. Its docstring ends with an example.
"""

from collections.abc import Callable
from os.path import exists, isfile
from typing import TYPE_CHECKING, Any, TypeVar

import click

from sutura._errors import ArgumentError
from sutura._native.io import Container, Output, open_index_argument
from sutura.cli import _terminal

if TYPE_CHECKING:
    from sutura._index.workspace import Workspace

F = TypeVar("F", bound=Callable[..., Any])

_MOST_THREADS = 4096


def size(value: str) -> int:
    """Bytes, from text such as 300M."""
    from sutura._memory import parse_size

    try:
        return parse_size(value)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


SIZE = click.types.convert_type(size)
FROM_ONE = click.IntRange(min=1)

forward_only = click.option("--forward-only", is_flag=True, help="Leave out reverse complements of DNA.")
memory = click.option("--memory", type=SIZE, help="Keep the peak under SIZE, such as 300M or 12G.")
cluster = click.option(
    "--cluster", metavar="ADDRESS", help="Run on this Dask scheduler's workers. `local` starts two."
)
work_folder = click.option("--work-folder", metavar="DIR", help="Keep shards in DIR, not in FILE.shards.")
threads = click.option(
    "-t",
    "--threads",
    metavar="N",
    type=click.IntRange(1, _MOST_THREADS),
    help="Use N threads, not all the cores available.",
)


def choice(flag: str, names: list[str], help: str, **settings: Any) -> Callable[[F], F]:
    """An option that takes one of `names`, by default the first."""
    return click.option(
        flag, type=click.Choice(names), default=names[0], show_default=True, help=help, **settings
    )


def min_length(default: int, what: str) -> Callable[[F], F]:
    """`-l`, as the parameter `min_length`."""
    help = f"Report {what} of L symbols or more."
    return click.option(
        "-l", "--min-length", metavar="L", type=FROM_ONE, default=default, show_default=True, help=help
    )


def min_count(help: str) -> Callable[[F], F]:
    """`--min-count`, as the parameter `min_count`."""
    return click.option("--min-count", metavar="C", type=FROM_ONE, default=1, show_default=True, help=help)


def output() -> Callable[[F], F]:
    """`-o`, as the parameter `output`, which is `-` for standard output."""
    return click.option(
        "-o", "--output", metavar="FILE", default="-", help="Write to FILE, not to standard output."
    )


def binary_output(path: str) -> Output:
    """Where a sutura file goes. It is opened before the work, so that a wrong path costs none."""
    file = Output(path)
    if file.is_terminal:
        raise click.UsageError("the result is not text: give -o FILE, or a pipe", click.get_current_context())
    return file


def protect_inputs(output: str | None, *inputs: str | None, unless_sutura: bool = False) -> None:
    """Refuse to read standard input twice, or to replace an input that could not be had back."""
    if inputs.count("-") > 1:
        raise click.UsageError(
            "standard input can be read only once; give - at most once", click.get_current_context()
        )
    if output is None or output == "-" or not isfile(output):
        return
    from sutura._paths import identity

    replaced = identity(output)
    for given in inputs:
        if given is not None and identity(given) == replaced:
            # The file is opened by the output's name, since a look at standard input would use it up.
            if unless_sutura and isinstance(open_index_argument(output), Container):
                return
            raise ArgumentError(f"{output}: is also an input, which would be lost; write to another file")


def workspace(named: str | None, output: str) -> "Workspace":
    """Where shards stay until the output is whole: beside it if it is a file, else in a temporary folder."""
    from sutura._index.workspace import Workspace

    is_file = output != "-" and not output.startswith("/dev/") and (isfile(output) or not exists(output))
    return Workspace(named or (f"{output}.shards" if is_file else None), is_ours=not named)


def quiet(command: F) -> F:
    """`-q`, which needs no parameter. A command without it shows no progress."""

    def report(context: click.Context, _: click.Parameter, is_quiet: bool) -> None:
        context.with_resource(_terminal.reporting(is_quiet, lambda: context.params.get("output", "-") == "-"))

    return click.option(
        "-q",
        "--quiet",
        is_flag=True,
        expose_value=False,
        callback=report,
        help="Print no progress or warnings.",
    )(command)


def alphabet_name(command: F) -> F:
    """`--alphabet`, as the parameter `alphabet`."""

    def agree(context: click.Context, _: click.Parameter, name: str) -> str:
        if context.params.get("raw") and name not in ("auto", "text"):
            raise click.UsageError(f"--raw reads text, so it cannot go with --alphabet {name}", context)
        return name

    return choice("--alphabet", ["auto", "dna", "protein", "text"], "What the symbols are.", callback=agree)(
        command
    )


def alphabet(command: F) -> F:
    """`--alphabet` and `--raw`, as the parameters `alphabet` and `raw`."""
    # Eager, so that it is known by the time that the alphabet is checked.
    raw = click.option("--raw", is_flag=True, is_eager=True, help="Take each whole file as one text record.")
    return alphabet_name(raw(command))
