"""The `sutura` command: the table of commands, and how a run ends."""

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

import click

from sutura import Error, __version__
from sutura._errors import InputWarning, file_error
from sutura.cli import _terminal

# Each is `command` in the module of that name here, which is imported only when it is needed.
COMMANDS: list[str] = [
    "index",
    "merge",
    "mems",
    "count",
    "locate",
    "extract",
    "info",
    "bwt",
    "superstring",
    "overlaps",
    "repeats",
    "lcs",
    "compress",
    "decompress",
    "kmers",
    "words",
    "pages",
]

FAILED = 1
INTERRUPTED = 130
_COMPLETE = "_SUTURA_COMPLETE"


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, "-V", "--version", message="sutura %(version)s")
def _sutura() -> None:
    """Compressed indexes for large sequence collections, which grow by merging.

    \b
    Example:
      sutura index genomes.fa -o genomes.sut
      sutura mems genomes.sut reads.fq.gz -l 19
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default this process's, and return the exit status."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: _terminal.warn(str(message))
            return _run(list(sys.argv[1:] if arguments is None else arguments))
    except (KeyboardInterrupt, click.Abort):
        return INTERRUPTED
    except BrokenPipeError:
        _abandon_stdout()
        return 0
    except click.ClickException as error:
        if isinstance(error, click.UsageError):
            error.show()
        else:
            _terminal.say("error", error.format_message())
        return error.exit_code
    except Error as error:
        _terminal.say("error", str(error))
    except OSError as error:
        _terminal.say("error", str(file_error(error.filename or "output", error.errno, cause=str(error))))
        _abandon_stdout()
    except MemoryError:
        _terminal.say("error", "out of memory; free some, or use a smaller input")
    return FAILED


def _run(arguments: list[str]) -> int:
    if instruction := os.environ.get(_COMPLETE):
        from sutura.cli._completion import complete

        return complete(_sutura, _COMPLETE, instruction)
    # Click's own `main` would print on Ctrl-C, and exit with 1 on a closed pipe.
    status = 0
    try:
        with _sutura.make_context("sutura", arguments) as context:
            _sutura.invoke(context)
    except click.exceptions.Exit as ended:
        status = ended.exit_code
    if sys.stdout is not None:
        sys.stdout.flush()
    return status


def _abandon_stdout() -> None:
    """Keep Python from complaining, as it exits, of output that cannot be written."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
