"""Opens a sutura file as the class that its kind calls for."""

from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from sutura._errors import FormatError
from sutura._native.io import Container
from sutura._sequences import FilePath, file_path
from sutura._stored import Stored

T = TypeVar("T")


class Kind(NamedTuple):
    """The class for a kind of file. Its module is imported only when such a file is opened."""

    module: str
    class_name: str
    description: str


# Each class has a classmethod `_from_container(container)`.
KINDS: dict[str, Kind] = {
    "archive": Kind("sutura._archive.archive", "Archive", "an archive"),
    "bit-vector": Kind("sutura.succinct", "BitVector", "a bit vector"),
    "circular": Kind("sutura._words.index", "WordIndex", "a word index"),
    "elias-fano": Kind("sutura.succinct", "EliasFano", "an Elias-Fano sequence"),
    "fm": Kind("sutura._index.index", "Index", "a sequence index"),
    "grammar": Kind("sutura._index.index", "Index", "a sequence index"),
    "kmer-counts": Kind("sutura._kmers.counts", "KmerCounts", "a k-mer dictionary"),
    "kmer-set": Kind("sutura._sets.kmer_set", "KmerSet", "a k-mer set"),
    "packed-ints": Kind("sutura.succinct", "PackedInts", "packed integers"),
    "pages": Kind("sutura._pages.archive", "PageArchive", "an archive of pages"),
    "permuterm": Kind("sutura._words.index", "WordIndex", "a word index"),
    "runs": Kind("sutura._index.index", "Index", "a sequence index"),
    "trie": Kind("sutura._words.index", "WordIndex", "a word index"),
    "wavelet-matrix": Kind("sutura.succinct", "WaveletMatrix", "a wavelet matrix"),
}


def open(path: FilePath, *, threads: int | None = None) -> Any:
    """Any file that sutura wrote, memory-mapped, as an object of the class that saved it."""
    return load(Container.open(file_path(path)), object, threads=threads)


def load(
    container: Container,
    expected: type[T] | tuple[type[T], ...],
    needed: str = "",
    *,
    threads: int | None = None,
) -> T:
    """The object in `container`, which must be an `expected`. `needed` is what messages call that."""
    found = _class_of(container)
    if not issubclass(found, expected):
        needed = needed or " or ".join(map(describe, expected if isinstance(expected, tuple) else [expected]))
        raise FormatError(f"{container.file}: holds {describe(found)}, but {needed} is needed here")
    made: Any = found
    # The others take no threads to open.
    loaded: T = (
        made._from_container(container, threads)
        if issubclass(made, Stored)
        else made._from_container(container)
    )
    return loaded


def describe(made: type) -> str:
    """What messages call an object of the class."""
    return next(kind.description for kind in KINDS.values() if kind.class_name == made.__name__)


def _class_of(container: Container) -> Any:
    kind = KINDS.get(container.kind)
    if kind is None:
        raise FormatError(
            f"{container.file}: is of the kind {container.kind!r}, which this sutura does not know; "
            "upgrade sutura"
        )
    return getattr(import_module(kind.module), kind.class_name)
