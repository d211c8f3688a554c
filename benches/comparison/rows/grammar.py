"""The kind `grammar`."""

from functools import partial
from pathlib import Path

from comparison.bench import Answer, Bench, Command, Row, run, same_bytes
from comparison.programs import ROPEBWT3, sutura

READS = "tw20-reads.fa"
KINDS = {kind: sutura("--kind", kind) for kind in ("grammar", "runs", "fm")}


def _index_text(bench: Bench, kind: str) -> Command:
    built, text = bench.scratch / f"{kind}.sut", bench.data("django16.txt")
    step = ["sutura", "index", "-t2", "--raw", "--kind", kind, text, "-o", built]

    def answer(_: Path) -> Answer:
        patterns = bench.scratch / "patterns.txt"
        patterns.write_text("import\ndef get_queryset(self):\n")
        run("sutura", "count", built, patterns, "-o", bench.scratch / "counts")
        return same_bytes(bench.scratch / "counts")

    return Command([step], answer, [built])


def _index_copies(bench: Bench, copies: int) -> Command:
    built = bench.scratch / f"{copies}.sut"
    step = ["sutura", "index", "-t2", "--kind", "grammar", *[bench.data("saureus6.fa")] * copies, "-o", built]
    return Command([step], same_bytes, [built])


ROWS = [
    Row(
        "grammar-index-rep50",
        "0.5 bytes a base, then 0.15; no slower than ropebwt3, in half its memory",
        {
            label: partial(program.build, reference="rep50.fa", reads=READS)
            for label, program in {"grammar": KINDS["grammar"], "ropebwt3 build": ROPEBWT3, **KINDS}.items()
        },
    ),
    Row(
        "grammar-mems-rep50",
        "within 5x of ropebwt3",
        {
            label: partial(program.mems, reference="rep50.fa", reads=READS)
            for label, program in {"grammar": KINDS["grammar"], "ropebwt3 mem": ROPEBWT3, **KINDS}.items()
        },
    ),
    Row(
        "grammar-django16",
        "0.25 bytes a character",
        {kind: partial(_index_text, kind=kind) for kind in KINDS},
    ),
    Row(
        "grammar-copies",
        "three more copies of every record add under 5%",
        {"four copies": partial(_index_copies, copies=4), "one": partial(_index_copies, copies=1)},
    ),
]
