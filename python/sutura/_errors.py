"""Exceptions and warnings. Each error derives from `Error` and from the builtin that a caller would catch."""

import errno
import os
import sys
import warnings


class Error(Exception):
    """The base of every error that sutura raises."""


class FormatError(Error, ValueError):
    """A file is malformed, truncated, damaged, foreign or too new."""


class ArgumentError(Error, ValueError):
    """An argument has a value that cannot work."""


class ArgumentTypeError(Error, TypeError):
    """An argument has a type that cannot work."""


class RangeError(Error, IndexError, ValueError):
    """A position lies outside the valid range."""


class UnknownNameError(Error, KeyError):
    """No record has the given name."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would quote the message


# In the other order, Dask cannot rebuild it when a worker raises it.
class OutOfMemoryError(MemoryError, Error):
    """The work does not fit in memory or in the budget."""


class MissingExtraError(Error, ImportError):
    """An optional dependency is not installed."""


class ClusterError(Error, RuntimeError):
    """A cluster cannot be reached, or cannot do the work."""


class DeviceError(Error, RuntimeError):
    """There is no OpenCL device, or it cannot do the work."""


class InternalError(Error, RuntimeError):
    """A bug in sutura."""


class InputWarning(UserWarning):
    """An input is valid, but probably not what was meant."""


class FileError(Error, OSError):
    """The operating system refused to read or write a file."""

    def __str__(self) -> str:
        remedy = _REMEDIES.get(self.errno)
        return f"{self.filename}: {self.strerror}" + (f"; {remedy}" if remedy else "")


class MissingFileError(FileError, FileNotFoundError):
    """A file or its folder does not exist."""


class FilePermissionError(FileError, PermissionError):
    """A file may not be read or written."""


class FolderError(FileError, IsADirectoryError):
    """A folder was given in place of a file."""


class ClosedPipeError(FileError, BrokenPipeError):
    """The reader of the output has gone."""


_REMEDIES: dict[int | None, str] = {
    errno.ENOENT: "check the path",
    errno.EACCES: "check its permissions",
    errno.EISDIR: "give a file",
    errno.ENOSPC: "free some space or write elsewhere",
    errno.EDQUOT: "free some space or write elsewhere",
    errno.EROFS: "write elsewhere",
}
_BY_ERRNO: dict[int | None, type[FileError]] = {
    errno.ENOENT: MissingFileError,
    errno.EACCES: FilePermissionError,
    errno.EPERM: FilePermissionError,
    errno.EISDIR: FolderError,
    errno.EPIPE: ClosedPipeError,
}
_ERRNO_OF_RUST_KIND = {
    "NotFound": errno.ENOENT,
    "PermissionDenied": errno.EACCES,
    "IsADirectory": errno.EISDIR,
    "BrokenPipe": errno.EPIPE,
    "StorageFull": errno.ENOSPC,
}


def warn(message: str) -> None:
    """Give an `InputWarning` that points at the caller's line, however deep in sutura it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("sutura", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def missing_extra(extra: str, need: str) -> MissingExtraError:
    """The error for a package that `extra` brings. `need` says what needs which."""
    return MissingExtraError(f'{need}; get sutura with its extra `{extra}`: pip install "sutura[{extra}]"')


def file_error(file: str, number: int | None, kind: str = "", cause: str = "") -> FileError:
    """The exception for a system error, known by its errno or by Rust's name for its kind."""
    number = number or _ERRNO_OF_RUST_KIND.get(kind)
    return _BY_ERRNO.get(number, FileError)(number, os.strerror(number) if number else cause, file)
