"""The longest substring that many reads share, beside neerjamhaskar/Rkt-LCS.

The peer is that project's `flouri_openmpi_cpu`, run as one process. It takes minutes, so use `--repeats 1`.
It always finds the best substring of each record, and its t leaves out the source.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from comparison.bench import Answer, Bench, Command, Row, resolve
from comparison.programs import first_reads

READS = "reads-51.fa"
_RESULT = re.compile(rb"Sequence \d+ \((\S+)\):\s+Position: (\d+)\s+Length: (\d+)")


def _best(rows: Iterable[Sequence[bytes]]) -> Answer:
    """The record and the length of the first of the longest. The peer gives any start of a tie."""
    return Counter(row[0] + b"\t" + row[2] for row in sorted(rows, key=lambda row: -int(row[2]))[:1])


def _sutura(bench: Bench, k: int, support: int, first: int, flags: str, reads: str = READS) -> Command:
    step = ["sutura", "lcs", first_reads(bench, reads, first), "-k", k, "--support", support, *flags.split()]
    return Command([step], lambda output: _best(map(bytes.split, output.read_bytes().splitlines())))


def _peer(bench: Bench, k: int, support: int, first: int) -> Command:
    peer = resolve(["flouri_openmpi_cpu", first_reads(bench, READS, first), k, support - 1, 1])

    def answer(_: Path) -> Answer:
        # It writes into its working folder.
        return _best(_RESULT.findall((bench.scratch / "rkt_lcs_cpu_results.txt").read_bytes()))

    return Command([["env", "-C", bench.scratch, *peer]], answer)


_longer = partial(_sutura, k=10, support=20, first=3000, reads="tw20-reads.fa")

ROWS = [
    *(
        Row(
            f"lcs-k{k}",
            "100x as fast as Rkt-LCS, on one thread",
            {
                "sutura lcs": partial(_sutura, k=k, support=20, first=1000, flags="-t1"),
                "sutura lcs --all": partial(_sutura, k=k, support=20, first=1000, flags="-t1 --all"),
                "Rkt-LCS": partial(_peer, k=k, support=20, first=1000),
            },
        )
        for k in (1, 3, 10)
    ),
    Row(
        "lcs-5000",
        "3.6 s, a twentieth of the paper's time with GPUs; 1.8x as fast as 1 thread",
        {
            "sutura lcs, 2 threads": partial(_sutura, k=10, support=1000, first=5000, flags="-t2"),
            "sutura lcs, 1 thread": partial(_sutura, k=10, support=1000, first=5000, flags="-t1"),
        },
    ),
    Row(
        "lcs-threads",
        "1.8x as fast as 1 thread, on a run long enough that Python's start hardly counts",
        {
            "sutura lcs, 2 threads": partial(_longer, flags="-t2"),
            "sutura lcs, 1 thread": partial(_longer, flags="-t1"),
        },
    ),
]
