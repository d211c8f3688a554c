"""The class `Index`."""

import sys
from collections.abc import Iterable
from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, SupportsIndex, overload

from sutura import _regions
from sutura._arguments import one_of, whole_number
from sutura._errors import ArgumentError, ArgumentTypeError
from sutura._index import measures
from sutura._native import index as native
from sutura._native.io import Output
from sutura._paths import check_plot
from sutura._progress import runner
from sutura._sequences import (
    Alphabet,
    FilePath,
    Record,
    SequenceFile,
    Sequences,
    Symbols,
    check_alphabet,
    file_path,
    named_alphabet,
    open_queries,
    open_sequences,
)
from sutura._stored import Stored

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from sutura._columns import Columns
    from sutura._index.build import Kind
    from sutura._index.grammar import Rules

Positions = int | Literal["all"] | None


class Index(Stored):
    """A compressed index of DNA, protein or text records, which is searched and never changed.

    Make one with `build`, `from_sequences`, `sutura.open` or `sutura.merge`. A query is one sequence or a
    batch: a list, a dict of name to sequence, or `sutura.read(path)`. Coordinates are 0-based and
    half-open, and count the bytes of UTF-8 in text, and no blanks in DNA or protein.
    `threads=None` means all the cores available.
    """

    _NATIVE, _NAME = native.Index, "the index"
    _MAKERS = "Index.build, Index.from_sequences or sutura.open"
    _native: native.Index

    @classmethod
    def build(
        cls,
        *paths: FilePath | SequenceFile,
        alphabet: Alphabet = "auto",
        raw: bool = False,
        forward_only: bool = False,
        kind: "Kind" = "auto",
        lcp: bool = False,
        memory: int | str | None = None,
        cluster: object = None,
        work_folder: FilePath | None = None,
        threads: int | None = None,
    ) -> Self:
        """Index the records of sequence files. With `raw`, each whole file is one record of text.

        DNA is indexed on both strands unless `forward_only`. The kinds `runs` and `grammar` are far smaller
        than `fm` for repetitive records, and slower. With `lcp`, the index carries its LCP array.

        `memory`, in bytes or as in "12G", bounds the whole process, by default to what the machine allows.
        `cluster` is a Dask scheduler's address, a client or "local". Either may cut the work into shards,
        which go to `work_folder`, from where a build that was killed picks up, or else to a temporary one.
        """
        from sutura._index.build import builder, sequence_files

        check_alphabet(alphabet, raw)
        files = sequence_files(paths, raw)
        alphabet = named_alphabet(alphabet, files)
        with builder(threads, memory, cluster, work_folder) as build:
            return cls._wrap(build.index(files, alphabet, bool(forward_only), kind, bool(lcp)))

    @classmethod
    def from_sequences(
        cls,
        sequences: Sequences,
        *,
        alphabet: Alphabet = "auto",
        forward_only: bool = False,
        kind: "Kind" = "auto",
        lcp: bool = False,
        threads: int | None = None,
    ) -> Self:
        """Index strings: a dict of name to sequence, pairs of the two, or sequences to be numbered from 1."""
        from sutura._index.build import builder

        with builder(threads) as build:
            records, alphabet = open_sequences(sequences, alphabet)
            return cls._wrap(build.index([records], alphabet, bool(forward_only), kind, bool(lcp)))

    @classmethod
    def from_rules(
        cls,
        rules: "Rules",
        records: str | Iterable[str],
        *,
        alphabet: Literal["text", "dna", "protein"] = "text",
        forward_only: bool = False,
        threads: int | None = None,
    ) -> Self:
        """Index a run-length grammar of your own, without expanding it. `records` names the rules to index.

        A rule is a list of parts: bytes are letters, a str names a rule, and `(part, count)` repeats one.

        >>> index = Index.from_rules({"S": ["la", b"!", ("la", 1000)], "la": b"la"}, "S")
        >>> index.count("ala")
        999
        """
        from sutura._index.grammar import from_rules

        return cls._wrap(from_rules(rules, records, alphabet, bool(forward_only), threads))

    @property
    def kind(self) -> str:
        """How it is stored. Every kind gives the same answers."""
        return self._native.kind

    @property
    def alphabet(self) -> Literal["dna", "protein", "text"]:
        """What the symbols are."""
        return self._native.alphabet

    @property
    def forward_only(self) -> bool:
        """Whether reverse complements are left out, as they always are for protein and text."""
        return not self._native.both_strands

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The name of each record."""
        return tuple(self._native.names())

    @property
    def lengths(self) -> "NDArray[np.int64]":
        """The length of each record."""
        return self._native.lengths()

    @property
    def sources(self) -> list[tuple[str, int]]:
        """The name of each input file, and how many of the records in turn came from it."""
        return self._native.sources()

    @property
    def lcp(self) -> "NDArray[np.uint32] | None":
        """For each row of the BWT its common prefix with the row before, if the index was built with that."""
        return self._native.lcp(runner(None, "Reading the LCP"))

    def __len__(self) -> int:
        """The number of records."""
        return self._native.record_count

    def __repr__(self) -> str:
        return f"<sutura.Index of {len(self):,} records, {self._native.symbols:,} {self.alphabet} symbols>"

    def _statistics(self, threads: int | None) -> dict[str, Any]:
        index = self._native
        index.verify(runner(threads, f"Checking {index.file}"))
        if index.kind == "grammar":
            rules, _, is_consistent = native.grammar_shape(index)
            layout = {"rules": rules, "locally_consistent": is_consistent}
        else:
            layout = {"rows": index.rows, "lcp": index.has_lcp, "sample_rate": index.sample_rate}
        return {
            "alphabet": index.alphabet,
            "strands": 1 + index.both_strands,
            "records": index.record_count,
            "symbols": index.symbols,
            **layout,
            **measures.of_index(index, threads),
            "sources": [{"name": name, "records": records} for name, records in index.sources()],
        }

    @overload
    def count(self, queries: Symbols | Record, *, threads: int | None = None) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def count(self, queries: Sequences, *, threads: int | None = None) -> "NDArray[np.int64]": ...
    def count(self, queries: Sequences, *, threads: int | None = None) -> "int | NDArray[np.int64]":
        """How often a query occurs on the index's strands, or an array of that for a batch."""
        with open_queries(queries, self.alphabet) as batch:
            counts = native.counts(self._native, batch, runner(threads, "Counting"))
        return int(counts[0]) if batch.single else counts

    def locate(
        self, queries: Sequences, *, limit: int | None = None, threads: int | None = None
    ) -> "Columns":
        """Where each query occurs, or any `limit` of those places.

        The columns are record, start, end, query, strand, record_number and query_number. A query's rows
        are in order of record, start and strand.
        """
        from sutura._index import columns

        most = sys.maxsize if limit is None else whole_number("limit", limit, 0)
        with open_queries(queries, self.alphabet) as batch:
            found = native.locations(self._native, batch, most, runner(threads, "Locating"))
        return columns.of_locations(self._native, found)

    def mems(
        self,
        queries: Sequences,
        min_length: int = 19,
        *,
        min_count: int = 1,
        rare: int | None = None,
        in_all: bool = False,
        positions: Positions = None,
        threads: int | None = None,
    ) -> "Columns":
        """The maximal exact matches, as the columns query, start, end, count and query_number.

        A MEM is a stretch of a query that occurs at least `min_count` times, and that cannot be extended
        on either side and still do so. `rare=K` keeps those that occur at most K times in the index and in
        their query: 1 gives MUMs. With `in_all`, both counts must hold in each input file of the index.
        With `positions=N` or `"all"`, a MEM has a row for each of up to N occurrences, with the further
        columns record, strand, position and record_number.
        """
        from sutura._index import columns

        options, most = _mem_options(min_length, min_count, rare, in_all), _most_positions(positions) or None
        with open_queries(queries, self.alphabet) as batch:
            found = native.mems(self._native, batch, options, most, runner(threads, "Finding MEMs"))
        return columns.of_mems(self._native, found, most is not None)

    def matching_statistics(
        self, queries: Sequences, *, min_count: int = 1, positions: bool = False, threads: int | None = None
    ) -> Any:
        """For each position of a query, the length of the longest match that starts there, as an array.

        With `positions`, the columns length, record, strand, position and record_number, which give one
        occurrence of each match. A batch gives a list with one of these for each query.
        """
        from sutura._index import columns

        least, placed = whole_number("min_count", min_count, 1), bool(positions)
        with open_queries(queries, self.alphabet) as batch:
            found = native.matching_statistics(
                self._native, batch, least, placed, runner(threads, "Matching")
            )
        results = columns.of_statistics(self._native, found, placed)
        return results[0] if batch.single else results

    def rlz(self, queries: Sequences, *, threads: int | None = None) -> Any:
        """The fewest pieces of the records that spell a query: its relative Lempel-Ziv factors.

        The columns are length, record, strand, position and record_number. A letter that matches nothing has
        length 0, and its byte as the position. A batch gives a list with the columns of each query.
        """
        from sutura._index import columns

        with open_queries(queries, self.alphabet) as batch:
            found = native.factors(self._native, batch, runner(threads, "Factoring"))
        results = columns.of_statistics(self._native, found, True)
        return results[0] if batch.single else results

    def suffix_prefix_matches(
        self, queries: Sequences, min_length: int = 30, *, threads: int | None = None
    ) -> "Columns":
        """Every suffix of a record that is a prefix of a query, on the forward strand.

        The columns are query, record, length, query_number and record_number, and rows are in order of the
        first three. Needs the kind `grammar`.
        """
        from sutura._index import columns

        least = whole_number("min_length", min_length, 1)
        with open_queries(queries, self.alphabet) as batch:
            found = native.suffix_prefix_matches(self._native, batch, least, runner(threads, "Matching"))
        return columns.of_suffix_prefix_matches(self._native, found)

    def fingerprint(self, record: str | SupportsIndex, start: int = 0, end: int | None = None) -> int:
        """The Karp-Rabin fingerprint of what `extract` would give, without reading it.

        Equal strings have equal fingerprints, in any index. Needs the kind `grammar`.
        """
        place = _regions.span(self._native, record, start, end)
        return native.fingerprint(self._native, *place, runner(1, "Fingerprinting"))

    def extract(
        self,
        record: str | SupportsIndex,
        start: int = 0,
        end: int | None = None,
        *,
        threads: int | None = None,
    ) -> str:
        """The letters of a record, given by name or number, as the index folded them."""
        place = _regions.span(self._native, record, start, end)
        return self._native.extract(*place, runner(threads, "Extracting"))

    def write_counts(self, queries: Sequences, output: FilePath, *, threads: int | None = None) -> None:
        """Stream what `sutura count` prints to the file `output`, or to standard output for `-`."""
        with open_queries(queries, self.alphabet) as batch, Output(file_path(output)) as lines:
            native.write_counts(self._native, batch, lines, runner(threads, "Counting"))

    def write_locations(self, queries: Sequences, output: FilePath, *, threads: int | None = None) -> None:
        """Stream what `sutura locate` prints, which is BED6."""
        with open_queries(queries, self.alphabet) as batch, Output(file_path(output)) as lines:
            native.write_locations(self._native, batch, lines, runner(threads, "Locating"))

    def write_mems(
        self,
        queries: Sequences,
        output: FilePath,
        min_length: int = 19,
        *,
        min_count: int = 1,
        rare: int | None = None,
        in_all: bool = False,
        positions: Positions = None,
        format: Literal["tsv", "paf", "mummer"] = "tsv",
        plot: FilePath | None = None,
        threads: int | None = None,
    ) -> None:
        """Stream what `sutura mems` prints, and draw the matches into the picture file `plot`.

        Without `positions`, TSV lists none, and the other formats and the plot take them all.
        """
        options = _mem_options(min_length, min_count, rare, in_all)
        most = _most_positions(positions)
        one_of("format", format, ("tsv", "paf", "mummer"))
        if most == 0 and (format != "tsv" or plot is not None):
            raise ArgumentError("PAF, MUMmer's format and plots show positions, so ask for at least 1")
        with ExitStack() as stack:
            if plot is not None:
                check_plot(file_path(output), file_path(plot))
                from sutura._index.plot import draw
                from sutura._plot import picture_format

                image_format = picture_format(file_path(plot))
                picture = stack.enter_context(Output(file_path(plot)))
            with open_queries(queries, self.alphabet) as batch, Output(file_path(output)) as lines:
                search = runner(threads, "Finding MEMs")
                found = native.write_mems(
                    self._native, batch, options, format, most, plot is not None, lines, search
                )
            if found is not None:
                picture.write(draw(self._native, found, image_format))

    def write_regions(
        self, regions: str | Iterable[str], output: FilePath, *, threads: int | None = None
    ) -> None:
        """Write regions as FASTA. As in `samtools faidx`, each is `name` or `name:first-last`, from 1."""
        _regions.write(self._native, regions, output, False, threads)


def _mem_options(
    min_length: int, min_count: int, rare: int | None, in_all: bool
) -> tuple[int, int, int | None, bool]:
    most = None if rare is None else whole_number("rare", rare, 1)
    return (
        whole_number("min_length", min_length, 1),
        whole_number("min_count", min_count, 1),
        most,
        bool(in_all),
    )


def _most_positions(positions: Positions) -> int | None:
    if positions is None:
        return None
    if positions is True:
        raise ArgumentTypeError("positions must be a number or 'all', not True")
    return sys.maxsize if positions == "all" else whole_number("positions", positions, 0)
