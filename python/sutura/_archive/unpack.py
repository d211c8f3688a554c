"""`decompress`."""

import os
from pathlib import Path

from sutura import _open
from sutura._archive.archive import Archive
from sutura._errors import ArgumentError, FormatError, file_error
from sutura._native.io import Container
from sutura._sequences import FilePath, file_path


def decompress(
    archive: Archive | FilePath, output: FilePath, *, file: str | None = None, threads: int | None = None
) -> None:
    """Restore the files of an archive, or just `file`.

    Several files go into the folder `output`, under their names, and replace any files of those names. One
    file goes to `output` itself, which may be `-`, unless that is a folder or ends in a slash.
    """
    if not isinstance(archive, Archive):
        archive = _open.load(Container.open(file_path(archive)), Archive)
    names, target = list(archive.files) if file is None else [file], file_path(output)
    if file is not None:
        archive._file(file)
    if not target:
        raise ArgumentError("the output has no name; give a file, or a folder such as .")
    is_folder = target != "-" and (Path(target).is_dir() or target.endswith(("/", os.sep)))
    if len(names) == 1 and not is_folder:
        archive.write_bytes(target, file=names[0], threads=threads)
        return
    if target == "-" or (Path(target).exists() and not Path(target).is_dir()):
        raise ArgumentError(
            f"{archive._label}: holds {len(names)} files; give a folder as the output, or choose one file"
        )
    places = [archive._output(_place(archive, Path(target), name)) for name in names]
    for name, place in zip(names, places, strict=True):
        _make_folder(Path(place).parent)
        archive._restore(name, place, threads)


def _place(archive: Archive, folder: Path, name: str) -> str:
    """Where a file goes. An open archive has no absolute name and no `..`, which leaves links and Windows."""
    if os.name == "nt" and ("\\" in name or ":" in name):
        raise FormatError(f"{archive._label}: {name!r} is no name on Windows; restore that file on its own")
    place = folder.absolute()
    for part in name.split("/"):
        place /= part
        if place.is_symlink():
            raise ArgumentError(f"{place}: is a link, which could lead out of {folder}; remove it first")
    return str(place)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(str(folder), error.errno, cause=str(error)) from None
