"""Opens a sutura file as the class that its kind calls for."""

from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from sutura._errors import FormatError
from sutura._native.io import Container
from sutura._sequences import FilePath, file_path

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


def open(path: FilePath) -> Any:
    """Any file that sutura wrote, memory-mapped, as an object of the class that saved it."""
    container = Container.open(file_path(path))
    return _class_of(container)._from_container(container)


def check_kind(container: Container, expected: type, description: str) -> None:
    """Refuse a container that does not hold an `expected`, known to users as `description`."""
    if not issubclass(_class_of(container), expected):
        raise FormatError(
            f"{container.file}: holds {KINDS[container.kind].description}, but {description} is needed here"
        )


def load(container: Container, expected: type[T], description: str) -> T:
    """The object in `container`, whose kind is checked as by `check_kind`."""
    check_kind(container, expected, description)
    loaded: T = _class_of(container)._from_container(container)
    return loaded


def _class_of(container: Container) -> Any:
    kind = KINDS.get(container.kind)
    if kind is None:
        raise FormatError(
            f"{container.file}: is of the kind {container.kind!r}, which this sutura does not know; "
            "upgrade sutura"
        )
    return getattr(import_module(kind.module), kind.class_name)
