"""Runs a build's steps on the workers of a Dask cluster, which pass files on shared storage."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from sutura import _progress
from sutura._errors import ClusterError
from sutura._index import steps
from sutura._native import index as native

if TYPE_CHECKING:
    from sutura._cluster import Workers


def run_on_cluster(workers: "Workers", root: steps.Step, finish: steps.Finish, result: Path) -> native.Index:
    """Run all the steps, and open the `result`."""
    waiting = [*steps.unfinished(root, workers.threads), root]
    total, unwritten = len(waiting), {step.file for step in waiting}
    running: dict[Any, steps.Step] = {}
    report = _progress.reporter("Running on the cluster")
    while waiting or running:
        ready = [step for step in waiting if not any(needed.file in unwritten for needed in step.needs)]
        for step in ready[: max(workers.size - len(running), 0)]:
            waiting.remove(step)
            task = (result, finish) if step is root else (step.file, None)
            running[workers.submit(_write, steps.on_its_own(step), *task)] = step
        for step, _ in workers.finished(running, ", or lower --memory"):
            unwritten.discard(step.file)
            steps.discard_inputs(step)
        report(total - len(waiting) - len(running), total)
    return steps.load(result, workers.threads)


def _write(step: steps.Step, file: Path, finish: steps.Finish | None, threads: int) -> None:
    if not file.parent.is_dir():
        raise ClusterError(
            f"{file.parent}: a worker does not see it; write to storage that all machines share"
        )
    steps.write(step, file, finish, threads)
