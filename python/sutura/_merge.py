"""Merges files and objects of one kind, whichever that is."""

import os
from collections.abc import Sequence
from importlib import import_module
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar, get_args, overload

from sutura import _open
from sutura._archive.archive import Archive
from sutura._arguments import one_of
from sutura._errors import ArgumentError, FormatError
from sutura._index.index import Index
from sutura._kmers.counts import KmerCounts
from sutura._native.io import Container, Output, open_index_argument
from sutura._paths import can_reopen, check_inputs, ends
from sutura._sequences import Alphabet, FilePath, SequenceFile, check_alphabet, file_path
from sutura._sets.kmer_set import KmerSet
from sutura._stored import Stored
from sutura._words.index import WordIndex

Method: TypeAlias = Literal["auto", "gap", "rank"]
_Mergeable = TypeVar("_Mergeable", bound=Stored)

_MAGIC = b"\x89SUTURA\n"


class _Kind(NamedTuple):
    """How one class is merged: by `merge(inputs, threads, **options)` in a module."""

    module: str
    options: tuple[str, ...]
    # The one alphabet that it has, which may be named though it takes none.
    alphabet: str | None = None


_KINDS: dict[type, _Kind] = {
    Index: _Kind(
        "sutura._index.merge", ("origins", "method", "alphabet", "forward_only", "cluster", "work_folder")
    ),
    KmerCounts: _Kind("sutura._kmers.merge", ("forward_only",), "dna"),
    KmerSet: _Kind("sutura._sets.merge", ("forward_only",), "dna"),
    WordIndex: _Kind("sutura._words.merge", ("alphabet",)),
    Archive: _Kind("sutura._archive.merge", ("output",)),
}


@overload
def merge(
    first: _Mergeable,
    /,
    *inputs: _Mergeable | FilePath | SequenceFile,
    method: Method = "auto",
    alphabet: Alphabet = "auto",
    forward_only: bool = False,
    cluster: object = None,
    work_folder: FilePath | None = None,
    threads: int | None = None,
) -> _Mergeable: ...
@overload
def merge(
    *inputs: Stored | FilePath | SequenceFile,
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
    return run(
        inputs,
        None,
        threads,
        method=method,
        alphabet=alphabet,
        forward_only=forward_only,
        cluster=cluster,
        work_folder=work_folder,
    )


def run(inputs: Sequence[Any], output: Output | None, threads: int | None, **options: Any) -> Any:
    """The merged object, unless there is an `output` to write it to. The options are those of `merge`."""
    one_of("method", options["method"], get_args(Method))
    check_alphabet(options["alphabet"])
    if not inputs:
        raise ArgumentError("there is nothing to merge; give at least one index or dictionary")
    check_inputs(inputs)
    # What the other inputs are taken for depends on the kind, and a pipe cannot be looked at twice.
    opened = [_loaded(Container.open(given), threads) if _is_ours(given) else given for given in inputs]
    if (made := _class_of(opened, options)) is not Archive:
        opened = [_as_sequences(given, made, threads) for given in opened]
    kind, options = _KINDS[_class_of(opened, options)], options | {"origins": inputs, "output": output}
    merged = import_module(kind.module).merge(
        opened, threads, **{name: options[name] for name in kind.options}
    )
    # An archive goes to the output as it is made.
    return merged if output is None or merged is None else merged._write(output, threads)


def _class_of(opened: Sequence[Any], options: dict[str, Any]) -> type:
    """The one class of the objects among `opened`, if it takes the options. Without any, `Index`."""
    built = [given for given in opened if type(given) in _KINDS]
    if not built:
        return Index
    made, file = type(built[0]), built[0]._label
    kind, holds = _KINDS[made], _open.describe(made)
    for other in built:
        if type(other) is not made:
            raise FormatError(
                f"{other._label}: holds {_open.describe(type(other))}, but {file} holds {holds}; "
                "only files of one kind can be merged"
            )
    asked = {
        "method": options["method"] != "auto" and "a method",
        "cluster": options["cluster"] is not None and "a cluster",
        "forward_only": options["forward_only"] and "a choice of strands",
        "alphabet": options["alphabet"] not in ("auto", kind.alphabet) and "an alphabet",
    }
    if refused := [words for name, words in asked.items() if words and name not in kind.options]:
        raise ArgumentError(f"{file}: {holds} merges without {' or '.join(refused)}")
    return made


def _is_ours(given: Any) -> bool:
    """Either end of a container tells it, so that a damaged one does not pass for a file to add."""
    return isinstance(given, str | os.PathLike) and _MAGIC in ends(os.fsdecode(given), len(_MAGIC))


def _loaded(container: Container, threads: int | None) -> Any:
    needed = "a sequence index, a word index, k-mers or an archive"
    return _open.load(container, tuple(_KINDS), needed, threads=threads)


def _as_sequences(given: Any, made: type, threads: int | None) -> Any:
    """A path as it is or as the pipe that is now open, if it holds sequences; or the object in a pipe."""
    if type(given) in _KINDS or isinstance(given, SequenceFile):
        return given
    path = file_path(given)
    try:
        opened = open_index_argument(path)
    except FormatError as error:
        # Lines are refused as everywhere, since a damaged index would pass for them.
        if made is not WordIndex or "not a sutura file" not in str(error):
            raise
        raise FormatError(f"{error}; a list of words goes through `sutura words build` first") from None
    if isinstance(opened, Container):
        return _loaded(opened, threads)
    return path if can_reopen(path) else opened
