"""Checks a sutura file of any kind, and describes it."""

from typing import Any

from sutura import _open
from sutura._native.io import Container
from sutura._progress import runner
from sutura._sequences import FilePath, file_path


def info(path: FilePath, *, threads: int | None = None) -> dict[str, Any]:
    """The kind, format version, size, statistics and section sizes of a file, once every checksum holds."""
    container = Container.open(file_path(path))
    container.verify(runner(threads, f"Checking {container.file}"))
    opened = _open.load(container, object, threads=threads)
    statistics = opened._statistics(threads) if hasattr(opened, "_statistics") else {}
    return {
        "kind": container.kind,
        "format_version": container.version,
        "bytes": container.size,
        **statistics,
        "sections": dict(container.sections),
    }
