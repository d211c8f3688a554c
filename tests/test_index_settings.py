"""The settings that every test of the index runs under, the inputs for them, and how they are chosen.

The other `test_index_*` files load this one as a plugin, for its fixtures.
"""

import json
import random
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pytest

import sutura
from brute_force import Model, reverse_complement
from sutura.cli import main

# Keyword arguments of `Index.build`, which are also the flags of `sutura index`.
SETTINGS: dict[str, dict[str, Any]] = {
    "dna": {"alphabet": "dna"},
    "forward": {"alphabet": "dna", "forward_only": True},
    "protein": {"alphabet": "protein"},
    "text": {"alphabet": "text"},
    "dna-runs": {"alphabet": "dna", "kind": "runs"},
    "text-runs": {"alphabet": "text", "kind": "runs"},
    "dna-grammar": {"alphabet": "dna", "kind": "grammar"},
    "text-grammar": {"alphabet": "text", "kind": "grammar"},
}

_LETTERS = {
    "dna": "ACGT" * 12 + "acgtUNR",
    "protein": "ACDEFGHIKLMNPQRSTVWY" * 2 + "aclnX*",
    "text": "aAbBcnN$#,.01~",
}

Records = list[tuple[str, str]]


class Case(NamedTuple):
    """Records with their index and model, and queries that resemble them."""

    records: Records
    queries: Records
    index: sutura.Index
    model: Model


class Setting:
    """One entry of `SETTINGS`."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        self.alphabet = options["alphabet"]
        self.both_strands = self.alphabet == "dna" and not options.get("forward_only")
        self.flags = [
            "--" + name.replace("_", "-") + ("" if value is True else f"={value}")
            for name, value in options.items()
        ]
        self.case = cache(self._case)

    def index(self, records: Any, **more: Any) -> sutura.Index:
        return sutura.Index.from_sequences(records, **self.options, **more)

    def model(self, records: Records) -> Model:
        return Model([sequence for _, sequence in records], self.alphabet, self.both_strands)

    def noise(self, rng: random.Random, length: int) -> str:
        return "".join(rng.choices(_LETTERS[self.alphabet], k=length))

    def mosaic(self, rng: random.Random, ancestor: str, pieces: int) -> str:
        """Copies from `ancestor` on either strand, tandem repeats and noise."""
        parts = []
        for _ in range(pieces):
            start = rng.randrange(len(ancestor))
            copy = ancestor[start : start + rng.choice([3, 12, 40, 150])]
            inverted = reverse_complement(copy) if self.alphabet == "dna" else copy
            tandem = ancestor[: rng.randint(1, 3)] * rng.randint(2, 25)
            parts.append(rng.choice([copy, copy, inverted, tandem, self.noise(rng, rng.randint(1, 6))]))
        return "".join(parts)

    def _case(self, seed: int) -> Case:
        rng = random.Random(seed)
        ancestor = self.noise(rng, 200)
        sequences = [ancestor, "", *(self.mosaic(rng, ancestor, pieces) for pieces in (1, 4, 9))]
        rng.shuffle(sequences)
        joined = "".join(sequences)
        queries = ["", max(sequences, key=len), *(self.mosaic(rng, joined, pieces) for pieces in (1, 3, 6))]
        queries += [joined[(at := rng.randrange(len(joined))) : at + size] for size in (1, 2, 4, 8, 16, 33)]
        # These would match if a match could cross from one record into the next.
        queries += [joined[max(end - 5, 0) : end + 5] for end in (len(sequences[0]), joined.find(ancestor))]
        records = [(f"r{'x' * number}", sequence) for number, sequence in enumerate(sequences)]
        named = [(f"q{number}", query) for number, query in enumerate(queries)]
        return Case(records, named, self.index(records), self.model(records))


_SETTINGS = {name: Setting(options) for name, options in SETTINGS.items()}


@pytest.fixture(params=SETTINGS)
def setting(request: pytest.FixtureRequest) -> Setting:
    """Runs a test once for each entry of `SETTINGS`."""
    return _SETTINGS[request.param]


class Printed(NamedTuple):
    out: bytes
    err: str

    @property
    def rows(self) -> list[list[str]]:
        return [line.split("\t") for line in self.out.decode().splitlines()]


Run = Callable[..., Printed]


@pytest.fixture
def run(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capfdbinary: pytest.CaptureFixture[bytes]) -> Run:
    """Moves to `tmp_path`. Runs a command in this process, and asserts its status and error line."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments: object, status: int = 0) -> Printed:
        ended = main([str(argument) for argument in arguments])
        out, err = capfdbinary.readouterr()
        assert ended == status, err
        if status == 1:
            assert err.startswith(b"sutura: error: ") and err.count(b"\n") == 1, err
        return Printed(out, err.decode(errors="replace"))

    return run


@pytest.fixture
def case(setting: Setting, run: Run) -> Case:
    """A case that is also in the current folder, as `x.fa`, its index `x.sut` and the queries `q.fa`."""
    case = setting.case(0)
    write_fasta("x.fa", case.records)
    write_fasta("q.fa", case.queries)
    run("index", "x.fa", "-o", "x.sut", *setting.flags)
    return case


def write_fasta(path: str | Path, records: Iterable[tuple[str, str]]) -> None:
    Path(path).write_text("".join(f">{name} a comment\n{sequence}\n" for name, sequence in records))


def rows_of(columns: dict[str, Any], *names: str) -> list[tuple[Any, ...]]:
    return list(zip(*(columns[name].tolist() for name in names), strict=True))


def test_an_index_tells_its_settings_and_records(setting: Setting, case: Case) -> None:
    index = sutura.open("x.sut")
    assert (index.alphabet, index.forward_only) == (setting.alphabet, not setting.both_strands)
    assert index.kind == setting.options.get("kind", "fm")
    assert list(zip(index.names, index.lengths, strict=True)) == [(n, len(s)) for n, s in case.records]
    assert (len(index), index.sources) == (len(case.records), [("x.fa", len(case.records))])


def test_info_describes_the_file(setting: Setting, case: Case, run: Run) -> None:
    facts = sutura.info("x.sut")
    expected = {
        "kind": sutura.open("x.sut").kind,
        "bytes": Path("x.sut").stat().st_size,
        "alphabet": setting.alphabet,
        "strands": 1 + setting.both_strands,
        "records": len(case.records),
        "symbols": sum(len(sequence) for _, sequence in case.records),
        "sources": [{"name": "x.fa", "records": len(case.records)}],
    }
    assert {name: facts[name] for name in expected} == expected
    assert 0 < sum(facts["sections"].values()) < facts["bytes"]
    assert json.loads(run("info", "x.sut", "--json").out) == facts
    rows = run("info", "x.sut").rows
    assert ["symbols", str(facts["symbols"])] in rows
    assert {row[1]: int(row[2]) for row in rows if row[0] == "section"} == facts["sections"]


def test_the_api_and_the_command_build_the_same_bytes(setting: Setting, case: Case) -> None:
    sutura.Index.build(Path("x.fa").resolve(), **setting.options).save("api.sut")
    assert Path("api.sut").read_bytes() == Path("x.sut").read_bytes()


@pytest.mark.parametrize(
    ("content", "alphabet"),
    [
        (">a\nACGTUNacgR\n", "dna"),
        (">a\nACGTUNacRR\n", "protein"),
        (">a\n", "dna"),
        ("@a\nMKLV*-\n+\nIIIIII\n", "protein"),
        (">a\nMKLV1\n", "text"),
        ("MKLV\n", "text"),
        ("ACGT\n", "dna"),
    ],
)
def test_auto_tells_the_alphabet(tmp_path: Path, content: str, alphabet: str) -> None:
    (tmp_path / "in").write_text(content)
    assert sutura.Index.build(tmp_path / "in").alphabet == alphabet


def test_raw_keeps_every_byte(run: Run) -> None:
    data = b">not a header\r\n\n" + bytes(range(256)) * 2
    Path("data").write_bytes(data)
    Path("query").write_bytes(bytes(range(14)))
    run("index", "data", "--raw", "-o", "x.sut")
    index = sutura.open("x.sut")
    assert (index.alphabet, index.names) == ("text", ("data",))
    assert index.extract("data").encode("utf-8", "surrogateescape") == data
    assert index.count([bytes([byte]) for byte in range(256)]).tolist() == list(map(data.count, range(256)))
    assert run("locate", "x.sut", "query", "--raw").rows == [
        ["data", str(start), str(start + 14), "query", "0", "+"] for start in (16, 272)
    ]


def test_raw_files_match_across_lines_and_merge(run: Run) -> None:
    Path("a").write_bytes(b"one\r\ntwo\0\xff\n")
    Path("b").write_bytes(b"zone\r\ntwO\0\xff\n")
    for name in "ab":
        run("index", name, "--raw", "-o", f"{name}.sut")
    assert run("mems", "a.sut", "b", "--raw", "-l", 2, "-p", 1).rows == [
        ["b", "1", "8", "1", "1", "a:+:0"],
        ["b", "9", "12", "1", "1", "a:+:8"],
    ]
    assert run("merge", "a.sut", "b.sut").out == run("index", "a", "b", "--raw").out
