"""Tandem repeats beside our own suffix array and pytrf, and overlaps beside Readjoiner.

pytrf must be installed in the Python that runs this.
"""

import sys
from collections import Counter
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from comparison.bench import Answer, Bench, Command, Row, UnavailableError, run

# Prints what `sutura repeats` does, but only whole copies of at least 12 bases.
PYTRF = """
import sys, pytrf, sutura
for name, sequence in sutura.read(sys.argv[1], alphabet="dna"):
    found = pytrf.STRFinder(name, sequence, 12, 6, 4, 3, 3, 2).as_list()
    sys.stdout.writelines(f"{name}\\t{row[1] - 1}\\t{row[2]}\\t{row[4]}\\n" for row in found)
"""
SORT = """
import sys, sutura
print(len(sutura.suffix_array(sutura.read(sys.argv[1]), threads=int(sys.argv[2]))))
"""
COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")
MIN_OVERLAP = 30


def _repeats(bench: Bench, threads: int, *flags: str) -> list[object]:
    return ["sutura", "repeats", f"-t{threads}", *flags, bench.data("chrx.fa")]


def _printed(output: Path) -> Answer:
    """Runs and a suffix array have nothing to agree on, but that both jobs gave a result."""
    return Counter([b"a result"] if output.stat().st_size else [])


def _all_periods(bench: Bench, threads: int) -> Command:
    return Command([_repeats(bench, threads)], _printed)


def _sort(bench: Bench, threads: int) -> Command:
    return Command([[sys.executable, "-c", SORT, bench.data("chrx.fa"), threads]], _printed)


def _microsatellites(bench: Bench, output: Path) -> Answer:
    """The whole copies of the repeats that start clear of any other. pytrf clips or skips the others."""
    clear, name, reach = set(), b"", 0
    for record, start, end, _ in map(bytes.split, run(*_repeats(bench, 2, "--max-period=6")).splitlines()):
        reach = reach if record == name else 0
        if int(start) >= reach:
            clear.add((record, start))
        name, reach = record, max(reach, int(end))
    found: Answer = Counter()
    for record, start, end, period in map(bytes.split, output.read_bytes().splitlines()):
        length = (int(end) - int(start)) // int(period) * int(period)
        if length >= 12 and (record, start) in clear:
            found[b"%s %s %d %s" % (record, start, length, period)] += 1
    return found


def _short_periods(bench: Bench, threads: int) -> Command:
    return Command([_repeats(bench, threads, "--max-period=6")], partial(_microsatellites, bench))


def _pytrf(bench: Bench) -> Command:
    if find_spec("pytrf") is None:
        raise UnavailableError("no pytrf in this Python")
    return Command([[sys.executable, "-c", PYTRF, bench.data("chrx.fa")]], partial(_microsatellites, bench))


def _prefilter(bench: Bench, readset: Path) -> list[object]:
    return ["gt", "readjoiner", "prefilter", "-q", "-readset", readset, "-db", bench.data("reads.fq")]


def _kept_reads(bench: Bench) -> list[bytes]:
    """What Readjoiner keeps: reads without N that lie in no other."""
    readset = bench.cached("kept", bench.data("reads.fq"), lambda to: run(*_prefilter(bench, to)))
    return run("gt", "encseq", "decode", "-output", "concat", readset).strip().upper().split(b"|")


def _links(bench: Bench, sequences: dict[bytes, bytes], matches: list[list[bytes]]) -> Answer:
    """The longest match of each pair of kept reads, in one spelling."""
    strands = {}
    for number, read in enumerate(_kept_reads(bench)):
        strands[read], strands[read.translate(COMPLEMENT)[::-1]] = 2 * number, 2 * number + 1
    longest: dict[tuple[int, int], int] = {}
    for source, source_strand, target, target_strand, length in matches:
        a, b = strands.get(sequences[source]), strands.get(sequences[target])
        if a is not None and b is not None and a // 2 != b // 2:
            a, b = a ^ (source_strand == b"-"), b ^ (target_strand == b"-")
            pair = min((a, b), (b ^ 1, a ^ 1))
            longest[pair] = max(longest.get(pair, 0), int(length.rstrip(b"M")))
    return Counter(b"%d %d %d" % (*pair, length) for pair, length in longest.items())


def _overlaps(bench: Bench, threads: int) -> Command:
    def answer(output: Path) -> Answer:
        rows = [line.split() for line in output.read_bytes().splitlines()]
        sequences = {row[1]: row[2] for row in rows if row[0] == b"S"}
        return _links(bench, sequences, [row[1:] for row in rows if row[0] == b"L"])

    return Command(
        [["sutura", "overlaps", f"-t{threads}", "-l", MIN_OVERLAP, bench.data("reads.fq")]], answer
    )


def _readjoiner(bench: Bench) -> Command:
    readset = bench.scratch / "readset"

    def answer(_: Path) -> Answer:
        listed = run("gt", "readjoiner", "spmtest", "-readset", f"{readset}.0", "-test", "showlist")
        sequences = {b"%d" % number: read for number, read in enumerate(_kept_reads(bench))}
        return _links(bench, sequences, [line.split() for line in listed.splitlines()])

    search = ["gt", "readjoiner", "overlap", "-readset", readset, "-l", MIN_OVERLAP, "-elimtrans", "no"]
    return Command([_prefilter(bench, readset), search], answer)


ROWS = [
    Row(
        "repeats-all",
        "at most 3x the time of our suffix array",
        {
            "sutura repeats, 2 threads": partial(_all_periods, threads=2),
            "sutura repeats, 1 thread": partial(_all_periods, threads=1),
            "sutura.suffix_array, 2 threads": partial(_sort, threads=2),
            "sutura.suffix_array, 1 thread": partial(_sort, threads=1),
        },
    ),
    Row(
        "repeats-short",
        "3x as fast as pytrf, which has one thread",
        {
            "sutura, 2 threads": partial(_short_periods, threads=2),
            "sutura, 1 thread": partial(_short_periods, threads=1),
            "pytrf": _pytrf,
        },
    ),
    Row(
        "overlaps-reads",
        "2x as fast as Readjoiner",
        {
            "sutura, 2 threads": partial(_overlaps, threads=2),
            "sutura, 1 thread": partial(_overlaps, threads=1),
            "Readjoiner": _readjoiner,
        },
    ),
]
