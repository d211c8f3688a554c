"""Gives each kernel call its threads, and a progress bar if the command line wants one."""

from collections.abc import Callable
from contextvars import ContextVar

from sutura._arguments import integer
from sutura._native import Runner

# Told a call's label, it may return a function that hears `(done, total)` while the call runs.
Watcher = Callable[[str], Callable[[int, int], object] | None]
watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def runner(threads: int | None, label: str) -> Runner:
    """The runner for one kernel call. `threads=None` means all the cores available."""
    count = None if threads is None else integer("threads", threads)
    watch = watcher.get()
    return Runner(count, watch(label) if watch else None)


def reporter(label: str) -> Callable[[int, int], object]:
    """Whom to tell `(done, total)` of work that Python drives."""
    watch = watcher.get()
    return (watch and watch(label)) or (lambda _done, _total: None)
