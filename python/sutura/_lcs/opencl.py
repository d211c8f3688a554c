"""The search on an OpenCL device, in batches of starts that fit its memory and take a moment each."""

import threading
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sutura import _progress
from sutura._errors import DeviceError, OutOfMemoryError
from sutura._lcs.device import OpenDevice, cl, open_device
from sutura._lcs.query import Leaders, Query, Row, paced
from sutura._native.lcs import Records

# A launch cannot be interrupted, and a GPU that drives a screen is reset if one takes seconds.
_BATCH_SECONDS = 0.2
_SYMBOLS_A_LAUNCH = 1 << 21
# Fewer starts would leave work items idle.
_SMALLEST_BATCH = 64
_LARGEST_BATCH = 1 << 20
# A longer record is shared among several work items.
_PIECE = 4096
# Some devices allow no more in the second dimension of a launch.
_PIECES_A_LAUNCH = 65535
# The kernels' offsets are 32 bits wide.
_LARGEST_BUFFER = (1 << 31) - 1
_WORD = 4

_one_search_at_a_time = threading.Lock()


def search_on_device(records: Records, query: Query, positions: range) -> list[Row]:
    """The results among the substrings that start at `positions`, which count through all the records."""
    try:
        device = open_device()
        with _one_search_at_a_time:
            return _Search(device, records).run(query, positions) if positions else []
    except cl.MemoryError:
        raise OutOfMemoryError("the OpenCL device is out of memory; free some, or use the CPU") from None
    except cl.Error as error:
        raise DeviceError(
            f"OpenCL failed: {' '.join(str(error).split())}; update its driver, or use the CPU"
        ) from None


class _Targets(NamedTuple):
    """Whole records that are on the device together, and their pieces, as `kernels.cl` takes them."""

    symbols: NDArray[np.uint8]
    pieces: NDArray[np.uint32]


class _Search:
    def __init__(self, device: OpenDevice, records: Records) -> None:
        alphabet, symbols, ends = records.parts()
        self._device, self._room = device, min(device.buffer_bytes, _LARGEST_BUFFER)
        self._ends = np.frombuffer(ends, np.int64)
        self._begins = np.concatenate([[0], self._ends[:-1]])
        self._symbols = np.frombuffer(symbols, np.uint8)
        # N matches nothing, so the two sides spell it differently.
        self._source = np.frombuffer(symbols.replace(b"N", b"\0") if alphabet == "dna" else symbols, np.uint8)

        longest, column = int((self._ends - self._begins).max()), _WORD * len(self._ends)
        # A batch's source runs from its first start to the end of its last record.
        self._largest_batch = min(self._room // max(column, 2 * _WORD), self._room - longest, _LARGEST_BATCH)
        if self._largest_batch < 1:
            raise OutOfMemoryError(
                f"{device.name}: a buffer holds {self._room:,} bytes, too few for "
                f"{len(self._ends):,} records of up to {longest:,} symbols; use the CPU"
            )
        self._targets = list(self._split())
        fit = sum(part.symbols.nbytes + part.pieces.nbytes for part in self._targets) <= 2 * self._room
        self._resident = list(self._upload()) if fit else None

    def _split(self) -> Iterator[_Targets]:
        first = 0
        while first < len(self._ends):
            offset = self._begins[first]
            end = int(np.searchsorted(self._ends, offset + self._room, "right"))
            begins, ends = self._begins[first:end] - offset, self._ends[first:end] - offset
            counts = -((begins - ends) // _PIECE)
            record = np.repeat(np.arange(end - first), counts)
            within = np.arange(len(record)) - (counts.cumsum() - counts)[record]
            begin = begins[record] + _PIECE * within
            pieces = np.stack(
                [begin, np.minimum(begin + _PIECE, ends[record]), ends[record], first + record], 1
            )
            if len(pieces):
                yield _Targets(self._symbols[offset : offset + ends[-1]], pieces.astype(np.uint32))
            first = end

    def _upload(self) -> Iterator[tuple[Any, Any, int]]:
        """The symbols and the pieces for each launch, and the number of those pieces."""
        for part in self._targets:
            wanted = _SYMBOLS_A_LAUNCH * len(part.pieces) // len(part.symbols)
            step = max(min(wanted, _PIECES_A_LAUNCH, self._room // part.pieces[0].nbytes), 1)
            symbols = self._device.upload(part.symbols)
            for first in range(0, len(part.pieces), step):
                pieces = part.pieces[first : first + step]
                yield symbols, self._device.upload(pieces), len(pieces)

    def run(self, query: Query, positions: range) -> list[Row]:
        report = _progress.reporter(f"Comparing on {self._device.name}")
        leaders, size, done = Leaders(query), _SMALLEST_BATCH, 0
        # Starts too near the end of their record are passed over, so a batch is drawn from a longer stretch.
        while stretch := positions[done : done + min(max(4 * size, _PIECE), self._largest_batch)]:
            began, rest = time.monotonic(), leaders.query_for_the_rest()
            starts = np.arange(stretch.start, stretch.stop)
            record = np.searchsorted(self._ends, starts, "right")
            batch = np.flatnonzero(self._ends[record] - starts >= rest.min_length)[:size]
            done += int(batch[-1]) + 1 if len(batch) == size else len(stretch)
            if len(batch):
                leaders.offer(self._best(starts[batch], record[batch], rest))
                size = max(paced(len(batch), time.monotonic() - began, _BATCH_SECONDS), _SMALLEST_BATCH)
            report(done, len(positions))
        return leaders.rows()

    def _best(self, starts: NDArray[np.int64], record: NDArray[np.int64], query: Query) -> Iterator[Row]:
        """The best of these starts in each record."""
        length, support = self._longest(starts, self._ends[record], query).T.astype(np.int64)
        order = np.lexsort((starts, -length, record))
        best = order[np.unique(record[order], return_index=True)[1]]
        best = best[length[best] > 0]
        columns = record[best], starts[best] - self._begins[record[best]], length[best], support[best]
        return zip(*(column.tolist() for column in columns), strict=True)

    def _longest(
        self, starts: NDArray[np.int64], ends: NDArray[np.int64], query: Query
    ) -> NDArray[np.uint32]:
        """The length and the support for each start."""
        device, count, records = self._device, len(starts), len(self._ends)
        k, least = np.uint32(min(query.k, _LARGEST_BUFFER)), np.uint32(query.min_length)
        source = device.upload(self._source[starts[0] : ends[-1]])
        items = device.upload(np.stack([starts - starts[0], ends - starts], 1).astype(np.uint32))
        batch, lengths = (items, np.uint32(count)), device.zeros(_WORD * count * records)
        for symbols, pieces, rows in self._resident or self._upload():
            device.launch("max_lcp", count, rows, source, *batch, symbols, pieces, k, least, lengths)

        results = np.empty((count, 2), np.uint32)
        buffer, wanted = device.zeros(results.nbytes), (np.uint32(records), np.uint32(query.support), least)
        device.launch("longest_supported", count, 1, lengths, *batch, *wanted, buffer)
        device.download(buffer, results)
        return results
