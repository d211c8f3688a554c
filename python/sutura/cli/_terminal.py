"""Standard error: messages of one line, and progress bars."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from sutura import _progress

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_BEFORE_A_BAR = 0.5

_quiet: ContextVar[bool] = ContextVar("quiet", default=False)
_holds_results: ContextVar[bool] = ContextVar("holds_results", default=False)
_bar: ContextVar["_Bar | None"] = ContextVar("bar", default=None)


def printable(text: str) -> str:
    """`text` with its control characters spelled out, since names come from users' files."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def say(level: str, message: str) -> None:
    """Print `sutura: level: message` as one line."""
    if bar := _bar.get():
        bar.close()
    if sys.stderr is not None:
        print(f"sutura: {level}: {printable(message)}", file=sys.stderr)


def warn(message: str) -> None:
    """Print a warning, unless the run is quiet."""
    if not _quiet.get():
        say("warning", message)


@contextmanager
def reporting(quiet: bool, prints_results: Callable[[], bool]) -> Iterator[None]:
    """Show warnings and, on a terminal, progress, or with `quiet` neither."""
    bar = _Bar()

    def watch(label: str) -> Callable[[int, int], None] | None:
        # A bar would garble results that go to the same screen.
        return None if not _holds_results.get() and prints_results() and os.isatty(1) else bar.watch(label)

    was_quiet, outer_bar = _quiet.set(quiet), _bar.set(bar)
    watcher = _progress.watcher.set(watch if os.isatty(2) and not quiet else None)
    try:
        yield
    finally:
        bar.close()
        _progress.watcher.reset(watcher)
        _bar.reset(outer_bar)
        _quiet.reset(was_quiet)


@contextmanager
def before_results() -> Iterator[None]:
    """Work that prints nothing, so that it may show a bar even on the screen that the results will go to."""
    before = _holds_results.set(True)
    try:
        yield
    finally:
        _holds_results.reset(before)
        if bar := _bar.get():
            bar.close()


class _Bar:
    """One line that follows the current kernel call. Short runs never pay for importing rich."""

    def __init__(self) -> None:
        self._due = time.monotonic() + _SECONDS_BEFORE_A_BAR
        self._progress: Progress | None = None
        self._call: object = None

    def watch(self, label: str) -> Callable[[int, int], None]:
        def update(done: int, total: int) -> None:
            if time.monotonic() < self._due:
                return
            progress = self._progress or self._start()
            (task,) = progress.task_ids
            if self._call is not update:
                self._call = update
                progress.remove_task(task)
                task = progress.add_task(printable(label), total=total or None)
            progress.update(task, completed=done, total=total or None, refresh=True)

        return update

    def close(self) -> None:
        if self._progress:
            self._progress.stop()
            self._progress = self._call = None

    def _start(self) -> "Progress":
        from rich import progress
        from rich.console import Console

        self._progress = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            console=Console(file=sys.stderr),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._progress.add_task("", visible=False)
        self._progress.start()
        return self._progress
