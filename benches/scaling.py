"""Run every command on generated data at two sizes, ten times apart, and print how time and memory grow.

    python benches/scaling.py [WORD...]

Only the cases whose label holds a WORD run. Time is CPU time on one thread, less that of the same command at
a hundredth of the size, which is nearly all start-up. Growth in proportion to the input shows as 10.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from random import Random

DNA, PROTEIN, LETTERS = b"ACGT", b"ACDEFGHIKLMNPQRSTVWY", b"abcdefghijklmnopqrstuvwxyz"
K, M = 1000, 1_000_000
SUTURA = [sys.executable, "-m", "sutura"]
STOPWATCH = [sys.executable, "-I", "-S", str(Path(__file__).parent / "comparison" / "stopwatch.py")]
SECONDS_AT_MOST = 300
# Start-up varies too much to divide by less.
LEAST_SECONDS = 0.1


def symbols(count: int, alphabet: bytes = DNA, seed: int = 0) -> bytes:
    """Random ones. With the same seed, a short result is the start of a long one."""
    return Random(seed).randbytes(count + -count % 4)[:count].translate((alphabet * 256)[:256])


def mutated(sequence: bytes, seed: int, every: int = 100) -> bytes:
    rng, copy = Random(seed), bytearray(sequence)
    for _ in range(len(copy) // every):
        copy[rng.randrange(len(copy))] = rng.choice(sequence[:64])
    return bytes(copy)


def cut(sequence: bytes, length: int) -> list[bytes]:
    return [sequence[start : start + length] for start in range(0, len(sequence), length)]


def windows(sequence: bytes, count: int, length: int) -> list[bytes]:
    starts = Random(1).choices(range(len(sequence) - length), k=count)
    return [sequence[start : start + length] for start in starts]


def fasta(records: Iterable[bytes]) -> bytes:
    return b"".join(b">r%d\n%s\n" % record for record in enumerate(records))


def strains(bases: int) -> bytes:
    ancestor = symbols(100 * K)
    return fasta(mutated(ancestor, seed, every=1000) for seed in range(bases // len(ancestor) or 1))


def book(pages: int) -> bytes:
    """A PDF with 40 lines of random words on each page. PDFium does without a table of offsets."""
    kids = b" ".join(b"%d 0 R" % (4 + 2 * page) for page in range(pages))
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[%s]/Count %d/MediaBox[0 0 600 800]>>" % (kids, pages),
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
    ]
    for page in range(pages):
        lines = b"".join(b"(%s)'" % line for line in cut(symbols(3200, LETTERS + b"    ", page), 80))
        text = b"BT /F 10 Tf 16 TL 50 750 Td %s ET" % lines
        objects += [
            b"<</Type/Page/Parent 2 0 R/Resources<</Font<</F 3 0 R>>>>/Contents %d 0 R>>" % (5 + 2 * page),
            b"<</Length %d>>stream\n%s\nendstream" % (len(text), text),
        ]
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % numbered for numbered in enumerate(objects, 1))
    return b"%%PDF-1.4\n%strailer<</Root 1 0 R>>\n%%%%EOF\n" % body


# Files by name and size. Queries come from the first million bases of `genome`.
CONTENTS: dict[str, Callable[[int], bytes]] = {
    "genome": lambda bases: fasta([symbols(bases)]),
    "relative": lambda bases: fasta([mutated(symbols(bases), 1)]),
    "strains": strains,
    "satellite": lambda bases: fasta([symbols(171) * (bases // 171)]),
    "proteins": lambda count: fasta(cut(symbols(count, PROTEIN), 400)),
    "text": lambda count: symbols(count, LETTERS + b"    "),
    "tiny": lambda count: fasta(cut(symbols(40 * count), 40)),
    "reads": lambda count: fasta(windows(mutated(symbols(M), 1), count, 150)),
    "covering": lambda count: fasta(windows(symbols(10 * count + 200), count, 100)),
    "long": lambda bases: fasta(
        [b"".join(mutated(symbols(M), seed) for seed in range(-(-bases // M)))[:bases]]
    ),
    "words": lambda count: b"\n".join(cut(symbols(9 * count, LETTERS), 9)),
    "book": book,
    "others": lambda count: b"\n".join(cut(symbols(9 * count, LETTERS, seed=1), 9)),
}
# What a command makes of such a file.
PRODUCTS = {
    "fm": "index --kind fm",
    "runs": "index --kind runs",
    "grammar": "index --kind grammar",
    "counts": "kmers build",
    "set": "kmers build --kind set",
    "trie": "words build",
    "permuterm": "words build --kind permuterm",
    "circular": "words build --kind circular",
    "archive": "compress",
    "bwt": "bwt",
    "pages": "pages pack",
}


@dataclass(frozen=True)
class Case:
    """In `command`, `<name>` is a file of CONTENTS at the case's size, and `<name=1000>` one of a fixed size.

    `<name.product>` is what PRODUCTS makes of it. `<files>` and `<regions>` are that many arguments.
    """

    label: str
    size: int
    unit: str
    command: str


CASES = [
    Case("index", 2 * M, "bases", "index <genome>"),
    Case("index, a satellite", M, "bases", "index <satellite>"),
    Case("index, tiny records", 40 * K, "records", "index <tiny>"),
    Case("index, many files", K, "files", "index <files>"),
    Case("index, protein", M, "symbols", "index <proteins>"),
    Case("index, text", M, "symbols", "index --raw <text>"),
    Case("index --lcp", 500 * K, "bases", "index --lcp <genome>"),
    Case("index --kind runs", 2 * M, "bases", "index --kind runs <strains>"),
    Case("index --kind grammar", 2 * M, "bases", "index --kind grammar <strains>"),
    Case("index --kind grammar, tiny records", 10 * K, "records", "index --kind grammar <tiny>"),
    Case("merge", 2 * M, "bases", "merge <genome.fm> <relative.fm>"),
    Case("merge --method gap", 200 * K, "bases", "merge --method gap <genome.fm> <relative.fm>"),
    Case("merge, many files", K // 2, "files", "merge <genome=1000000.fm> <files>"),
    Case("merge, runs", 2 * M, "bases", "merge <strains.runs> <strains.runs>"),
    Case("merge, grammars", 2 * M, "bases", "merge <strains.grammar> <strains.grammar>"),
    Case("merge, k-mer counts", 500 * K, "bases", "merge <genome.counts> <relative.counts>"),
    Case("merge, tries", 40 * K, "words", "merge <words.trie> <others.trie>"),
    Case("merge, archives", 2 * M, "bases", "merge <genome.archive> <relative.archive>"),
    Case("mems, reads", 40 * K, "reads", "mems -p 1 <genome=2000000.fm> <reads>"),
    Case("mems, one long query", 2 * M, "bases", "mems -p 1 <genome=2000000.fm> <long>"),
    Case("mems, runs", 10 * K, "reads", "mems <strains=2000000.runs> <reads>"),
    Case("mems, grammar", 10 * K, "reads", "mems <strains=2000000.grammar> <reads>"),
    Case("mems, grammar, one long query", 500 * K, "bases", "mems <strains=2000000.grammar> <long>"),
    Case("count", 40 * K, "reads", "count <genome=2000000.fm> <reads>"),
    Case("locate", 40 * K, "reads", "locate <genome=2000000.fm> <reads>"),
    Case("extract, index", 5 * K, "regions", "extract <tiny=100000.fm> <regions>"),
    Case("extract, archive", 5 * K, "regions", "extract <tiny=100000.archive> <regions>"),
    Case("info", 40 * K, "records", "info <tiny.fm>"),
    Case("bwt", 2 * M, "bases", "bwt <genome>"),
    Case("bwt --method partition", 40 * K, "records", "bwt --method partition <tiny>"),
    Case("bwt --invert", 2 * M, "bases", "bwt --invert <genome.bwt>"),
    Case("kmers build", 500 * K, "bases", "kmers build <genome>"),
    Case("kmers build, many files", K, "files", "kmers build <files>"),
    Case("kmers build --kind set", 500 * K, "bases", "kmers build --kind set <genome>"),
    Case("kmers build --kind set, tiny records", 20 * K, "records", "kmers build --kind set <tiny>"),
    Case("kmers query, counts", 40 * K, "reads", "kmers query <genome=1000000.counts> <reads>"),
    Case("kmers query, set, one long query", 2 * M, "bases", "kmers query <genome=1000000.set> <long>"),
    Case("kmers dump", 500 * K, "bases", "kmers dump <genome.counts>"),
    Case("kmers histo", 500 * K, "bases", "kmers histo <genome.counts>"),
    *(
        Case(f"kmers {operation}", 500 * K, "bases", f"kmers {operation} <genome.set> <relative.set>")
        for operation in ("union", "intersect", "diff", "symdiff")
    ),
    Case("words build", 40 * K, "words", "words build <words>"),
    Case("words build --kind permuterm", 40 * K, "words", "words build --kind permuterm <words>"),
    Case("words build --kind circular", 500 * K, "bases", "words build --kind circular <genome>"),
    Case("words find", 40 * K, "words", "words find <words.permuterm> *a*"),
    Case("superstring", 20 * K, "reads", "superstring <covering>"),
    Case("repeats", 2 * M, "bases", "repeats <genome>"),
    Case("repeats, tiny records", 40 * K, "records", "repeats <tiny>"),
    Case("overlaps", 40 * K, "reads", "overlaps <covering>"),
    Case("lcs -k 0", 20 * K, "reads", "lcs -k 0 --support 2 <covering>"),
    Case("lcs -k 2", 300, "reads", "lcs -k 2 --support 3 <covering>"),
    Case("compress", 2 * M, "bases", "compress <genome>"),
    Case("compress, text", M, "symbols", "compress <text>"),
    Case("compress, tiny records", 40 * K, "records", "compress <tiny>"),
    Case("compress, many files", K, "files", "compress <files>"),
    Case("decompress", 40 * K, "records", "decompress <tiny.archive>"),
    Case("pages pack", 5, "pages", "pages pack <book>"),
    Case("pages render", 5, "pages", "pages render <book.pages> -o drawn.pdf"),
    Case("pages search", 5, "pages", "pages search <book.pages> a"),
]


def file(name: str, size: int) -> str:
    """The path of a file of CONTENTS or PRODUCTS, which is made when it is first asked for."""
    source, _, product = name.partition(".")
    source, _, fixed = source.partition("=")
    size = int(fixed or size)
    path = Path(f"{source}-{size}.{product or 'txt'}")
    if not path.exists():
        if product:
            subprocess.run(
                [*SUTURA, *PRODUCTS[product].split(), "-t1", file(source, size), "-o", path], check=True
            )
        else:
            path.write_bytes(CONTENTS[source](size))
    return str(path)


def arguments(word: str, size: int) -> list[str]:
    if word == "<regions>":
        return [f"r{number}:5-30" for number in Random(1).choices(range(100 * K), k=size)]
    if word == "<files>":
        paths = [Path(f"{number}.fa") for number in range(size)]
        for number, path in enumerate(paths):
            if not path.exists():
                path.write_bytes(b">r%d\n%s\n" % (number, symbols(K, seed=number)))
        return list(map(str, paths))
    return [file(word[1:-1], size) if word.startswith("<") else word]


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(words: list[str]) -> tuple[float, int]:
    """CPU seconds and peak bytes."""
    before = children_seconds()
    command = [*STOPWATCH, "output", str(SECONDS_AT_MOST), *SUTURA, *words]
    status, _, peak = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.split()
    if int(status):
        raise ChildProcessError(f"ended with {int(status)}")
    return children_seconds() - before, int(peak)


def row(case: Case) -> str:
    (start, _), (short, low), (long, high) = (
        measure([*(one for word in case.command.split() for one in arguments(word, size)), "-t1"])
        for size in (case.size // 100 or 1, case.size, 10 * case.size)
    )
    short, long = max(0, short - start), max(0, long - start)
    growth = f"{long / short:.0f}" if short >= LEAST_SECONDS else ""
    cells = case.label, f"{case.size:,} {case.unit}", f"{short:.2f}", f"{long:.2f}", growth
    return f"| {' | '.join(cells)} | {low >> 20} | {high >> 20} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("words", metavar="WORD", nargs="*", default=[""])
    wanted = parser.parse_args().words
    print("| case | size | seconds | at 10x | growth | MiB | at 10x |\n|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for case in CASES:
            if any(word in case.label for word in wanted):
                try:
                    print(row(case), flush=True)
                except (ChildProcessError, subprocess.CalledProcessError) as error:
                    print(f"| {case.label} | FAILED: {error} |", flush=True)


if __name__ == "__main__":
    main()
