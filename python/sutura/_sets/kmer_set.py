"""The class `KmerSet`."""

from collections.abc import Iterable, Iterator, Set
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, overload

from sutura._arguments import one_of, whole_number
from sutura._errors import ArgumentError, ArgumentTypeError, warn
from sutura._kmers.counts import ONE_KMER, KmerCounts, Kmers, letters_of
from sutura._native import sets as native
from sutura._native.counting import write_kff
from sutura._native.io import Output
from sutura._progress import runner
from sutura._sequences import FilePath, Record, SequenceFile, Sequences, Symbols, file_path, open_queries
from sutura._sets import algebra, build
from sutura._sets.masked import MaskedSuperstring
from sutura._stored import Stored

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Operand: TypeAlias = Iterable[Symbols]


class KmerSet(Stored, Set[str]):
    """A read-only set of k-mers, in two to three bits each for a genome, with the operators of a `set`.

    Make one with `build`, `from_sequences`, `from_superstring` or `sutura.open`. K-mers and batches of them
    are as for `KmerCounts`. An operand is a `KmerSet`, a `KmerCounts` or any k-mers. A result keeps its
    operands' superstrings, so it is quick to make and may be far larger than it would be after `compact`.
    """

    _NATIVE, _NAME = native.Set, "the set"
    _native: native.Set

    def __init__(self, *_: object) -> None:
        raise ArgumentTypeError("make one with KmerSet.build, KmerSet.from_sequences or sutura.open")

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
        """The k-mers that `KmerCounts.build` would keep."""
        masked = MaskedSuperstring.build(
            *paths, k=k, forward_only=forward_only, min_count=min_count, memory=memory, threads=threads
        )
        return cls._wrap(build.index(masked._native, True, memory, threads))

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
        """The k-mers of a string, or of a list or dict of them."""
        masked = MaskedSuperstring.from_sequences(
            sequences, k=k, forward_only=forward_only, min_count=min_count, memory=memory, threads=threads
        )
        return cls._wrap(build.index(masked._native, True, memory, threads))

    @classmethod
    def from_superstring(cls, masked: MaskedSuperstring, *, threads: int | None = None) -> Self:
        """Index a masked superstring as it is, but for its mask, which is recast to one-or-nothing."""
        if not isinstance(masked, MaskedSuperstring):
            raise ArgumentTypeError(f"give a sutura.MaskedSuperstring, not {type(masked).__name__}")
        return cls._wrap(build.index(masked._native, False, threads=threads))

    @classmethod
    def _of_counts(cls, counts: KmerCounts, threads: int | None) -> Self:
        masked = native.Masked.greedy(
            counts._native.strings(runner(threads, "Unpacking")), runner(threads, "Overlapping strings")
        )
        return cls._wrap(build.index(masked, True, threads=threads).renamed(counts._native.file))

    def to_superstring(self, *, threads: int | None = None) -> MaskedSuperstring:
        """Its masked superstring, under one-or-nothing."""
        return MaskedSuperstring._wrap(self._native.to_masked(runner(threads, "Reading the superstring")))

    @property
    def k(self) -> int:
        """The length of a k-mer."""
        return self._native.k

    @property
    def forward_only(self) -> bool:
        """Whether a k-mer and its reverse complement are distinct."""
        return not self._native.canonical

    def __len__(self) -> int:
        return self._native.kmers

    def __contains__(self, kmer: object) -> bool:
        return native.id_of(self._native, letters_of(kmer)) >= 0

    def __iter__(self) -> Iterator[str]:
        """The k-mers in the order of the superstring."""
        for piece in range(self._native.pieces):
            yield from native.lines(self._native, piece).split()

    def __repr__(self) -> str:
        strands = "forward" if self.forward_only else "canonical"
        return f"<sutura.KmerSet of {len(self):,} {strands} {self.k}-mers>"

    def _statistics(self, threads: int | None) -> dict[str, Any]:
        return {
            "k": self.k,
            "strands": 2 - self.forward_only,
            "kmers": len(self),
            "superstrings": self._native.superstrings,
            "letters": self._native.letters,
            "compact": self._native.is_compact,
        }

    @overload
    def lookup(self, kmers: Symbols, *, threads: int | None = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def lookup(self, kmers: Kmers, *, threads: int | None = None) -> "NDArray[np.int64]": ...
    def lookup(self, kmers: Kmers, *, threads: int | None = None) -> "int | NDArray[np.int64]":
        """The id of a k-mer, from 0 to `len(self) - 1`, or -1 if it is absent. A batch gives an array."""
        if isinstance(kmers, ONE_KMER):
            return native.id_of(self._native, letters_of(kmers))
        from sutura._kmers import batches

        looking = runner(threads, "Looking up")
        finder = batches.Finder(
            self.k,
            partial(native.check_length, self._native),
            lambda records: native.find_records(self._native, records, looking),
            lambda array: native.find_array(self._native, array, looking),
        )
        return finder.find(kmers).view("int64")

    @overload
    def contains(self, kmers: Symbols, *, threads: int | None = None) -> bool: ...  # type: ignore[overload-overlap]
    @overload
    def contains(self, kmers: Kmers, *, threads: int | None = None) -> "NDArray[np.bool_]": ...
    def contains(self, kmers: Kmers, *, threads: int | None = None) -> "bool | NDArray[np.bool_]":
        """Whether it holds a k-mer, or an array of that for a batch."""
        return self.lookup(kmers, threads=threads) >= 0

    @overload
    def query(self, queries: Symbols | Record, *, threads: int | None = None) -> "NDArray[np.bool_]": ...  # type: ignore[overload-overlap]
    @overload
    def query(self, queries: Sequences, *, threads: int | None = None) -> "list[NDArray[np.bool_]]": ...
    def query(self, queries: Sequences, *, threads: int | None = None) -> Any:
        """Whether it holds each window of a sequence, as an array. A batch gives a list of those.

        This is many times as fast as looking the windows up one by one.
        """
        with open_queries(queries, "dna") as batch:
            found, ends = native.query(self._native, batch, runner(threads, "Querying"))
        return found if batch.single else [found[start:end] for start, end in pairwise([0, *ends])]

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
        """Write every k-mer: one a line, as FASTA that holds each once, mask-cased, or as KFF."""
        one_of("format", format, ("tsv", "strings", "superstring", "kff"))
        with Output(file_path(output)) as file:
            writing = runner(threads, f"Writing {file.file}")
            if format == "tsv":
                native.write_lines(self._native, file, writing)
            elif format == "kff" and file.is_terminal:
                raise ArgumentError("KFF is not text; write it to a file or a pipe")
            elif format == "superstring":
                self._native.to_masked(writing).write(file, writing)
            else:
                write = write_kff if format == "kff" else native.write_strings
                write(self._native.to_masked(writing).strings(writing), file, writing)

    def compact(self, *, threads: int | None = None) -> Self:
        """The same k-mers on their greedy superstring. Their ids change."""
        return self._wrap(algebra.compact(self._native, threads))

    def _split(self, other: Operand, threads: int | None) -> tuple[native.Set, set[bytes]]:
        """The operand's k-mers, and what else of their length it holds, such as windows with an N."""
        if isinstance(other, KmerSet):
            return other._native, set()
        if isinstance(other, KmerCounts):
            return self._of_counts(other, threads)._native, set()
        if isinstance(other, ONE_KMER) or not isinstance(other, Iterable):
            raise ArgumentTypeError(
                f"an operand must be a set or a list of k-mers, not {type(other).__name__}"
            )
        words = [letters_of(kmer) for kmer in other]
        for length in set(map(len, words)):
            native.check_length(self._native, length)
        strays = {word for word in words if word.translate(None, b"ACGTUacgtu")}
        kmers = [word for word in words if word not in strays]
        made = self.from_sequences(kmers, k=self.k, forward_only=self.forward_only, threads=threads)
        return made._native, strays

    def _with(self, others: Iterable[Operand], threads: int | None, adds: bool) -> list[native.Set]:
        """All the operands. If the operation `adds` from the others, they must hold only k-mers."""
        sets = [self._native]
        for kmers, strays in (self._split(other, threads) for other in others):
            if adds and strays:
                raise ArgumentError(
                    f"{min(strays).decode(errors='replace')!r} is no k-mer: a letter is not a base"
                )
            sets.append(kmers)
        return sets

    def union(
        self, *others: Operand, at_least: int = 1, at_most: int | None = None, threads: int | None = None
    ) -> Self:
        """The k-mers of any of the sets, or those that are in `at_least` to `at_most` of them."""
        least = whole_number("at_least", at_least, 1)
        if least > 1 + len(others):
            warn(f"no k-mer can be in {least} of {1 + len(others)} sets")
        most = max(1 + len(others), least) if at_most is None else whole_number("at_most", at_most, least)
        return self._wrap(algebra.union(self._with(others, threads, True), least, most, threads))

    def intersection(self, *others: Operand, threads: int | None = None) -> Self:
        """The k-mers that are in all the sets."""
        return self._wrap(algebra.intersection(self._with(others, threads, False), threads))

    def difference(self, *others: Operand, threads: int | None = None) -> Self:
        """The k-mers that are in none of the others."""
        return self._wrap(algebra.difference(self._with(others, threads, False), threads))

    def symmetric_difference(self, *others: Operand, threads: int | None = None) -> Self:
        """The k-mers that are in an odd number of the sets."""
        return self._wrap(algebra.symmetric_difference(self._with(others, threads, True), threads))

    def _overlap(self, other: Operand) -> tuple[int, int]:
        """How many k-mers the other shares with this set, and how many it has."""
        kmers, strays = self._split(other, None)
        return self._native.count_shared(kmers, runner(None, "Comparing")), kmers.kmers + len(strays)

    def isdisjoint(self, other: Operand) -> bool:
        """Whether they share no k-mer."""
        return not self._overlap(other)[0]

    def issubset(self, other: Operand) -> bool:
        """Whether the other holds all of its k-mers."""
        return self._overlap(other)[0] == len(self)

    def issuperset(self, other: Operand) -> bool:
        """Whether it holds all of the other's k-mers."""
        shared, all_of_other = self._overlap(other)
        return shared == all_of_other

    def __or__(self, other: Set[Any]) -> Self:
        return self.union(other) if isinstance(other, Set) else NotImplemented

    def __and__(self, other: Set[Any]) -> Self:
        return self.intersection(other) if isinstance(other, Set) else NotImplemented

    def __sub__(self, other: Set[Any]) -> Self:
        return self.difference(other) if isinstance(other, Set) else NotImplemented

    def __xor__(self, other: Set[Any]) -> Self:
        return self.symmetric_difference(other) if isinstance(other, Set) else NotImplemented

    __ror__, __rand__, __rxor__ = __or__, __and__, __xor__  # type: ignore[assignment]

    def __rsub__(self, other: Set[Any]) -> Self:
        return (
            self._wrap(self._with([other], None, True)[1]) - self
            if isinstance(other, Set)
            else NotImplemented
        )

    def __le__(self, other: Set[Any]) -> bool:
        return self.issubset(other) if isinstance(other, Set) else NotImplemented

    def __ge__(self, other: Set[Any]) -> bool:
        return self.issuperset(other) if isinstance(other, Set) else NotImplemented

    def __lt__(self, other: Set[Any]) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        shared, all_of_other = self._overlap(other)
        return len(self) == shared < all_of_other

    def __gt__(self, other: Set[Any]) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        shared, all_of_other = self._overlap(other)
        return all_of_other == shared < len(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        try:
            return len(other) >= len(self) and self._overlap(other) == (len(self), len(self))
        except (ArgumentError, ArgumentTypeError):
            return False  # it holds something else than such k-mers
