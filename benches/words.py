"""Queries on open word indexes, beside marisa-trie (from PyPI, if it is installed) and grep.

    python benches/words.py WORDS [PREFIX SUFFIX]

sutura runs on one thread, and a figure is the best of several runs. `compare.py` times building and merging.
"""

import importlib
import importlib.util
import os
import random
import subprocess
import sys
import timeit
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import sutura


def seconds(works: Sequence[Callable[[], object]], runs: int) -> list[float]:
    """The best time of each. They take turns, so that a change in the machine's speed touches them alike."""
    rounds = [[timeit.timeit(work, number=1) for work in works] for _ in range(runs)]
    return [min(times) for times in zip(*rounds, strict=True)]


def time_look_ups(path: Path, permuterm: sutura.WordIndex) -> None:
    words = path.read_text(encoding="utf-8").splitlines()
    contenders: list[tuple[str, int, Callable[[list[str]], object]]] = []
    for index in sutura.WordIndex.build(path), permuterm:
        assert index.access(index.lookup(words)) == words
        contenders.append((index.kind, len(index.__getstate__()), partial(index.lookup, threads=1)))
    if importlib.util.find_spec("marisa_trie"):
        marisa = importlib.import_module("marisa_trie").Trie(words)
        contenders.append(("marisa-trie", len(marisa.tobytes()), lambda batch: list(map(marisa.get, batch))))
    shuffled = random.Random(1).sample(words, len(words))
    # Fresh strings, so that they lie in memory in the order in which they are asked.
    batches = [words, "\n".join(shuffled).split("\n"), [word[:-1] + "~" for word in shuffled]]
    columns = [seconds([partial(look_up, batch) for *_, look_up in contenders], 5) for batch in batches]
    print(f"{len(words):,} words in {path.stat().st_size:,} bytes")
    print("index\tbytes\tns a look-up: in order\tshuffled\tabsent")
    for (name, size, _), *times in zip(contenders, *columns, strict=True):
        print(name, f"{size:,}", *(f"{time * 1e9 / len(words):.0f}" for time in times), sep="\t")


def main() -> None:
    if len(sys.argv) not in (2, 4):
        sys.exit(__doc__)
    path, (prefix, suffix) = Path(sys.argv[1]), sys.argv[2:] or ("un", "able")
    permuterm = sutura.WordIndex.build(path, kind="permuterm")
    time_look_ups(path, permuterm)

    def grep(*flags: str) -> bytes:
        command = ["grep", *flags, f"^{prefix}.*{suffix}$", str(path)]
        return subprocess.run(command, capture_output=True, env=os.environ | {"LC_ALL": "C"}).stdout

    pattern = f"{prefix}*{suffix}"
    assert permuterm.find(pattern) == sorted(grep().decode().splitlines())
    print(f"\n{pattern}: {permuterm.count(pattern):,} words\tpermuterm, µs\tgrep, µs\tratio")
    for name, ours, theirs in (
        ("count", lambda: permuterm.count(pattern, threads=1), lambda: grep("-c")),
        ("list", lambda: permuterm.find(pattern, threads=1), grep),
    ):
        mine, other = seconds([ours, theirs], 20)
        print(name, f"{mine * 1e6:.1f}", f"{other * 1e6:.0f}", f"{other / mine:.0f}", sep="\t")


if __name__ == "__main__":
    main()
