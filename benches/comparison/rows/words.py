"""Merging two halves of a list of words, against building from all of it. `benches/words.py` times queries.

Alternate lines make the harder halves, since each word then has close relatives in the other one.
"""

from functools import partial
from pathlib import Path

from comparison.bench import Bench, Command, Row, Words, run, same_bytes

HALVES = {
    "halves": lambda lines, half: lines[half * len(lines) // 2 : (half + 1) * len(lines) // 2],
    "alternate": lambda lines, half: lines[half::2],
}


def _command(step: Words, output: Path) -> Command:
    return Command([[*step, "-t2", "-o", output]], lambda _: same_bytes(output), [output])


def _merge(kind: str, split: str, bench: Bench) -> Command:
    words = bench.data("words.txt")

    def build(half: int, path: Path) -> None:
        text = path.with_suffix(".txt")
        text.write_bytes(b"".join(HALVES[split](words.read_bytes().splitlines(keepends=True), half)))
        run("sutura", "words", "build", text, "--kind", kind, "-o", path)

    parts = [bench.cached(f"{kind}-{split}{half}.sut", words, partial(build, half), False) for half in (0, 1)]
    return _command(["sutura", "merge", *parts], bench.scratch / "merged.sut")


def _rebuild(kind: str, bench: Bench) -> Command:
    step = ["sutura", "words", "build", bench.data("words.txt"), "--kind", kind]
    return _command(step, bench.scratch / "rebuilt.sut")


ROWS = [
    Row(
        f"words-merge-{kind}",
        "less memory than the rebuild",
        {
            "sutura merge, first and second half": partial(_merge, kind, "halves"),
            "sutura merge, alternate lines": partial(_merge, kind, "alternate"),
            "sutura words build": partial(_rebuild, kind),
        },
    )
    for kind in ("trie", "permuterm", "circular")
]
