"""The steps of a build, each of which reads files and gives an index, here or on a cluster's worker.

A step's file is named by a hash of all that decides its content, so one that exists is finished.
"""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from sutura._errors import Error, OutOfMemoryError
from sutura._index.costs import Costs, Tally
from sutura._index.workspace import SHARD_SUFFIX
from sutura._memory import Budget, format_size
from sutura._native import __version__
from sutura._native import index as native
from sutura._native.io import Container, Output
from sutura._progress import runner


@dataclass(frozen=True)
class Finish:
    """What is done to the last result only."""

    kind: str
    lcp: bool
    sources: tuple[tuple[bytes, int], ...] | None = None

    def apply(self, index: native.Index, threads: int | None) -> native.Index:
        if self.sources is not None:
            index = index.with_sources(list(self.sources))
        index = index.settle(self.kind, runner(threads, "Laying out"))
        return index.with_lcp(runner(threads, "Computing the LCP")) if self.lcp else index


@dataclass(frozen=True)
class Given:
    """An index that exists already."""

    file: Path
    tally: Tally
    needs = ()

    def run(self, threads: int | None) -> native.Index:
        return load(self.file, threads)


@dataclass(frozen=True)
class Shard:
    """Indexes a stretch of the scratch file."""

    file: Path
    tally: Tally
    spool: Path
    stretch: tuple[int, int]
    costs: Costs
    blocks: tuple[int, int]
    kind: str
    label: str
    needs = ()

    def run(self, threads: int | None) -> native.Index:
        settings = self.costs.alphabet, self.costs.forward_only
        index = native.build_shard(
            self.spool, self.stretch, *settings, self.blocks, runner(threads, self.label)
        )
        return index.settle(self.kind, runner(threads, self.label))


@dataclass(frozen=True)
class RunsBudget:
    """The size of runs is known only once they are made, so their merge checks this when it starts."""

    budget: Budget
    everything: Tally

    def check(self, costs: Costs, tally: Tally, file_bytes: int) -> None:
        if costs.merging_runs(tally, file_bytes) > self.budget.room:
            # Runs a row only get fewer as similar records are added, and vary a little with the shards.
            all_bytes = 1.1 * file_bytes * costs.rows(self.everything) / costs.rows(tally)
            enough = self.budget.enough_for(costs.merging_runs(self.everything, all_bytes))
            raise OutOfMemoryError(
                f"the records have too many runs for {format_size(self.budget.total)} of memory; allow "
                f"{enough}, which is enough unless later records repeat less than these"
            )


@dataclass(frozen=True)
class Join:
    """Merges the files of two steps."""

    file: Path
    tally: Tally
    needs: tuple["Step", ...]
    method: str
    costs: Costs
    runs_budget: RunsBudget | None

    def run(self, threads: int | None) -> native.Index:
        first, second = (step.file for step in self.needs)
        if self.runs_budget:
            self.runs_budget.check(self.costs, self.tally, first.stat().st_size + second.stat().st_size)
        return load(first, threads).join(load(second, threads), self.method, runner(threads, "Merging"))


Step: TypeAlias = Given | Shard | Join


def file_name(*facts: object, content: bytes = b"") -> str:
    """The name for the result that these decide."""
    return hashlib.sha256(repr((__version__, *facts)).encode() + content).hexdigest()[:32] + SHARD_SUFFIX


def identity(step: Step) -> object:
    """What stands for a step's result in the names of later ones."""
    if not isinstance(step, Given):
        return step.file.name
    status = step.file.stat()
    return str(step.file), status.st_size, status.st_mtime_ns, status.st_ino


def digest(path: Path, start: int, end: int) -> bytes:
    """The hash of a stretch of a file."""
    state = hashlib.sha256()
    with path.open("rb") as file:
        file.seek(start)
        for at in range(start, end, 1 << 20):
            state.update(file.read(min(end - at, 1 << 20)))
    return state.digest()


def load(file: Path, threads: int | None) -> native.Index:
    return native.Index.load(Container.open(file), runner(threads, f"Checking {file.name}"))


def is_done(step: Step, threads: int | None) -> bool:
    """Whether the step's file is there and whole."""
    if isinstance(step, Given):
        return True
    try:
        Container.open(step.file).verify(runner(threads, "Checking shards"))
    except Error:
        return False
    return True


def on_its_own(step: Step) -> Step:
    """The step without the tree below it, to be sent to a worker once its inputs exist."""
    if not isinstance(step, Join):
        return step
    return replace(step, needs=tuple(Given(needed.file, needed.tally) for needed in step.needs))


def write(step: Step, file: Path, finish: Finish | None, threads: int | None) -> None:
    """Run a step whose inputs exist, and save its result."""
    index = step.run(threads)
    with Output(file) as output:
        (finish.apply(index, threads) if finish else index).save(output, runner(threads, "Writing a shard"))
    del index
    native.return_freed()


def discard_inputs(step: Step) -> None:
    """Free the disk of what a finished step was made from."""
    for needed in step.needs:
        if not isinstance(needed, Given):
            needed.file.unlink(missing_ok=True)


def unfinished(root: Step, threads: int | None) -> list[Step]:
    """The steps below `root` that are still to be run, each after those that it needs."""
    steps: list[Step] = []
    for needed in root.needs:
        if not is_done(needed, threads):
            steps += [*unfinished(needed, threads), needed]
    return steps


def run_here(root: Step, finish: Finish, threads: int | None) -> native.Index:
    """Run all the steps in this process. The last result stays in memory."""
    for step in unfinished(root, threads):
        write(step, step.file, None, threads)
        discard_inputs(step)
    return finish.apply(root.run(threads), threads)
