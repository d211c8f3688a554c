"""Upper bounds on the memory that each step of a build takes, from which shards and blocks are sized."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Self

from sutura._native import index as native

# More sweeps over the BWT than this would cost more than all the sorting.
_MOST_SWEEPS = 512
_LEAST_BLOCK = 1 << 15
# For each suffix of a block when all are tied: two sort entries, its symbols, and SA-IS on the ties.
_BYTES_IN_BLOCK = 40
_BYTES_A_RECORD = 96


class Tally(NamedTuple):
    """The size of some records."""

    records: int = 0
    symbols: int = 0
    name_bytes: int = 0

    def plus(self, other: Self) -> "Tally":
        return Tally(*map(sum, zip(self, other, strict=True)))


@dataclass(frozen=True)
class Costs:
    """Bytes for records of one alphabet and number of strands."""

    alphabet: str
    forward_only: bool

    def rows(self, tally: Tally) -> int:
        return (tally.symbols + tally.records) * (
            2 if self.alphabet == "dna" and not self.forward_only else 1
        )

    def _bwt(self, tally: Tally) -> float:
        return self.rows(tally) * (0.5 if self.alphabet == "dna" else 1.2)

    def _samples(self, tally: Tally) -> float:
        count = self.rows(tally) // 16 + 2 * tally.records
        return self.rows(tally) * 0.135 + count * count.bit_length() / 8

    def _text(self, tally: Tally) -> float:
        return tally.symbols * (0.375 if self.alphabet == "dna" else 1)

    def _names(self, tally: Tally) -> float:
        return 2 * tally.name_bytes + _BYTES_A_RECORD * tally.records

    def _fm(self, tally: Tally) -> float:
        return self._bwt(tally) + self._samples(tally) + self._text(tally) + self._names(tally)

    def _sweep(self, tally: Tally) -> float:
        """What a sweep needs beside the index: the order of the rows, and a copy of the largest part."""
        order = self.rows(tally) * (0.125 if self.alphabet == "dna" else 0.75)
        return order + max(self._bwt(tally), self._samples(tally))

    def building(self, tally: Tally, blocks: tuple[int, int]) -> float:
        """To index the records in blocks of a first and a later size. A partition of DNA keeps within it."""
        rows = self.rows(tally)
        first, later = min(blocks[0], rows), min(blocks[1], max(rows - blocks[0], 0))
        return self._fm(tally) + max(14 * first, self._sweep(tally) + _BYTES_IN_BLOCK * later if later else 0)

    def fastest_blocks(self, tally: Tally) -> tuple[int, int]:
        return native.block_sizes(self.alphabet, self.rows(tally))

    def least_blocks(self, tally: Tally) -> tuple[int, int]:
        least = max(self.rows(tally) // _MOST_SWEEPS, _LEAST_BLOCK)
        return least, least

    def blocks_within(self, tally: Tally, room: float) -> tuple[int, int]:
        """The largest useful blocks that fit in `room`, or else the least."""
        fastest, least = self.fastest_blocks(tally), self.least_blocks(tally)
        if self.building(tally, fastest) <= room:
            return fastest
        spare = room - self._fm(tally)
        fitting = int(spare / 14), int((spare - self._sweep(tally)) / _BYTES_IN_BLOCK)
        return max(least[0], min(fastest[0], fitting[0])), max(least[1], min(fastest[1], fitting[1]))

    def merging(self, tally: Tally) -> float:
        """To merge `fm` files of these records in all. The inputs are in memory a section at a time."""
        order = self.rows(tally) / 8
        if self.alphabet != "dna":
            # BWTs over different letters are decoded and laid out again.
            return 3 * self._bwt(tally) + 3 * self.rows(tally) + order + 2 * self._names(tally)
        parts = self._bwt(tally), self._samples(tally), self._text(tally)
        steps = 2 * parts[0] + order, parts[0] + 2 * parts[1] + order, sum(parts) + parts[2]
        return max(steps) + 2 * self._names(tally)

    def merging_runs(self, tally: Tally, file_bytes: float) -> float:
        """To merge `runs` files of `file_bytes` in all, and perhaps to sample the result anew."""
        return (
            self.rows(tally) * 0.14
            + file_bytes * (4 if self.alphabet == "dna" else 20)
            + 2 * self._names(tally)
        )

    def settling(self, tally: Tally, kind: str) -> float:
        """To turn an `fm` index into `kind`. Under `auto`, runs are made only if there are few."""
        runs = self.rows(tally) * {"fm": 0, "auto": 1 / 12, "runs": 1}[kind]
        per_run = (3.5 if kind == "auto" else 2.7) if self.alphabet == "dna" else 24
        return self._fm(tally) + runs * per_run

    def adding_lcp(self, tally: Tally) -> float:
        return self._fm(tally) + self.rows(tally) * (10 if self.alphabet == "dna" else 14)

    def least(self, shards: Sequence[Tally], kind: str, lcp: bool) -> float:
        """For the whole of a build in these shards. The runs that it merges are not counted."""
        tally = reduce(Tally.plus, shards)
        needs = [self.building(shard, self.least_blocks(shard)) for shard in shards]
        needs += [self.settling(part, kind) for part in (shards if kind == "runs" else [tally])]
        if len(shards) > 1:
            needs.append(self.merging_runs(tally, 0) if kind == "runs" else self.merging(tally))
        return max(*needs, self.adding_lcp(tally) if lcp else 0)
