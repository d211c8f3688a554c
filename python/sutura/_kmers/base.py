"""What dictionaries, sets and masked superstrings share."""

from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, get_args, overload

from sutura._arguments import one_of
from sutura._errors import ArgumentError, ArgumentTypeError
from sutura._kmers.counting import Input
from sutura._native import Runner
from sutura._native.counting import Strings, write_kff
from sutura._native.io import Output
from sutura._progress import runner
from sutura._sequences import (
    FilePath,
    SequenceFile,
    Sequences,
    Symbols,
    file_path,
    open_queries,
    refuse_path,
    source,
)
from sutura._stored import Stored, Wrapper

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Kmers: TypeAlias = "Sequences | NDArray[Any]"
Format: TypeAlias = Literal["tsv", "strings", "superstring", "kff"]

ONE_KMER = (str, bytes, bytearray, memoryview)


class Counted(Wrapper):
    """Whatever is made by counting k-mers."""

    @classmethod
    def build(
        cls,
        *paths: FilePath | SequenceFile,
        k: int = 31,
        forward_only: bool = False,
        min_count: int = 1,
        memory: int | str | None = None,
        threads: int | None = None,
    ) -> Self:
        """Count the k-mers of files, and keep those that occur at least `min_count` times in all.

        A file holds sequences, or counts to add: BCALM unitigs, KFF, or a table of k-mers and counts.
        `memory`, in bytes or as in "12G", bounds the whole process, by default to what the machine allows.
        """
        if not paths:
            raise ArgumentError("there is nothing to count; give at least one file")
        return cls._build(paths, k, bool(forward_only), min_count, memory, threads)

    @classmethod
    def from_sequences(
        cls,
        sequences: Sequences,
        *,
        k: int = 31,
        forward_only: bool = False,
        min_count: int = 1,
        memory: int | str | None = None,
        threads: int | None = None,
    ) -> Self:
        """As `build`, for a string, or a list or dict of them."""
        refuse_path(sequences, "dna")
        return cls._build([source(sequences, "sequences")], k, bool(forward_only), min_count, memory, threads)

    @classmethod
    def _build(
        cls,
        inputs: Iterable[Input],
        k: int,
        forward_only: bool,
        min_count: int,
        memory: int | str | None,
        threads: int | None,
    ) -> Self:
        raise NotImplementedError

    @property
    def k(self) -> int:
        """The length of a k-mer."""
        return int(self._native.k)

    @property
    def forward_only(self) -> bool:
        """Whether a k-mer and its reverse complement are distinct."""
        return not self._native.canonical


class KmerIndex(Counted, Stored):
    """The queries of a dictionary and of a set."""

    # The native module that holds the kernels, which have the same names for both.
    _KERNELS: Any

    def __len__(self) -> int:
        """The number of distinct k-mers."""
        return int(self._native.kmers)

    def __contains__(self, kmer: object) -> bool:
        found: bool = self._KERNELS.id_of(self._native, letters_of(kmer)) >= 0
        return found

    def __repr__(self) -> str:
        return f"<sutura.{type(self).__name__} of {len(self):,} {self._strands} {self.k}-mers>"

    @property
    def _strands(self) -> str:
        return "forward-only" if self.forward_only else "canonical"

    def _check_strands(self, forward_only: bool) -> None:
        if forward_only and not self.forward_only:
            raise ArgumentError(f"{self._label}: holds both strands; build it again with --forward-only")

    def _statistics(self, threads: int | None) -> dict[str, Any]:
        return {"k": self.k, "strands": 2 - self.forward_only, "kmers": len(self)}

    @overload
    def lookup(self, kmers: Symbols, *, threads: int | None = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def lookup(self, kmers: Kmers, *, threads: int | None = None) -> "NDArray[np.int64]": ...
    def lookup(self, kmers: Kmers, *, threads: int | None = None) -> Any:
        """The id of a k-mer, from 0 to `len(self) - 1`, or -1 if it is absent. A batch gives an array."""
        if isinstance(kmers, ONE_KMER):
            return self._KERNELS.id_of(self._native, letters_of(kmers))
        return self._ids(kmers, runner(threads, "Looking up")).view("int64")

    def _ids(self, kmers: Kmers, looking: Runner) -> "NDArray[np.uint64]":
        raise NotImplementedError

    @overload
    def contains(self, kmers: Symbols, *, threads: int | None = None) -> bool: ...  # type: ignore[overload-overlap]
    @overload
    def contains(self, kmers: Kmers, *, threads: int | None = None) -> "NDArray[np.bool_]": ...
    def contains(self, kmers: Kmers, *, threads: int | None = None) -> "bool | NDArray[np.bool_]":
        """Whether it holds a k-mer, or an array of that for a batch."""
        return self.lookup(kmers, threads=threads) >= 0

    def _query(self, queries: Sequences, threads: int | None) -> Any:
        with open_queries(queries, "dna") as batch:
            found, ends = self._KERNELS.query(self._native, batch, runner(threads, "Querying"))
        return found if batch.single else [found[start:end] for start, end in pairwise([0, *ends])]

    def write_query(
        self, queries: Sequences, output: FilePath, *, per_kmer: bool = False, threads: int | None = None
    ) -> None:
        """Stream what `sutura kmers query` prints to the file `output`, or to standard output for `-`."""
        with open_queries(queries, "dna") as batch, Output(file_path(output)) as lines:
            self._KERNELS.write_query(self._native, batch, bool(per_kmer), lines, runner(threads, "Querying"))

    def write_dump(self, output: FilePath, *, format: Format = "tsv", threads: int | None = None) -> None:
        """Write every k-mer once, with any count: as a table, as FASTA with BCALM's headers, or as KFF.

        `superstring` writes the k-mers alone, as mask-cased FASTA.
        """
        one_of("format", format, get_args(Format))
        with Output(file_path(output)) as file:
            writing = runner(threads, f"Writing {file.file}")
            if format != "kff":
                self._dump(format, file, writing)
            elif file.is_terminal:
                raise ArgumentError("KFF is not text; write it to a file or a pipe")
            else:
                write_kff(self._strings(writing), file, writing)

    def _dump(self, format: Format, file: Output, writing: Runner) -> None:
        raise NotImplementedError

    def _strings(self, reading: Runner) -> Strings:
        raise NotImplementedError


def letters_of(kmer: object) -> bytes:
    """One k-mer as kernels take it."""
    if isinstance(kmer, str):
        return kmer.encode("ascii", "replace")
    if isinstance(kmer, bytes | bytearray | memoryview):
        return bytes(kmer)
    raise ArgumentTypeError(f"a k-mer must be str or bytes, not {type(kmer).__name__}")
