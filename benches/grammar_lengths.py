"""Time Algorithms 2 and 3 on a grammar against the query's length, and plot both.

    python benches/grammar_lengths.py COLLECTION.fa docs/grammar-lengths.svg

Each query is a stretch of the first record with one letter in 10,000 changed, or a tandem repeat.
"""

import argparse
import random
import time
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

import sutura
from sutura._native import Runner
from sutura._native.index import with_every_cut

LENGTHS = [100, 1_000, 10_000, 100_000, 1_000_000]
LETTERS_A_POINT = 200_000
SECONDS_AT_MOST = 0.5


def changed(letters: str, rng: random.Random) -> str:
    query = list(letters)
    for at in rng.sample(range(len(query)), len(query) // 10_000):
        query[at] = rng.choice("ACGT".replace(query[at], ""))
    return "".join(query)


def seconds_a_query(index: sutura.Index, queries: list[str]) -> float:
    """The best of three, of which the first also makes the tables."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        index.mems(queries, threads=1)
        times.append(time.perf_counter() - start)
    return min(times) / len(queries)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("collection", type=Path)
    parser.add_argument("plot", type=Path)
    options, rng = parser.parse_args(), random.Random(1)
    genomes = sutura.Index.build(options.collection, kind="grammar")
    first, tandem = genomes.extract(0), "GATTACA" * (max(LENGTHS) // 7 + 1)
    stretches = [
        [
            changed(first[(at := rng.randrange(len(first) - n)) : at + n], rng)
            for _ in range(LETTERS_A_POINT // n + 1)
        ]
        for n in LENGTHS
    ]
    repeat = sutura.Index.from_sequences([tandem], kind="grammar")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "sutura"})
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    cases = {"genome": (genomes, stretches), "tandem repeat": (repeat, [[tandem[:n]] for n in LENGTHS])}
    for axes, (title, (index, batches)) in zip(
        figure.subplots(1, 2, sharey=True), cases.items(), strict=True
    ):
        every_cut = sutura.Index._wrap(with_every_cut(index._native, Runner()))
        for label, searched in {"Algorithm 2": every_cut, "Algorithm 3": index}.items():
            seconds: list[float] = []
            for queries in batches:
                if seconds and seconds[-1] > SECONDS_AT_MOST:
                    break
                seconds.append(seconds_a_query(searched, queries))
            print(title, label, *(f"{1000 * taken:.3g} ms" for taken in seconds), sep="\t", flush=True)
            axes.loglog(LENGTHS[: len(seconds)], seconds, marker="o", label=label)
        axes.set(title=title, xlabel="query length", ylabel="seconds a query")
        axes.legend()
    figure.savefig(options.plot, metadata={"Date": None})


if __name__ == "__main__":
    main()
