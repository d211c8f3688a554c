"""Spreads the starts over the workers of a Dask cluster. Each holds all the records in memory."""

import time
from typing import Any

from sutura import _cluster, _progress
from sutura._lcs.query import Device, Leaders, Query, Row, paced
from sutura._native import Runner
from sutura._native.lcs import Records

# A task that has begun cannot be stopped, nor learn of a better length.
_TASK_SECONDS = 3
# The first tasks compare about this many pairs of symbols.
_FIRST_PAIRS = 1 << 32
_SMALLEST_SHARE = 64
# One task waits behind each that runs, so that no worker idles while we look.
_TASKS_A_WORKER = 2


class _Shipped:
    """Records that pickle."""

    def __init__(self, alphabet: str, symbols: bytes, ends: bytes) -> None:
        self.records = Records.of_parts(alphabet, symbols, ends)

    def __reduce__(self) -> tuple[object, ...]:
        return _Shipped, self.records.parts()


def search_on_cluster(
    records: Records, query: Query, device: Device, cluster: object, threads: int | None
) -> list[Row]:
    """The results among all the starts, which are handed out in order."""
    leaders, total = Leaders(query), records.symbols
    left, done = range(total), 0
    size = max(_FIRST_PAIRS // max(total, 1), _SMALLEST_SHARE)
    running: dict[Any, int] = {}
    with _cluster.connect(cluster, threads, "run this again") as workers:
        shipped = workers.hold(_Shipped(*records.parts()))
        report = _progress.reporter("Comparing on the cluster")
        while left or running:
            slots = _TASKS_A_WORKER * workers.size
            while left and len(running) < slots:
                share = left[: min(size, -(-total // slots))]
                future = workers.submit(_search, shipped, leaders.query_for_the_rest(), share, device)
                running[future], left = len(share), left[len(share) :]
            for starts, (rows, seconds) in workers.finished(running):
                leaders.offer(rows)
                done, size = done + starts, max(paced(starts, seconds, _TASK_SECONDS), _SMALLEST_SHARE)
            report(done, total)
    return leaders.rows()


def _search(
    shipped: _Shipped, query: Query, share: range, device: Device, threads: int
) -> tuple[list[Row], float]:
    """The rows, and the seconds that they took."""
    began = time.monotonic()
    if device == "opencl":
        from sutura._lcs.opencl import search_on_device

        rows = search_on_device(shipped.records, query, share)
    else:
        rows = shipped.records.longest(query, (share.start, share.stop), Runner(threads))
    return rows, time.monotonic() - began
