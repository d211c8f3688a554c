"""Progress through pages, which Python and not a kernel loops over."""

from collections.abc import Iterator

from sutura._progress import watcher


def counted(total: int, label: str) -> Iterator[int]:
    """`range(total)`, with a bar if the command line wants one."""
    watch = watcher.get()
    report = watch(label) if watch else None
    for done in range(total):
        if report:
            report(done, total)
        yield done
