"""The class `KmerCounts`."""

from collections.abc import ItemsView, Iterable, Iterator, Mapping, ValuesView
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, Self, SupportsIndex, overload

from sutura._errors import UnknownNameError
from sutura._kmers.base import ONE_KMER, Format, KmerIndex, Kmers, letters_of
from sutura._kmers.counting import Input, weighted_strings
from sutura._native import Runner
from sutura._native import kmers as native
from sutura._native.counting import Strings
from sutura._native.io import Output
from sutura._native.sets import Masked
from sutura._paths import check_plot
from sutura._progress import runner
from sutura._sequences import (
    FilePath,
    Record,
    Sequences,
    Symbols,
    file_path,
)

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

_ENTRIES_A_CALL = 1 << 12


class KmerCounts(KmerIndex, Mapping[str, int]):
    """An exact, read-only mapping from k-mers to their counts, in a few bits a k-mer.

    Make one with `build`, `from_sequences`, `sutura.open` or `sutura.merge`. Unless it is `forward_only`, a
    k-mer and its reverse complement are one key, which is spelt as the alphabetically smaller. Case does
    not matter, U is T, and a k-mer with any other letter is absent. One of the wrong length is an error.

    A batch of k-mers is a list, `sutura.read(path)`, or a NumPy array: of strings, or for k up to 32 of
    integers in base 4, with A=0 C=1 G=2 T=3 and the first base as the highest digit.
    Ids run along the strings that `write_dump` gives. `threads=None` means all the cores available.
    """

    _NATIVE, _NAME = native.Dictionary, "the dictionary"
    _KERNELS = native
    _MAKERS = "KmerCounts.build, KmerCounts.from_sequences or sutura.open"
    _native: native.Dictionary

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
        strings = weighted_strings(inputs, k, forward_only, min_count, memory, threads)
        ordered = native.Ordered.fewest_runs(strings, runner(threads, "Ordering strings"))
        table = native.Table(ordered, runner(threads, "Hashing k-mers"))
        weights = native.Weights(ordered, runner(threads, "Encoding counts"))
        return cls._wrap(native.Dictionary(table, weights))

    def __getitem__(self, kmer: Symbols) -> int:
        if count := native.count_of(self._native, letters_of(kmer)):
            return count
        raise UnknownNameError(f"{self._label}: does not hold {kmer!r}")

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

    def _statistics(self, threads: int | None) -> dict[str, Any]:
        dictionary, rows = self._native, self._histogram(threads)
        return {
            **super()._statistics(threads),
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

        return batches.find(native, self._native, kmers, True, runner(threads, "Looking up"))

    def _ids(self, kmers: Kmers, looking: Runner) -> "NDArray[np.uint64]":
        from sutura._kmers import batches

        return batches.find(native, self._native, kmers, False, looking)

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
        return self._query(queries, threads)

    def histogram(self, *, threads: int | None = None) -> "dict[str, NDArray[np.uint64]]":
        """The columns count and kmers: each count that occurs, rising, and how many k-mers have it."""
        import numpy as np

        counts, kmers = np.array(self._histogram(threads), np.uint64).reshape(-1, 2).T.copy()
        return {"count": counts, "kmers": kmers}

    def _histogram(self, threads: int | None) -> list[tuple[int, int]]:
        return self._native.weights.histogram(runner(threads, "Tallying counts"))

    def _strings(self, reading: Runner) -> Strings:
        return self._native.strings(reading)

    def _dump(self, format: Format, file: Output, writing: Runner) -> None:
        if format == "tsv":
            native.write_table(self._native, file, writing)
        elif format == "strings":
            native.write_strings(self._native, file, writing)
        else:
            Masked.greedy(self._strings(writing), writing).write(file, writing)

    def write_histogram(
        self, output: FilePath, *, plot: FilePath | None = None, threads: int | None = None
    ) -> None:
        """Write what `sutura kmers histo` prints, and draw it into the picture file `plot`."""
        rows = self._histogram(threads)
        with ExitStack() as stack:
            if plot is not None:
                check_plot(file_path(output), file_path(plot))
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
