"""Names the files that go into an archive."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from sutura._arguments import as_bytes
from sutura._errors import ArgumentError, ArgumentTypeError, warn
from sutura._native import archive as native
from sutura._paths import check_inputs, ends
from sutura._sequences import file_path

# A name, and the file's bytes, its path, or its archive and its number there.
Item: TypeAlias = tuple[bytes, bytes | str | tuple[native.Archive, int]]

_COMPRESSED = (b"\x1f\x8b\x08", b"BZh9", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd")


def named(inputs: Sequence[Any]) -> list[list[Item]]:
    """The files of each input, which is a path or a dict. Paths are named from the folder that holds all."""
    paths = [file_path(given) for given in inputs if not isinstance(given, Mapping | bytes)]
    check_inputs(paths)
    folders = [_absolute(path).parent for path in paths if path != "-" and not _is_pipe(path)]
    try:
        root = Path(os.path.commonpath(folders)) if folders else Path()
    except ValueError:
        raise ArgumentError("the inputs lie on different drives, so no folder holds them all") from None
    return [_items(given, root) for given in inputs]


def _items(given: Any, root: Path) -> list[Item]:
    if isinstance(given, bytes):
        raise ArgumentTypeError("bytes need a name; give a dict such as {'name': data}")
    if isinstance(given, Mapping):
        return [(os.fsencode(file_path(name)), _origin(name, origin)) for name, origin in given.items()]
    path = file_path(given)
    if ends(path, 8)[0].startswith(_COMPRESSED):
        message = f"{path}: is compressed already, so it is stored as it is; unpack it first to gain anything"
        warn(message)
    if path == "-" or _is_pipe(path):
        return [(os.fsencode("stdin" if path == "-" else Path(path).name), path)]
    return [(os.fsencode(_absolute(path).relative_to(root).as_posix()), path)]


def _origin(name: object, origin: Any) -> bytes | str:
    return file_path(origin) if isinstance(origin, os.PathLike) else as_bytes(f"the file {name!r}", origin)


def _is_pipe(path: str) -> bool:
    with suppress(OSError):
        return Path(path).is_fifo()
    return False


def _absolute(path: str) -> Path:
    """Links are not followed, so that a file keeps the name that it was given by."""
    return Path(os.path.normpath(Path(path).absolute()))
