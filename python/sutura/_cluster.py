"""Reaches or starts a Dask cluster, and turns its failures into errors of ours."""

import logging
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from sutura import _memory
from sutura._errors import ArgumentError, ClusterError, Error, missing_extra, warn
from sutura._native import Runner, __version__

try:
    import dask.config
    import distributed
except ImportError:
    raise missing_extra("cluster", "a cluster needs Dask") from None

T = TypeVar("T")

_dask: Any = distributed
_POLL_SECONDS = 0.05
# Dask pauses a worker at 80% of its limit.
_USABLE_SHARE = 0.75
_SECONDS_BEFORE_A_WARNING = 2
# A task is planned to have all of a worker's memory and threads.
_one_task_at_a_time = threading.Lock()


class Workers:
    """A scheduler with at least one worker. `threads` is for each, and None for all that it has."""

    def __init__(self, client: Any, threads: int | None) -> None:
        self._client, self.threads = client, threads
        try:
            client.wait_for_workers(1, timeout=_SECONDS_BEFORE_A_WARNING)
        except TimeoutError:
            warn("the cluster has no workers yet; waiting for one")
            client.wait_for_workers(1)

    @property
    def size(self) -> int:
        """The number of workers now."""
        return max(len(self._client.nthreads()), 1)

    def memory(self) -> tuple[int, int]:
        """The least that any worker may use, and the most that any uses already."""
        workers = self._client.scheduler_info(n_workers=-1)["workers"].values()
        limits = [int(worker["memory_limit"] * _USABLE_SHARE) for worker in workers if worker["memory_limit"]]
        in_use = max((worker["metrics"]["memory"] for worker in workers), default=0)
        return min(limits, default=_memory.allowed()), in_use

    def submit(self, task: Callable[..., object], *arguments: object) -> Any:
        """The future of `task(*arguments, threads)`. Dask runs a lost worker's task again on another."""
        return self._client.submit(_work, __version__, self.threads, task, *arguments, pure=False)

    def finished(self, running: dict[Any, T], hint: str = "") -> Iterator[tuple[T, Any]]:
        """Wait a moment, then take the futures that are done out of `running`: each one's value and result.

        `hint` is another remedy than more memory for a task that kills its workers.
        """
        time.sleep(_POLL_SECONDS)
        for future in [future for future in running if future.done()]:
            try:
                result = future.result()
            except _dask.KilledWorker:
                raise ClusterError(f"one task killed several workers; give them more memory{hint}") from None
            yield running.pop(future), result

    def hold(self, value: object) -> Any:
        """A future of `value`, which is sent once for all the tasks that take it as an argument."""
        # Unlike what is scattered, a task's argument outlives the workers that hold it.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(_same, value, pure=False)


def _same(value: T) -> T:
    return value


def _work(version: str, threads: int | None, task: Callable[..., T], *arguments: object) -> T:
    if version != __version__:
        raise ClusterError(
            f"a worker has sutura {__version__}, not {version}; install the same on every machine"
        )
    with _one_task_at_a_time:
        return task(*arguments, threads or _dask.get_worker().state.nthreads)


@contextmanager
def connect(cluster: object, threads: int | None, remedy: str) -> Iterator[Workers]:
    """The workers of an address, a Dask client or cluster, or for `local` two new ones.

    `remedy` says what to do if the scheduler goes away.
    """
    with ExitStack() as stack:
        client = cluster
        if not isinstance(cluster, _dask.Client):
            stack.enter_context(_silenced())
            if cluster == "local":
                cluster, threads = stack.enter_context(_start_local(threads)), None
            client = stack.enter_context(_client(cluster))
        try:
            yield Workers(client, threads)
        except Exception as error:
            # What Dask raises without its scheduler depends on the moment.
            is_cancelled = isinstance(error, _dask.client.CancelledError)
            if isinstance(error, Error) or (not is_cancelled and _answers(client)):
                raise
            raise ClusterError(f"the scheduler has gone; {remedy}") from None


def _client(cluster: object) -> Any:
    # Dask's own default makes a mistyped address look like a hang.
    timeout = dask.config.get("distributed.comm.timeouts.connect")
    try:
        return _dask.Client(cluster, set_as_default=False, timeout="10s" if timeout == "30s" else timeout)
    except OSError:
        raise ClusterError(f"{cluster}: no Dask scheduler answers there; check the address") from None
    except (TypeError, ValueError):
        raise ArgumentError(
            f"{cluster!r} is not a cluster; give an address such as tcp://host:8786"
        ) from None


def _answers(client: Any) -> bool:
    try:
        return client.status == "running" and bool(client.sync(client.scheduler.identity, callback_timeout=2))
    except Exception:
        return False


def _start_local(threads: int | None) -> Any:
    try:
        return _dask.LocalCluster(
            n_workers=2,
            threads_per_worker=max(Runner(threads).threads // 2, 1),
            host="127.0.0.1",
            # Without an address, the scheduler would still serve HTTP on port 8787.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
            preload=[__name__],
        )
    except RuntimeError as error:
        raise ClusterError(
            "the local workers did not start; in a script, call this under `if __name__ == '__main__':`"
        ) from error


def dask_setup(_worker: object) -> None:
    """Dask calls this in each local worker. Ctrl-C reaches them too, but the client ends them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _silenced() -> Iterator[None]:
    """Dask logs a traceback for each failure, which we report in one line."""
    levels = {
        logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))
    }
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
