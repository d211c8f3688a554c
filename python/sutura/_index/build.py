"""Reads inputs and indexes them: at once if they fit in memory, else in shards that are merged."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from sutura import _memory
from sutura._arguments import one_of
from sutura._errors import ArgumentError
from sutura._index import grammar, plan, steps
from sutura._index.cluster import run_on_cluster
from sutura._index.costs import Costs, Tally
from sutura._index.workspace import Workspace
from sutura._native import index as native
from sutura._native.io import Source
from sutura._paths import check_inputs
from sutura._progress import runner
from sutura._regions import encoded
from sutura._sequences import (
    Alphabet,
    FilePath,
    SequenceFile,
    file_path,
    source,
    unless_auto,
    warn_if_empty,
)

if TYPE_CHECKING:
    from sutura._cluster import Workers

Kind: TypeAlias = Literal["auto", "fm", "runs", "grammar"]

# Buffers, stacks, and large arrays rounded up to huge pages.
_SLACK, _SLACK_A_THREAD = 18 << 20, 1 << 20
# Beyond this a kill would lose too much, and blocks would be too small beside the BWT.
_MOST_ROWS_A_SHARD = 1 << 32
_GRANULE = 1 << 16
_LEAST_IN_MEMORY = 4 << 20
# What xz takes by default.
_DECODER_IN_SLACK = 8 << 20


def sequence_files(paths: Iterable[FilePath | SequenceFile], raw: bool) -> list[SequenceFile]:
    """The inputs as `read` gives them."""
    files = [
        SequenceFile(path.path, path.alphabet, raw or path.raw)
        if isinstance(path, SequenceFile)
        else SequenceFile(path, "auto", raw)
        for path in paths
    ]
    if not files:
        raise ArgumentError("there is nothing to index; give at least one file")
    check_inputs(files)
    return files


@dataclass(frozen=True)
class Builder:
    """What a build may use. The `budget` is that of each process."""

    workspace: Workspace
    cluster: "Workers | None"
    budget: _memory.Budget
    threads: int | None

    def index(
        self,
        inputs: Iterable[SequenceFile | Source],
        alphabet: Alphabet,
        forward_only: bool,
        kind: str,
        lcp: bool,
    ) -> native.Index:
        """The index of all the records of `inputs`, which are opened one at a time."""
        if one_of("kind", kind, get_args(Kind)) == "grammar":
            grammar.refuse_options(lcp, self.cluster)
            return grammar.parse(inputs, alphabet, forward_only, self.budget.room, self.threads)
        collector = self._read(inputs, alphabet)
        costs, tally = Costs(collector.alphabet, forward_only), Tally(*collector.tally)
        last_steps = max(costs.settling(tally, kind), costs.adding_lcp(tally) if lcp else 0)
        if not tally.records or (
            not self.cluster and self._is_quick(costs, tally) and last_steps <= self.budget.room
        ):
            return steps.Finish(kind, lcp).apply(self._build_whole(collector, costs, tally), self.threads)

        self._spill(collector)
        ends, sources = collector.portions()
        starts = [0, *(end for end, _ in ends)]
        portions = [
            plan.Stretch(start, end, Tally(*counts))
            for start, (end, counts) in zip(starts, ends, strict=False)
        ]
        portions = self._fitting(costs, portions, kind, lcp)
        # Only shards that were asked to be runs are, since the memory for the others is known beforehand.
        shards = self._shards(costs, portions, "runs" if kind == "runs" else "fm")
        finish = steps.Finish(kind, lcp, tuple((encoded(name), records) for name, records in sources))
        runs_budget = steps.RunsBudget(self.budget, tally) if kind == "runs" else None
        return self.merge(shards, costs, "rank", finish, runs_budget)

    def merge(
        self,
        parts: Sequence[steps.Step],
        costs: Costs,
        method: str,
        finish: steps.Finish,
        runs_budget: steps.RunsBudget | None,
    ) -> native.Index:
        """Run `parts` and a tree of merges over them."""
        joins = count()

        def join(first: steps.Step, second: steps.Step) -> steps.Step:
            # The same two may be joined twice, and one result is removed while the other is still needed.
            file = self.workspace.path(
                steps.file_name(steps.identity(first), steps.identity(second), next(joins))
            )
            return steps.Join(
                file, first.tally.plus(second.tally), (first, second), method, costs, runs_budget
            )

        sizes = [costs.rows(part.tally) for part in parts]
        if self.cluster is None:
            return steps.run_here(plan.merge_tree(parts, sizes, join), finish, self.threads)
        root = plan.merge_tree(parts, sizes, join, fan_in=2)
        result = self.workspace.path(steps.file_name(steps.identity(root), finish))
        return run_on_cluster(self.cluster, root, finish, result)

    def _read(self, inputs: Iterable[SequenceFile | Source], alphabet: Alphabet) -> native.Collector:
        collector = native.Collector(unless_auto(alphabet))
        for records in map(source, inputs):
            room = self.budget.room - self._decoding(records)
            most_bytes = 0 if self.cluster else max(room // 3, _LEAST_IN_MEMORY)
            if room < self.budget.room // 2 and collector.tally[0]:
                self._spill(collector)
            while not collector.add(records, most_bytes, runner(self.threads, f"Reading {records.file}")):
                self._spill(collector)
            warn_if_empty(records)
        return collector

    def _decoding(self, records: Source) -> int:
        """The room that decompressing takes. Unlike the rest, this is refused before the input is read."""
        needed = 0 if self.cluster else max(records.decoder_bytes - _DECODER_IN_SLACK, 0)
        if needed and needed + _LEAST_IN_MEMORY > self.budget.room:
            purpose = f"to decompress {records.file}"
            raise self.budget.refusal(needed + _LEAST_IN_MEMORY, purpose, ", or decompress it first")
        return needed

    def _spill(self, collector: native.Collector) -> None:
        collector.spill(self.workspace.spool, _GRANULE, runner(self.threads, "Setting records aside"))

    def _is_quick(self, costs: Costs, tally: Tally) -> bool:
        """Whether the records can be indexed at once at full speed."""
        return (
            costs.rows(tally) <= _MOST_ROWS_A_SHARD
            and costs.building(tally, costs.fastest_blocks(tally)) <= self.budget.room
        )

    def _build_whole(self, collector: native.Collector, costs: Costs, tally: Tally) -> native.Index:
        return collector.build(
            costs.forward_only, costs.fastest_blocks(tally), runner(self.threads, "Indexing")
        )

    def _fitting(
        self, costs: Costs, portions: list[plan.Stretch], kind: str, lcp: bool
    ) -> list[plan.Stretch]:
        """The portions, or all of them as one if a merge would not fit and that does."""
        tally = plan.total(portions)
        whole = [plan.Stretch(portions[0].start, portions[-1].end, tally)]
        needs = [costs.least([stretch.tally for stretch in cut], kind, lcp) for cut in (portions, whole)]
        if min(needs) <= self.budget.room:
            return portions if needs[0] <= self.budget.room else whole
        if kind == "runs":
            hint = ", and more unless they are very repetitive" if needs[0] < needs[1] else ""
        else:
            hint = ", or try --kind runs if they are repetitive" if tally.records > 1 else ""
        raise self.budget.refusal(min(needs), f"for these {tally.symbols:,} symbols", hint)

    def _shards(self, costs: Costs, portions: Sequence[plan.Stretch], kind: str) -> list[steps.Step]:
        share = costs.rows(plan.total(portions)) / self.cluster.size if self.cluster else float("inf")

        def fits(tally: Tally) -> bool:
            return (
                costs.rows(tally) <= 1.2 * share
                and self._is_quick(costs, tally)
                and costs.settling(tally, kind) <= self.budget.room
            )

        stretches, spool = plan.shards(portions, costs, fits), self.workspace.spool
        shards: list[steps.Step] = []
        for number, (start, end, tally) in enumerate(stretches, 1):
            name = steps.file_name(costs, kind, number, content=steps.digest(spool, start, end))
            blocks, label = (
                costs.blocks_within(tally, self.budget.room),
                f"Indexing shard {number} of {len(stretches)}",
            )
            shards.append(
                steps.Shard(self.workspace.path(name), tally, spool, (start, end), costs, blocks, kind, label)
            )
        return shards


@contextmanager
def builder(
    threads: int | None,
    memory: int | str | None = None,
    cluster: object = None,
    work_folder: FilePath | Workspace | None = None,
) -> Iterator[Builder]:
    """A builder. Its shards go once the block has ended well, unless the caller has the workspace."""
    slack = _SLACK + _SLACK_A_THREAD * runner(threads, "").threads
    with ExitStack() as stack:
        if isinstance(work_folder, Workspace):
            workspace = work_folder
        else:
            workspace = stack.enter_context(
                Workspace(None if work_folder is None else file_path(work_folder))
            )
        workers = None
        if cluster is not None:
            from sutura._cluster import connect

            remedy = "run this again to pick up from the finished shards"
            workers = stack.enter_context(connect(cluster, threads, remedy))
        budget = _memory.budget(memory, slack, workers.memory() if workers else None)
        yield Builder(workspace, workers, budget, threads)
