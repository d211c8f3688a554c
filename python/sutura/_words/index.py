"""A compressed set of words, or of circular sequences."""

import operator
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, Self, SupportsIndex, TypeAlias, get_args, overload

from sutura._arguments import one_of
from sutura._errors import ArgumentError, ArgumentTypeError, RangeError, warn
from sutura._native import words as native
from sutura._native.io import Output, Source
from sutura._paths import check_inputs
from sutura._progress import runner
from sutura._sequences import (
    Alphabet,
    FilePath,
    SequenceFile,
    Sequences,
    check_alphabet,
    file_path,
    open_sequences,
    source,
    unless_auto,
    warn_if_empty,
)
from sutura._stored import Stored

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Kind: TypeAlias = Literal["trie", "permuterm", "circular"]
Word: TypeAlias = str | bytes


class WordIndex(Stored):
    r"""A set of words that is searched in compressed form, and grows by `sutura.merge`.

    A `trie` is the smallest, and answers `abc` and `ab*`. A `permuterm` index answers stars anywhere. A
    `circular` one finds a piece that may wrap round the end of a word. If it holds sequences with names,
    the names stand for them in every result. `\*` is a literal star.

        words = sutura.WordIndex.from_words(["unable", "usable", "unstable"], kind="permuterm")
        words.find("un*able")  # ["unable", "unstable"]
    """

    _NATIVE, _NAME = native.Words, "the word index"
    _MAKERS = "WordIndex.build, WordIndex.from_words, WordIndex.from_sequences or sutura.open"
    _native: native.Words

    @classmethod
    def build(
        cls,
        *paths: FilePath | SequenceFile,
        kind: Kind = "trie",
        alphabet: Alphabet = "auto",
        threads: int | None = None,
    ) -> Self:
        """Index files of one word a line, in UTF-8. A circular index also takes FASTA, in `alphabet`."""
        if not paths:
            raise ArgumentError("there is nothing to index; give at least one file")
        check_inputs(paths)
        return cls._of_files(paths, kind, alphabet, threads)

    @classmethod
    def _of_files(
        cls,
        inputs: Iterable[FilePath | SequenceFile | Source],
        kind: Kind,
        alphabet: Alphabet,
        threads: int | None,
    ) -> Self:
        collector = _collector(kind, alphabet)
        for given in inputs:
            if isinstance(given, SequenceFile | Source):
                records = source(given)
                are_named = kind == "circular" and records.format != "lines"
                collector.add(records, are_named, runner(threads, "Reading"))
                warn_if_empty(records)
                continue
            file, count, is_fasta = collector.add_file(file_path(given), runner(threads, "Reading"))
            if is_fasta:
                message = "starts like FASTA, but each line is taken as a word; --kind circular reads records"
                warn(f"{file}: {message}")
            elif not count:
                warn(f"{file}: holds no words")
        return cls._wrap(collector.finish(runner(threads, "Indexing")))

    @classmethod
    def from_words(cls, words: Iterable[Word], *, kind: Kind = "trie", threads: int | None = None) -> Self:
        """Index words in memory, which may repeat and need no order."""
        if isinstance(words, str | bytes | os.PathLike):
            raise ArgumentTypeError("give a list of words here, or pass a path to WordIndex.build")
        return cls._of_records(_words(words), False, _collector(kind, "auto"), threads)

    @classmethod
    def from_sequences(
        cls, sequences: Sequences, *, alphabet: Alphabet = "auto", threads: int | None = None
    ) -> Self:
        """A circular index of named sequences, such as a dict of plasmids."""
        records, alphabet = open_sequences(sequences, alphabet)
        return cls._of_records(records, True, _collector("circular", alphabet), threads)

    @classmethod
    def _of_records(
        cls, records: Source, are_named: bool, collector: native.Collector, threads: int | None
    ) -> Self:
        collector.add(records, are_named, runner(threads, "Reading"))
        warn_if_empty(records)
        return cls._wrap(collector.finish(runner(threads, "Indexing")))

    @property
    def kind(self) -> Kind:
        """`trie`, `permuterm` or `circular`."""
        return self._native.kind

    @property
    def alphabet(self) -> Literal["dna", "protein", "text"] | None:
        """The alphabet of its named sequences, or None if it holds words."""
        return self._native.alphabet

    def __len__(self) -> int:
        return len(self._native)

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str | bytes) and self._native.id_of(_encoded("a word", word)) >= 0

    def __iter__(self) -> Iterator[str]:
        return iter(self.find("*"))

    def __repr__(self) -> str:
        return f"<sutura.WordIndex of {len(self):,} {'records' if self.alphabet else 'words'}, {self.kind}>"

    def _statistics(self, threads: int | None) -> dict[str, Any]:
        held = {"records": len(self), "alphabet": self.alphabet} if self.alphabet else {"words": len(self)}
        return {**held, **dict(self._native.statistics())}

    def find(self, pattern: Word, *, forward_only: bool = False, threads: int | None = None) -> list[str]:
        """The words that match, in the order of their bytes. DNA is searched on both strands."""
        return self._native.find(self._pattern(pattern), bool(forward_only), runner(threads, "Searching"))

    def count(self, pattern: Word, *, forward_only: bool = False, threads: int | None = None) -> int:
        """How many words `find` would give."""
        return self._native.count(self._pattern(pattern), bool(forward_only), runner(threads, "Searching"))

    def _pattern(self, pattern: Word) -> bytes:
        encoded = _encoded("a pattern", pattern)
        # Restriction sites are often written with ambiguity codes, and silence would pass for absence.
        if self.alphabet == "dna" and (odd := encoded.translate(None, b"ACGTUacgtu*")):
            message = f"only A, C, G, T and U match in DNA, so {chr(odd[0])!r} matches nothing"
            warn(message)
        return encoded

    def _write_found(self, pattern: Word, forward_only: bool, output: Output, threads: int | None) -> None:
        self._native.write_found(self._pattern(pattern), forward_only, output, runner(threads, "Searching"))

    @overload
    def lookup(self, words: Word, *, threads: int | None = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def lookup(
        self, words: Iterable[Word] | os.PathLike[str], *, threads: int | None = None
    ) -> "NDArray[np.int64]": ...
    def lookup(self, words: Any, *, threads: int | None = None) -> "int | NDArray[np.int64]":
        """The id of a word, from 0 to `len(self) - 1`, or -1. A batch, or a `Path` of lines, gives an array.

        A star is an ordinary character here. Merging changes the ids.
        """
        if isinstance(words, str | bytes):
            return self._native.id_of(_encoded("a word", words))
        if isinstance(words, os.PathLike):
            return self._native.ids_in(file_path(words), runner(threads, "Searching"))
        return self._native.ids_of(_words(words), runner(threads, "Searching"))

    @overload
    def access(self, ids: int, *, threads: int | None = None) -> str: ...
    @overload
    def access(self, ids: Iterable[SupportsIndex], *, threads: int | None = None) -> list[str]: ...
    def access(self, ids: Any, *, threads: int | None = None) -> str | list[str]:
        """The word that has an id, or a list of those that have each of a batch."""
        is_batch = isinstance(ids, Iterable) and getattr(ids, "ndim", 1) > 0
        try:
            numbers = list(map(operator.index, ids if is_batch else [ids]))
        except TypeError as error:
            raise ArgumentTypeError(f"ids must be integers: {error}") from None
        for extreme in (min(numbers), max(numbers)) if numbers else ():
            if not 0 <= extreme < len(self):
                raise RangeError(f"{self._label}: holds {len(self)} words, so none has the id {extreme}")
        words = self._native.words(numbers, runner(threads, "Spelling"))
        return words if is_batch else words[0]


def _collector(kind: Kind, alphabet: Alphabet) -> native.Collector:
    check_alphabet(alphabet)
    return native.Collector(one_of("kind", kind, get_args(Kind)), unless_auto(alphabet))


def _words(words: Iterable[Word]) -> Source:
    """A dict gives its keys, as it does to `set`."""
    return source(words.keys() if isinstance(words, Mapping) else words, "words")


def _encoded(name: str, text: Word) -> bytes:
    if isinstance(text, bytes):
        return text
    if not isinstance(text, str):
        raise ArgumentTypeError(f"{name} must be str or bytes, not {type(text).__name__}")
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        return text.encode(errors="surrogatepass")  # which is not UTF-8, and so is no word
