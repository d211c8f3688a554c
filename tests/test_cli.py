"""What every command shares, tried on a small command of the tests' own."""

import os
import pty
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
import pytest

import sutura
from conftest import Cli
from sutura.cli import _shared, _sutura

TOY = """
import signal, sys, click, sutura
from sutura import cli
from sutura._native.io import Output
from sutura._progress import runner
from sutura._sequences import source, warn_if_empty
from sutura.cli import _shared

@click.command()
@click.argument("path")
@_shared.output()
@_shared.alphabet
@_shared.threads
@_shared.quiet
def command(path, output, alphabet, raw, threads):
    with Output(output) as out:
        records = source(sutura.read(path, alphabet=alphabet, raw=raw))
        while batch := records.read_batch(1 << 20, runner(threads, "[red]reading")):
            out.write("".join(line + "\\n" for line in batch.sequences()).encode())
        warn_if_empty(records)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.modules["sutura.cli.toy"] = sys.modules["__main__"]
cli.COMMANDS.append("toy")
sys.exit(cli.main(["toy", *sys.argv[1:]]))
"""
LONGER_THAN_THE_START = b">a\nACGT\n" * 20_000


def start(*arguments: object, **streams: Any) -> subprocess.Popen[bytes]:
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE) | streams
    environment = {**os.environ, "TERM": "xterm"}
    return subprocess.Popen([sys.executable, "-c", TOY, *map(str, arguments)], env=environment, **streams)


def toy(*arguments: object, stdin: bytes = b"") -> tuple[int, bytes, str]:
    child = start(*arguments)
    out, err = child.communicate(stdin, timeout=60)
    return child.returncode, out, err.decode()


def test_results_go_to_standard_output_or_a_file(tmp_path: Path) -> None:
    assert toy("-", "--alphabet", "dna", stdin=b">a\nacgu\n") == (0, b"ACGT\n", "")
    path = tmp_path / "a.fa"
    path.write_bytes(b">a\nAC\nGT\n")
    assert toy(path, "-o", path) == (0, b"", "")
    assert path.read_bytes() == b"ACGT\n"
    assert toy(path, "-o", "/dev/stdout") == (0, b"ACGT\n", "")


def test_an_error_is_one_printable_line(tmp_path: Path) -> None:
    status, out, err = toy(tmp_path / "a\nb\x1b[2J")
    assert (status, out) == (1, b"")
    assert err == f"sutura: error: {tmp_path}/a\\nb\\x1b[2J: No such file or directory; check the path\n"


def test_a_warning_is_one_line_unless_quiet() -> None:
    assert toy("-") == (0, b"", "sutura: warning: standard input: holds no records\n")
    assert toy("-", "-q") == (0, b"", "")


@pytest.mark.parametrize(
    "flags", ["-t 0", "--alphabet rna", "--alphabet dna --raw", "--raw --alphabet dna", "-x"]
)
def test_bad_usage_exits_with_2(flags: str) -> None:
    status, out, err = toy("-", *flags.split())
    assert (status, out, err.startswith("Usage: sutura toy")) == (2, b"", True)


def test_a_closed_pipe_ends_quietly() -> None:
    for argument in "-", "--help":
        read_end, write_end = os.pipe()
        os.close(read_end)
        child = start(argument, stdout=write_end)
        os.close(write_end)
        assert (child.communicate(b"ACGT", timeout=60)[1], child.returncode) == (b"", 0)


def test_ctrl_c_exits_with_130_and_leaves_no_file(tmp_path: Path) -> None:
    with start("-", "-o", tmp_path / "out") as child:
        assert child.stdin and child.stderr
        child.stdin.write(LONGER_THAN_THE_START)  # returns once the child is reading
        child.stdin.flush()
        child.send_signal(signal.SIGINT)
        assert (child.wait(timeout=20), child.stderr.read()) == (130, b"")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("flags", "shown"), [([], True), (["-q"], False)])
def test_a_slow_call_shows_a_bar_on_a_terminal(flags: list[str], shown: bool) -> None:
    screen, terminal = pty.openpty()
    with start("-", *flags, stderr=terminal, stdout=subprocess.DEVNULL) as child:
        os.close(terminal)
        assert child.stdin
        child.stdin.write(LONGER_THAN_THE_START)
        child.stdin.flush()
        time.sleep(0.7)
        child.stdin.close()
        drawn = b""
        with suppress(OSError):  # Linux ends a terminal with EIO
            while chunk := os.read(screen, 4096):
                drawn += chunk
    os.close(screen)
    assert child.returncode == 0
    assert b"[red]reading" in drawn if shown else drawn == b""


def test_sizes() -> None:
    sizes = {"300M": 300 << 20, "12g": 12 << 30, "1.5GiB": 3 << 29, "2 KB": 2048, "77": 77}
    assert {text: _shared.SIZE.convert(text, None, None) for text in sizes} == sizes
    for text in "", "0", "-1G", "G", "1,5G", "1e3", "9" * 400:
        with pytest.raises(click.BadParameter, match="not a size"):
            _shared.SIZE.convert(text, None, None)


def command_lines(command: click.Command, words: tuple[str, ...] = ()) -> Iterator[str]:
    yield " ".join(words)
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            subcommand = command.get_command(context, name)
            assert subcommand is not None
            yield from command_lines(subcommand, (*words, name))


@pytest.mark.parametrize("line", list(command_lines(_sutura)))
def test_help_shows_an_example_and_imports_nothing_heavy(
    line: str, cli: Cli, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    done = cli(*line.split(), "--help")
    assert f"sutura {line}" in done.stdout.decode().partition("Example")[2]
    imported = {row.rpartition("|")[2].strip() for row in done.stderr.decode().splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "rich", "matplotlib", "dask"}


def test_version_and_unknown_commands(cli: Cli) -> None:
    assert cli("--version").stdout.decode() == f"sutura {sutura.__version__}\n"
    assert b"No such command" in cli("_shared", status=2).stderr


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("sutura me", ["plain,merge", "plain,mems"]),
        ("sutura kmers h", ["plain,histo"]),
        ("sutura index --kind g", ["plain,grammar"]),
        ("sutura mems x.sut --in", ["plain,--in-all"]),
        ("sutura mems x.sut rea", ["file,rea"]),
    ],
)
def test_the_shell_is_told_how_a_line_may_go_on(
    line: str, offered: list[str], cli: Cli, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("_SUTURA_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", line)
    monkeypatch.setenv("COMP_CWORD", str(line.count(" ")))
    assert cli().stdout.decode().split() == offered
