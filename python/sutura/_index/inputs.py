"""Opens what a command takes where an index is expected: an index, or sequences to index first."""

from sutura import _open
from sutura._errors import ArgumentError
from sutura._index.index import Index
from sutura._native.io import Container, Source, open_index_argument
from sutura._sequences import Alphabet, FilePath, file_path


def check_settings(index: Index, alphabet: Alphabet, forward_only: bool) -> None:
    """Refuse options that a finished index contradicts."""
    file = index._label
    if alphabet not in ("auto", index.alphabet):
        raise ArgumentError(
            f"{file}: its alphabet is {index.alphabet}, not {alphabet}; read the input as that"
        )
    if forward_only and not index.forward_only:
        raise ArgumentError(f"{file}: holds both strands; index its sequences again with --forward-only")


def open_or_build(
    path: FilePath | Container | Source,
    alphabet: Alphabet,
    forward_only: bool,
    threads: int | None,
    raw: bool = False,
) -> Index:
    """The index at `path`, or one made of the FASTA or FASTQ there. It must be text for `raw` queries."""
    opened = path if isinstance(path, Container | Source) else open_index_argument(file_path(path))
    if isinstance(opened, Source):
        if raw:
            raise ArgumentError(
                f"{opened.file}: --raw applies to queries; make an index with sutura index --raw first"
            )
        from sutura._index.build import builder

        with builder(threads) as build:
            return Index._wrap(build.index([opened], alphabet, forward_only, "fm", False))
    index = _open.load(opened, Index, threads=threads)
    check_settings(index, "text" if raw else alphabet, forward_only)
    return index
