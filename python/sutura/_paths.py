"""Checks of the files that a call names, which come before any work."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress

from sutura._errors import ArgumentError, file_error
from sutura._sequences import SequenceFile, file_path


def check_inputs(inputs: Iterable[object]) -> None:
    """Refuse a second `-`, and a mistyped last name before the other files have been read."""
    named = (given.path if isinstance(given, SequenceFile) else given for given in inputs)
    paths = [file_path(path) for path in named if isinstance(path, str | os.PathLike)]
    if paths.count("-") > 1:
        raise ArgumentError("standard input can be read only once; give - at most once")
    for path in paths:
        try:
            if path != "-":
                os.stat(path)
        except OSError as error:
            raise file_error(path, error.errno) from None
        except ValueError:
            raise ArgumentError(f"{path!r} cannot be the name of a file") from None


def identity(path: str) -> tuple[int, int] | None:
    """What tells a regular file from all others, however it is named. `-` is standard input."""
    with suppress(OSError, ValueError):
        about = os.fstat(0) if path == "-" else os.stat(path)
        if stat.S_ISREG(about.st_mode):
            return about.st_dev, about.st_ino
    return None


def protect(kept: tuple[int, int] | None, role: str, output: str) -> None:
    """Refuse an output that would replace the file whose identity is `kept`."""
    if kept and output != "-" and identity(output) == kept:
        raise ArgumentError(f"{output}: is {role}, which would be lost; write elsewhere")


def check_plot(output: str, plot: str) -> None:
    """Refuse to write the results and their plot to one file, however it is spelt."""
    # Opening a name with a zero byte says what is wrong with it.
    if "\0" not in output + plot and os.path.realpath(output) == os.path.realpath(plot):
        raise ArgumentError(f"{plot}: cannot take both the results and the plot; name two files")


def can_reopen(path: str) -> bool:
    """Whether it is a regular file. A pipe must stay open, but thousands of files cannot all do so."""
    return path != "-" and os.path.isfile(path)


def ends(path: str, count: int) -> tuple[bytes, bytes]:
    """The first and the last bytes of a file. A pipe has none to spare, and errors come when it is read."""
    with suppress(OSError):
        if can_reopen(path):
            with open(path, "rb") as file:
                start = file.read(count)
                file.seek(-len(start), os.SEEK_END)
                return start, file.read(count)
    return b"", b""
