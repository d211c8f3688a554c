"""Opens what a command takes where k-mers are expected."""

from typing import TypeVar

from sutura import _open
from sutura._errors import FormatError
from sutura._native.io import Source, open_index_argument

T = TypeVar("T")


def open_kmers(path: str, threads: int | None, *expected: type[T]) -> T:
    """The dictionary or the set at `path`, as one of the `expected` classes."""
    opened = open_index_argument(path)
    if isinstance(opened, Source):
        raise FormatError(f"{opened.file}: holds sequences; run sutura kmers build on it first")
    return _open.load(opened, expected, threads=threads)
