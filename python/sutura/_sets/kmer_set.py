"""The class `KmerSet`."""

from collections.abc import Iterable, Iterator, Set
from typing import TYPE_CHECKING, Any, Self, TypeAlias, overload

from sutura._arguments import whole_number
from sutura._errors import ArgumentError, ArgumentTypeError, warn
from sutura._kmers.base import ONE_KMER, Format, KmerIndex, Kmers, letters_of
from sutura._kmers.counting import Input
from sutura._kmers.counts import KmerCounts
from sutura._native import Runner
from sutura._native import sets as native
from sutura._native.counting import Strings
from sutura._native.io import Output
from sutura._progress import runner
from sutura._sequences import Record, Sequences, Symbols
from sutura._sets import algebra, build
from sutura._sets.masked import MaskedSuperstring

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Operand: TypeAlias = Iterable[Symbols]


class KmerSet(KmerIndex, Set[str]):
    """A read-only set of k-mers, in two to three bits each for a genome, with the operators of a `set`.

    Make one with `build`, `from_sequences`, `from_superstring` or `sutura.open`. K-mers and batches of them
    are as for `KmerCounts`. An operand is a `KmerSet`, a `KmerCounts` or any k-mers. A result keeps its
    operands' superstrings, so it is quick to make and may be far larger than it would be after `compact`.
    """

    _NATIVE, _NAME = native.Set, "the set"
    _KERNELS = native
    _MAKERS = "KmerSet.build, KmerSet.from_sequences or sutura.open"
    _native: native.Set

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
        masked = build.superstring(inputs, k, forward_only, min_count, memory, threads)
        return cls._wrap(build.index(masked, True, memory, threads))

    @classmethod
    def from_superstring(cls, masked: MaskedSuperstring, *, threads: int | None = None) -> Self:
        """Index a masked superstring as it is, but for its mask, which is recast to one-or-nothing."""
        if not isinstance(masked, MaskedSuperstring):
            raise ArgumentTypeError(f"give a sutura.MaskedSuperstring, not {type(masked).__name__}")
        return cls._wrap(build.index(masked._native, False, threads=threads))

    @classmethod
    def _of_counts(cls, counts: KmerCounts, threads: int | None) -> Self:
        masked = native.Masked.greedy(
            counts._strings(runner(threads, "Unpacking")), runner(threads, "Overlapping strings")
        )
        return cls._wrap(build.index(masked, True, threads=threads).renamed(counts._label))

    def to_superstring(self, *, threads: int | None = None) -> MaskedSuperstring:
        """Its masked superstring, under one-or-nothing."""
        return MaskedSuperstring._wrap(self._native.to_masked(runner(threads, "Reading the superstring")))

    def __iter__(self) -> Iterator[str]:
        """The k-mers in the order of the superstring."""
        for piece in range(self._native.pieces):
            yield from native.lines(self._native, piece).split()

    def _statistics(self, threads: int | None) -> dict[str, Any]:
        return {
            **super()._statistics(threads),
            "superstrings": self._native.superstrings,
            "symbols": self._native.letters,
            "compact": self._native.is_compact,
        }

    def _ids(self, kmers: Kmers, looking: Runner) -> "NDArray[np.uint64]":
        from sutura._kmers import batches

        return batches.find(native, self._native, kmers, looking)

    @overload
    def query(self, queries: Symbols | Record, *, threads: int | None = None) -> "NDArray[np.bool_]": ...  # type: ignore[overload-overlap]
    @overload
    def query(self, queries: Sequences, *, threads: int | None = None) -> "list[NDArray[np.bool_]]": ...
    def query(self, queries: Sequences, *, threads: int | None = None) -> Any:
        """Whether it holds each window of a sequence, as an array. A batch gives a list of those.

        This is many times as fast as looking the windows up one by one.
        """
        return self._query(queries, threads)

    def _strings(self, reading: Runner) -> Strings:
        return self._native.to_masked(reading).strings(reading)

    def _dump(self, format: Format, file: Output, writing: Runner) -> None:
        if format == "tsv":
            native.write_lines(self._native, file, writing)
        elif format == "strings":
            native.write_strings(self._strings(writing), file, writing)
        else:
            self._native.to_masked(writing).write(file, writing)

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
