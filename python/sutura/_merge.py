"""Merges files and objects of one kind, whichever that is."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple, overload

from sutura import _open
from sutura._archive.archive import Archive
from sutura._arguments import one_of
from sutura._errors import ArgumentError, FormatError
from sutura._index.index import Index
from sutura._kmers.counts import KmerCounts
from sutura._native.io import Container, Output, Source, open_index_argument
from sutura._paths import ends
from sutura._sequences import Alphabet, FilePath, SequenceFile, check_alphabet, file_path
from sutura._sets.kmer_set import KmerSet
from sutura._stored import Stored
from sutura._words.index import WordIndex

Method = Literal["auto", "gap", "rank"]

_MAGIC = b"\x89SUTURA\n"


class Request(NamedTuple):
    """The arguments of `merge`. With an `output`, the result goes there."""

    inputs: Sequence[Any]
    method: Method
    alphabet: Alphabet
    forward_only: bool
    cluster: object
    work_folder: FilePath | None
    threads: int | None
    output: Output | None = None


@overload
def merge(first: Archive, /, *inputs: Archive | FilePath, threads: int | None = None) -> Archive: ...
@overload
def merge(
    first: KmerCounts,
    /,
    *inputs: KmerCounts | FilePath | SequenceFile,
    forward_only: bool = False,
    threads: int | None = None,
) -> KmerCounts: ...
@overload
def merge(
    first: KmerSet,
    /,
    *inputs: KmerSet | FilePath | SequenceFile,
    forward_only: bool = False,
    threads: int | None = None,
) -> KmerSet: ...
@overload
def merge(
    first: WordIndex,
    /,
    *inputs: WordIndex | FilePath | SequenceFile,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> WordIndex: ...
@overload
def merge(
    first: Index,
    /,
    *inputs: Index | FilePath | SequenceFile,
    method: Method = "auto",
    alphabet: Alphabet = "auto",
    forward_only: bool = False,
    cluster: object = None,
    work_folder: FilePath | None = None,
    threads: int | None = None,
) -> Index: ...
@overload
def merge(
    *inputs: Index | KmerCounts | KmerSet | WordIndex | FilePath | SequenceFile,
    method: Method = "auto",
    alphabet: Alphabet = "auto",
    forward_only: bool = False,
    cluster: object = None,
    work_folder: FilePath | None = None,
    threads: int | None = None,
) -> Any: ...
def merge(
    *inputs: Any,
    method: Method = "auto",
    alphabet: Alphabet = "auto",
    forward_only: bool = False,
    cluster: object = None,
    work_folder: FilePath | None = None,
    threads: int | None = None,
) -> Any:
    """Merge sequence indexes, word indexes or k-mer dictionaries, byte for byte as if built at once.

    An input is an object, or the path of a sutura file or of FASTA or FASTQ. Sequences are indexed or
    counted first, with the settings of the other inputs; on their own they give an index.

    An index has all the inputs' records in order. The first kind that was asked for by name is kept, and so
    is an LCP array. `method` changes only the time taken. `cluster` and `work_folder` are as in
    `Index.build`. Dictionaries add their counts, k-mer sets and word indexes give their union, and none of
    them takes these three.

    If one input is an archive, the result is an archive of its files and of all the others, in order.
    """
    return run(Request(inputs, method, alphabet, forward_only, cluster, work_folder, threads))


def run(request: Request) -> Any:
    """The merged object, unless the request has an output."""
    inputs, threads = request.inputs, request.threads
    one_of("method", request.method, ("auto", "gap", "rank"))
    check_alphabet(request.alphabet)
    if not inputs:
        raise ArgumentError("there is nothing to merge; give at least one index or dictionary")
    if sum(isinstance(given, str) and given == "-" for given in inputs) > 1:
        raise ArgumentError("standard input can be read only once; give - at most once")
    # What the other inputs are taken for depends on the kind, and a pipe cannot be looked at twice.
    opened = [_loaded(Container.open(given), threads) if _is_ours(given) else given for given in inputs]
    kind = _kind_of(opened, request)
    opened = [given if type(given) in _KINDS else kind.open(given, threads) for given in opened]
    merged = _kind_of(opened, request).merge(opened, request)
    if request.output is None or merged is None:
        return merged
    return merged._write(request.output, threads)


def _kind_of(opened: Sequence[Any], request: Request) -> "_Kind":
    """The one kind of the objects among `opened`, if it goes with the request. Without any, an index."""
    built = [given for given in opened if type(given) in _KINDS]
    if not built:
        return _KINDS[Index]
    kind, file = _KINDS[type(built[0])], _file(built[0])
    for other in built:
        if _KINDS[type(other)] is not kind:
            raise FormatError(
                f"{_file(other)}: holds {_KINDS[type(other)].holds}, but {file} holds {kind.holds}; "
                "only files of one kind can be merged"
            )
    asked = {
        "a method": request.method != "auto",
        "a cluster": request.cluster is not None,
        "a choice of strands": request.forward_only,
        "an alphabet": request.alphabet not in ("auto", kind.alphabet),
    }
    if refused := [option for option, is_asked in asked.items() if is_asked and option not in kind.takes]:
        raise ArgumentError(f"{file}: {kind.holds} merges without {' or '.join(refused)}")
    return kind


def _file(built: Any) -> str:
    file: str = (built._native.container if isinstance(built, Archive) else built._native).file
    return file


def _is_ours(given: Any) -> bool:
    """Either end of a container tells it, so that a damaged one does not pass for a file to add."""
    return isinstance(given, str | os.PathLike) and _MAGIC in ends(os.fsdecode(given), len(_MAGIC))


def _loaded(container: Container, threads: int | None) -> Any:
    known = _open.KINDS.get(container.kind)
    made: Any = next((made for made in _KINDS if known and made.__name__ == known.class_name), Index)
    _open.check_kind(container, made, "a sequence index, a word index, k-mers or an archive")
    return (
        made._from_container(container, threads)
        if issubclass(made, Stored)
        else made._from_container(container)
    )


def _as_sequences(given: FilePath | SequenceFile, threads: int | None) -> Any:
    """Sequences, as they were given or as the pipe that is now open; or the sutura file that a pipe held."""
    if isinstance(given, SequenceFile):
        return given
    path = file_path(given)
    opened: Container | Source = open_index_argument(path)
    if isinstance(opened, Container):
        return _loaded(opened, threads)
    # A pipe cannot be opened again, but thousands of files cannot all stay open.
    return path if path != "-" and Path(path).is_file() else opened


def _as_more_words(given: FilePath | SequenceFile, threads: int | None) -> Any:
    """Lines are refused as everywhere, since a damaged index would pass for them."""
    try:
        return _as_sequences(given, threads)
    except FormatError as error:
        if "not a sutura file" not in str(error):
            raise
        raise FormatError(f"{error}; a list of words goes through `sutura words build` first") from None


def _indexes(opened: list[Any], request: Request) -> Index:
    from sutura._index.merge import merge as merge_indexes

    inputs, method, alphabet, forward_only, cluster, work_folder, threads, _ = request
    pairs = list(zip(opened, inputs, strict=True))
    return merge_indexes(pairs, method, alphabet, forward_only, cluster, work_folder, threads)


def _dictionaries(opened: list[Any], request: Request) -> KmerCounts:
    from sutura._kmers.merge import merge

    return merge(opened, request.forward_only, request.threads)


def _sets(opened: list[Any], request: Request) -> KmerSet:
    from sutura._sets.merge import merge

    return merge(opened, request.forward_only, request.threads)


def _words(opened: list[Any], request: Request) -> WordIndex:
    from sutura._words.merge import merge

    return merge(opened, request.alphabet, request.threads)


def _archives(opened: list[Any], request: Request) -> Archive | None:
    from sutura._archive.merge import merge

    return merge(opened, request.output, request.threads)


class _Kind(NamedTuple):
    """How one class is merged."""

    holds: str
    # It returns None if it has written to the request's output as it went.
    merge: Callable[[list[Any], Request], Any]
    takes: tuple[str, ...] = ()
    # The one alphabet that it has, which may be named though it takes none.
    alphabet: str | None = None
    # For the inputs that are not sutura files.
    open: Callable[[Any, int | None], Any] = _as_sequences


_KINDS: dict[type, _Kind] = {
    Index: _Kind(
        "a sequence index", _indexes, ("a method", "a cluster", "a choice of strands", "an alphabet")
    ),
    KmerCounts: _Kind("a k-mer dictionary", _dictionaries, ("a choice of strands",), "dna"),
    KmerSet: _Kind("a k-mer set", _sets, ("a choice of strands",), "dna"),
    WordIndex: _Kind("a word index", _words, ("an alphabet",), open=_as_more_words),
    Archive: _Kind("an archive", _archives, open=lambda given, _: given),
}
