"""The class `KmerCounts`."""

from collections.abc import ItemsView, Iterable, Iterator, Mapping, ValuesView
from contextlib import ExitStack
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, Self, SupportsIndex, TypeAlias, overload

from sutura import _open
from sutura._arguments import one_of
from sutura._errors import ArgumentError, ArgumentTypeError, UnknownNameError
from sutura._kmers.counting import Input, weighted_strings
from sutura._native import kmers as native
from sutura._native.counting import write_kff
from sutura._native.io import Container, Output
from sutura._native.sets import Masked
from sutura._paths import check_outputs
from sutura._progress import runner
from sutura._sequences import (
    FilePath,
    Record,
    SequenceFile,
    Sequences,
    Symbols,
    file_path,
    open_queries,
    refuse_path,
    source,
)
from sutura._stored import Stored

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

Kmers: TypeAlias = "Sequences | NDArray[Any]"

DESCRIPTION = _open.KINDS["kmer-counts"].description
ONE_KMER = (str, bytes, bytearray, memoryview)
_ENTRIES_A_CALL = 1 << 12


class KmerCounts(Stored, Mapping[str, int]):
    """An exact, read-only mapping from k-mers to their counts, in a few bits a k-mer.

    Make one with `build`, `from_sequences`, `sutura.open` or `sutura.merge`. Unless it is `forward_only`, a
    k-mer and its reverse complement are one key, which is spelt as the alphabetically smaller. Case does
    not matter, U is T, and a k-mer with any other letter is absent. One of the wrong length is an error.

    A batch of k-mers is a list, `sutura.read(path)`, or a NumPy array: of strings, or for k up to 32 of
    integers in base 4, with A=0 C=1 G=2 T=3 and the first base as the highest digit.
    `threads=None` means all the cores available.
    """

    _NATIVE, _NAME = native.Dictionary, "the dictionary"
    _native: native.Dictionary

    def __init__(self, *_: object) -> None:
        raise ArgumentTypeError("make one with KmerCounts.build, KmerCounts.from_sequences or sutura.open")

    @classmethod
    def _open(cls, path: FilePath, threads: int | None) -> Self:
        container = Container.open(file_path(path))
        _open.check_kind(container, KmerCounts, DESCRIPTION)
        return cls._from_container(container, threads)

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
        return cls._build(paths, k, forward_only, min_count, memory, threads)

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
        """Count the k-mers of a string, or of a list or dict of them."""
        refuse_path(sequences, "dna")
        return cls._build([source(sequences, "sequences")], k, forward_only, min_count, memory, threads)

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
        strings = weighted_strings(inputs, k, bool(forward_only), min_count, memory, threads)
        ordered = native.Ordered.fewest_runs(strings, runner(threads, "Ordering strings"))
        table = native.Table(ordered, runner(threads, "Hashing k-mers"))
        weights = native.Weights(ordered, runner(threads, "Encoding counts"))
        return cls._wrap(native.Dictionary(table, weights))

    @property
    def k(self) -> int:
        """The length of a k-mer."""
        return self._native.k

    @property
    def forward_only(self) -> bool:
        """Whether a k-mer and its reverse complement are counted apart."""
        return not self._native.canonical

    def __len__(self) -> int:
        """The number of distinct k-mers."""
        return self._native.kmers

    def __getitem__(self, kmer: Symbols) -> int:
        if count := native.count_of(self._native, letters_of(kmer)):
            return count
        raise UnknownNameError(f"{self._native.file}: does not hold {kmer!r}")

    def __contains__(self, kmer: object) -> bool:
        return native.id_of(self._native, letters_of(kmer)) >= 0

    def __iter__(self) -> Iterator[str]:
        """The k-mers in the order of their ids."""
        return (kmer for kmer, _ in self._entries())

    def items(self) -> ItemsView[str, int]:
        """Each k-mer and its count, in the order of their ids."""
        return _Items(self)

    def values(self) -> ValuesView[int]:
        """The counts in the order of their ids."""
        return _Values(self)

    def _entries(self) -> Iterator[tuple[str, int]]:
        for start in range(0, len(self), _ENTRIES_A_CALL):
            end = min(start + _ENTRIES_A_CALL, len(self))
            yield from zip(*native.entries(self._native, start, end), strict=True)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        if isinstance(other, KmerCounts) and (self.k, self.forward_only) != (other.k, other.forward_only):
            return False
        # Mapping's own would make a dict of each side.
        return len(self) == len(other) and all(other.get(kmer) == count for kmer, count in self._entries())

    def __repr__(self) -> str:
        strands = "forward" if self.forward_only else "canonical"
        return f"<sutura.KmerCounts of {len(self):,} {strands} {self.k}-mers>"

    def _statistics(self, threads: int | None) -> dict[str, Any]:
        dictionary, rows = self._native, self._histogram(threads)
        return {
            "k": self.k,
            "strands": 2 - self.forward_only,
            "kmers": len(self),
            "total_count": sum(count * kmers for count, kmers in rows),
            "largest_count": rows[-1][0] if rows else 0,
            "distinct_counts": len(rows),
            "count_runs": dictionary.weights.runs,
            "strings": dictionary.string_count,
            "minimizer_length": dictionary.m,
            "minimizers": dictionary.minimizers,
            "heavy_kmers": dictionary.heavy_kmers,
        }

    @overload
    def count(self, kmers: Symbols, *, threads: int | None = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def count(self, kmers: Kmers, *, threads: int | None = None) -> "NDArray[np.uint64]": ...
    def count(self, kmers: Kmers, *, threads: int | None = None) -> "int | NDArray[np.uint64]":
        """The count of a k-mer, which is 0 if it is absent, or an array of that for a batch."""
        if isinstance(kmers, ONE_KMER):
            return native.count_of(self._native, letters_of(kmers))
        from sutura._kmers import batches

        return batches.find(self._native, kmers, True, runner(threads, "Looking up"))

    @overload
    def lookup(self, kmers: Symbols, *, threads: int | None = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def lookup(self, kmers: Kmers, *, threads: int | None = None) -> "NDArray[np.int64]": ...
    def lookup(self, kmers: Kmers, *, threads: int | None = None) -> "int | NDArray[np.int64]":
        """The id of a k-mer, which is -1 if it is absent, or an array of that for a batch.

        Ids run from 0 to `len(self) - 1`, along the strings that `write_dump` gives.
        """
        if isinstance(kmers, ONE_KMER):
            return native.id_of(self._native, letters_of(kmers))
        from sutura._kmers import batches

        return batches.find(self._native, kmers, False, runner(threads, "Looking up")).view("int64")

    @overload
    def access(self, ids: "int | np.integer[Any]", *, threads: int | None = None) -> str: ...
    @overload
    def access(self, ids: "ArrayLike", *, threads: int | None = None) -> "NDArray[np.bytes_]": ...
    def access(self, ids: "SupportsIndex | ArrayLike", *, threads: int | None = None) -> Any:
        """The k-mer that has an id, or for a batch an array of byte strings."""
        if isinstance(ids, int) and 0 <= ids < len(self):
            return native.entries(self._native, ids, ids + 1)[0][0]
        from sutura._kmers import batches

        kmers = batches.access(self._native, ids, runner(threads, "Spelling k-mers"))
        return kmers if kmers.ndim else kmers.item().decode()

    @overload
    def query(self, queries: Symbols | Record, *, threads: int | None = None) -> "NDArray[np.uint64]": ...  # type: ignore[overload-overlap]
    @overload
    def query(self, queries: Sequences, *, threads: int | None = None) -> "list[NDArray[np.uint64]]": ...
    def query(self, queries: Sequences, *, threads: int | None = None) -> Any:
        """The count of each window of a sequence, as an array. A batch gives a list of those.

        This is several times as fast as looking the windows up one by one.
        """
        with open_queries(queries, "dna") as batch:
            counts, ends = native.query(self._native, batch, runner(threads, "Querying"))
        return counts if batch.single else [counts[start:end] for start, end in pairwise([0, *ends])]

    def histogram(self) -> "dict[str, NDArray[np.uint64]]":
        """The columns count and kmers: each count that occurs, rising, and how many k-mers have it."""
        import numpy as np

        counts, kmers = np.array(self._histogram(None), np.uint64).reshape(-1, 2).T.copy()
        return {"count": counts, "kmers": kmers}

    def _histogram(self, threads: int | None) -> list[tuple[int, int]]:
        return self._native.weights.histogram(runner(threads, "Tallying counts"))

    def write_query(
        self, queries: Sequences, output: FilePath, *, per_kmer: bool = False, threads: int | None = None
    ) -> None:
        """Stream what `sutura kmers query` prints to the file `output`, or to standard output for `-`."""
        with open_queries(queries, "dna") as batch, Output(file_path(output)) as lines:
            native.write_query(self._native, batch, bool(per_kmer), lines, runner(threads, "Querying"))

    def write_dump(
        self,
        output: FilePath,
        *,
        format: Literal["tsv", "strings", "superstring", "kff"] = "tsv",
        threads: int | None = None,
    ) -> None:
        """Write every k-mer and its count: as a table, as FASTA with BCALM's headers, or as KFF.

        `superstring` writes the k-mers alone, as mask-cased FASTA.
        """
        one_of("format", format, ("tsv", "strings", "superstring", "kff"))
        with Output(file_path(output)) as file:
            writing = runner(threads, f"Writing {file.file}")
            if format == "tsv":
                native.write_table(self._native, file, writing)
            elif format == "strings":
                native.write_strings(self._native, file, writing)
            elif format == "superstring":
                Masked.greedy(self._native.strings(writing), writing).write(file, writing)
            elif file.is_terminal:
                raise ArgumentError("KFF is not text; write it to a file or a pipe")
            else:
                write_kff(self._native.strings(writing), file, writing)

    def write_histogram(
        self, output: FilePath, *, plot: FilePath | None = None, threads: int | None = None
    ) -> None:
        """Write what `sutura kmers histo` prints, and draw it into the picture file `plot`."""
        rows = self._histogram(threads)
        with ExitStack() as stack:
            if plot is not None:
                check_outputs(file_path(output), file_path(plot), "the plot")
                from sutura._kmers.plot import draw
                from sutura._plot import picture_format

                picture = draw(rows, self.k, picture_format(file_path(plot)))
                stack.enter_context(Output(file_path(plot))).write(picture)
            with Output(file_path(output)) as lines:
                lines.write("".join(f"{count}\t{kmers}\n" for count, kmers in rows).encode())


class _Items(ItemsView[str, int]):
    _mapping: KmerCounts

    def __iter__(self) -> Iterator[tuple[str, int]]:
        return self._mapping._entries()


class _Values(ValuesView[int]):
    _mapping: KmerCounts

    def __iter__(self) -> Iterator[int]:
        return (count for _, count in self._mapping._entries())


def letters_of(kmer: object) -> bytes:
    if isinstance(kmer, str):
        return kmer.encode("ascii", "replace")
    if isinstance(kmer, bytes | bytearray | memoryview):
        return bytes(kmer)
    raise ArgumentTypeError(f"a k-mer must be str or bytes, not {type(kmer).__name__}")
