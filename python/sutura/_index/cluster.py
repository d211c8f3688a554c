"""Runs a build's steps on the workers of a Dask cluster, which pass files on shared storage."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sutura import _cluster, _progress
from sutura._errors import ClusterError
from sutura._index import steps
from sutura._native import index as native


class Cluster:
    """The workers of a build."""

    def __init__(self, workers: _cluster.Workers) -> None:
        self._workers = workers

    @property
    def size(self) -> int:
        """The number of workers now."""
        return self._workers.size

    def memory(self) -> tuple[int, int]:
        """The least that any worker may use, and the most that any uses already."""
        return self._workers.memory()

    def run(self, root: steps.Step, finish: steps.Finish, result: Path) -> native.Index:
        """Run all the steps, and open the `result`."""
        waiting = [*steps.unfinished(root, self._workers.threads), root]
        total, unwritten = len(waiting), {step.file for step in waiting}
        running: dict[Any, steps.Step] = {}
        report = _progress.reporter("Running on the cluster")
        try:
            while waiting or running:
                ready = [
                    step for step in waiting if not any(needed.file in unwritten for needed in step.needs)
                ]
                for step in ready[: max(self.size - len(running), 0)]:
                    waiting.remove(step)
                    task = (result, finish) if step is root else (step.file, None)
                    running[self._workers.submit(_write, steps.on_its_own(step), *task)] = step
                time.sleep(_cluster.POLL_SECONDS)
                for future in [future for future in running if future.done()]:
                    future.result()
                    step = running.pop(future)
                    unwritten.discard(step.file)
                    steps.discard_inputs(step)
                report(total - len(waiting) - len(running), total)
        except _cluster.KilledWorker:
            raise ClusterError(
                "one step killed several workers; give them more memory, or lower --memory"
            ) from None
        return steps.load(result, self._workers.threads)


def _write(step: steps.Step, file: Path, finish: steps.Finish | None, threads: int) -> None:
    if not file.parent.is_dir():
        raise ClusterError(
            f"{file.parent}: a worker does not see it; write to storage that all machines share"
        )
    steps.write(step, file, finish, threads)


@contextmanager
def connect(cluster: object, threads: int | None) -> Iterator[Cluster]:
    """The cluster of an address, a Dask client or cluster, or for `local` a new one of two workers."""
    with _cluster.connect(cluster, threads, "run this again to pick up from the finished shards") as workers:
        yield Cluster(workers)
