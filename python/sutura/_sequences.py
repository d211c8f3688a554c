"""Sequence files as iterables, and the one way that every function accepts sequences."""

import io
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Literal, NamedTuple, TypeAlias, get_args

from sutura._arguments import one_of
from sutura._errors import ArgumentError, ArgumentTypeError, warn
from sutura._native import Runner
from sutura._native.io import Source

Alphabet: TypeAlias = Literal["auto", "dna", "protein", "text"]
FilePath: TypeAlias = str | os.PathLike[str]
Symbols: TypeAlias = str | bytes | bytearray | memoryview
Sequences: TypeAlias = (
    Symbols | os.PathLike[str] | Mapping[str, Symbols] | Iterable[Symbols | tuple[str, Symbols]] | Source
)

_BATCH_BYTES = 1 << 20
_SUFFIXES = (".fa", ".fas", ".fasta", ".fna", ".faa", ".fq", ".fastq", ".txt", ".gz", ".bz2", ".xz", ".zst")


class Record(NamedTuple):
    """A named sequence. Bytes that are not UTF-8 are kept as `surrogateescape` keeps them."""

    name: str
    sequence: str


class SequenceFile:
    """What `read` returns. Each use reads the file anew, so it holds nothing and pickles."""

    def __init__(self, path: FilePath, alphabet: Alphabet, raw: bool) -> None:
        check_alphabet(alphabet, raw)
        self.path = file_path(path)
        self.alphabet = alphabet
        self.raw = raw

    def __iter__(self) -> Iterator[Record]:
        records, runner = source(self), Runner()
        while batch := records.read_batch(_BATCH_BYTES, runner):
            yield from map(Record._make, zip(batch.names(), batch.sequences(), strict=True))
        warn_if_empty(records)

    def __repr__(self) -> str:
        return f"sutura.read({self.path!r}, alphabet={self.alphabet!r}, raw={self.raw})"


def read(path: FilePath, *, alphabet: Alphabet = "auto", raw: bool = False) -> SequenceFile:
    """The records of a FASTA or FASTQ file, or of a file with one sequence a line, compressed or not.

    Nothing is read until the result is iterated or passed to a query, which streams it. `-` is standard
    input. `alphabet="dna"` or `"protein"` folds the letters as an index does, and `"auto"` leaves them
    for whatever takes them. With `raw`, the whole file is one record of text.

        for name, sequence in sutura.read("reads.fq.gz"): ...
    """
    return SequenceFile(path, alphabet, raw)


def file_path(path: FilePath) -> str:
    """The path as a string, or an error of ours."""
    try:
        return os.fsdecode(path)
    except TypeError:
        raise ArgumentTypeError(f"a path must be str or os.PathLike, not {type(path).__name__}") from None


def check_alphabet(alphabet: str, raw: bool = False) -> None:
    """Refuse an unknown alphabet, and one that contradicts `raw`."""
    one_of("alphabet", alphabet, get_args(Alphabet))
    if raw and alphabet not in ("auto", "text"):
        raise ArgumentError(f"raw input is text, so its alphabet cannot be {alphabet}; drop one of the two")


def named_alphabet(alphabet: Alphabet, inputs: Iterable[object]) -> Alphabet:
    """The one alphabet that a call and the `read` files among its inputs name, or `auto` if none does."""
    check_alphabet(alphabet)
    for file in inputs:
        if isinstance(file, SequenceFile) and (own := "text" if file.raw else file.alphabet) != "auto":
            if alphabet not in ("auto", own):
                raise ArgumentError(
                    f"{file.path}: is read as {own}, so its alphabet cannot be {alphabet}; name one alphabet"
                )
            alphabet = own
    return alphabet


def unless_auto(alphabet: Alphabet) -> str | None:
    """The alphabet as kernels take it."""
    return None if alphabet == "auto" else alphabet


def source(sequences: Sequences, label: str = "queries") -> Source:
    """One sequence or a batch, as kernels take it. Messages call what is not a file `label`.

    A string is a sequence, never a path: paths come as `os.PathLike` or through `read`.
    """
    if isinstance(sequences, str | bytes | bytearray | memoryview | Record):
        return Source.of_items(iter((sequences,)), label, True)
    if isinstance(sequences, Source):
        return sequences
    if isinstance(sequences, SequenceFile):
        return Source.open(sequences.path, sequences.raw, unless_auto(sequences.alphabet))
    if isinstance(sequences, os.PathLike):
        return Source.open(file_path(sequences))
    if isinstance(sequences, io.IOBase):
        # Its lines, headers and all, would pass for sequences.
        raise ArgumentTypeError(f"{label}: an open file is not sequences; pass sutura.read(path)")
    try:
        items = iter(sequences.items() if isinstance(sequences, Mapping) else sequences)
    except TypeError:
        raise ArgumentTypeError(
            f"{label}: give a sequence, an iterable or dict of them, or sutura.read(path), "
            f"not {type(sequences).__name__}"
        ) from None
    return Source.of_items(items, label, False)


def warn_if_empty(records: Source) -> None:
    """Warn if a file that has been read to its end held no records. An empty list is no surprise."""
    if records.is_file and not records.records:
        warn(f"{records.file}: holds no records")


def open_sequences(sequences: Sequences, alphabet: Alphabet) -> tuple[Source, Alphabet]:
    """The argument `sequences` of a call, and the alphabet that the call or its `read` names."""
    alphabet = named_alphabet(alphabet, [sequences])
    refuse_path(sequences, alphabet)
    return source(sequences, "sequences"), alphabet


@contextmanager
def open_queries(queries: Sequences, alphabet: str) -> Iterator[Source]:
    """Queries for an index of `alphabet`. Warns afterwards if they were a file without records."""
    refuse_path(queries, alphabet)
    yield (batch := source(queries))
    warn_if_empty(batch)


def refuse_path(sequences: Sequences, alphabet: str) -> None:
    """A file's name would pass for a sequence that matches nothing."""
    if isinstance(sequences, str) and alphabet != "text" and sequences[-8:].lower().endswith(_SUFFIXES):
        raise ArgumentError(
            f"{sequences[-200:]!r} is a file's name, but a str is a sequence; pass sutura.read(path)"
        )
