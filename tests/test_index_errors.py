"""Bad files and bad arguments give a clear error, never a wrong answer, and harm no old output."""

import gzip
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

import sutura
from sutura._errors import FormatError
from sutura.succinct import BitVector
from test_index_settings import Run, Setting, rows_of, write_fasta

pytest_plugins = ["test_index_settings"]

SMALL = {"a": "GATTACAGATTACACCN" * 3, "b": "TTGACCA"}
READERS = ["count X q.fa", "locate X q.fa", "mems X q.fa", "extract X a", "merge x.sut X", "info X"]


@pytest.fixture
def files(run: Run) -> None:
    write_fasta("q.fa", SMALL.items())
    run("index", "q.fa", "-o", "x.sut")


def answers(path: Path) -> list[object]:
    index = sutura.open(path)
    mems = index.mems("WGATTACAGATTACACCTTGACW", 3, positions="all", threads=1)
    places = rows_of(mems, "start", "end", "count", "record", "strand", "position")
    return [index.sources, index.alphabet, places, [index.extract(name, threads=1) for name in SMALL]]


def test_a_flipped_byte_is_noticed_or_harmless(setting: Setting, tmp_path: Path) -> None:
    path = tmp_path / "x.sut"
    setting.index(SMALL).save(path)
    whole, right = path.read_bytes(), answers(path)
    # The container's own tests flip every byte; this reaches every word.
    for at, byte in list(enumerate(whole))[::7]:
        path.unlink()
        path.write_bytes(whole[:at] + bytes([byte ^ (1 << at % 8)]) + whole[at + 1 :])
        try:
            assert answers(path) == right, at
        except FormatError as error:
            assert "x.sut" in str(error)
        with pytest.raises(FormatError, match=r"x\.sut"):
            sutura.info(path, threads=1)


def test_a_truncation_is_noticed(setting: Setting, tmp_path: Path) -> None:
    path = tmp_path / "x.sut"
    setting.index(SMALL).save(path)
    with path.open("r+b") as file:
        for size in range(path.stat().st_size - 1, -1, -7):
            file.truncate(size)
            with pytest.raises(FormatError, match=r"x\.sut"):
                sutura.open(path)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("command", READERS)
@pytest.mark.parametrize(
    "spoil",
    [lambda x: b">" + x[1:], lambda x: b"@" + x[1:], lambda x: x[:-1], lambda _: b"", lambda _: b"ACGT\n"],
    ids=["as-fasta", "as-fastq", "cut", "empty", "lines"],
)
def test_a_damaged_index_never_passes_for_text(run: Run, command: str, spoil: Callable[..., bytes]) -> None:
    Path("X").write_bytes(spoil(Path("x.sut").read_bytes()))
    out, err = run(*command.split(), status=1)
    assert out == b""
    assert "X: " in err


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("command", READERS[:-1])
def test_a_file_of_another_kind_is_told_as_such(run: Run, command: str) -> None:
    BitVector([True, False]).save("X")
    assert "X: holds a bit vector, but a sequence index" in run(*command.split(), status=1).err


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("index absent.fa", "absent.fa: No such file"),
        ("index x.sut", "x.sut: "),
        ("index q.fa -o absent/x.sut", "absent/x.sut: No such file"),
        ("count absent.sut q.fa", "absent.sut: No such file"),
        ("count x.sut absent.fa", "absent.fa: No such file"),
        ("count q.fa x.sut", "x.sut: "),
        ("count . q.fa", "Is a directory"),
        ("count x.sut q.fa --alphabet protein", "dna, not protein"),
        ("mems x.sut q.fa --forward-only", "both strands"),
        ("mems x.sut q.fa --plot dots.gif", "dots.gif: "),
        ("info q.fa", "q.fa: "),
    ],
)
def test_an_error_names_its_cause(run: Run, command: str, words: str) -> None:
    out, err = run(*command.split(), status=1)
    assert out == b""
    assert words in err


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("command", ["count", "locate", "mems"])
def test_protein_queries_against_dna_are_refused(run: Run, command: str) -> None:
    write_fasta("p.fa", [("p", "MKLVFFEEQPLLIWS")])
    error = run(command, "x.sut", "p.fa", status=1).err
    assert all(words in error for words in ("p.fa", "protein", "DNA")), error


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    "command",
    [
        "index",
        "index q.fa --raw --alphabet dna",
        "merge",
        "merge x.sut x.sut --method best",
        "count x.sut",
        "count - -",
        "count x.sut q.fa -t 0",
        "extract x.sut",
        "mems x.sut q.fa -l 0",
        "mems x.sut q.fa -p -1",
        "mems x.sut q.fa --rare 1 --min-count 2",
        "mems x.sut q.fa --format sam",
    ],
)
def test_bad_usage_exits_with_2(run: Run, command: str) -> None:
    out, err = run(*command.split(), status=2)
    assert out == b""
    assert "Usage:" in err


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("command", ["index", "merge x.sut", "count x.sut", "locate x.sut", "mems x.sut"])
def test_old_output_stays_whole_after_a_failure(run: Run, command: str) -> None:
    Path("cut.fa.gz").write_bytes(gzip.compress(b">q\nGATTACAGATTACACC\n" * 10_000)[:-9])
    Path("out").write_text("old")
    before = set(Path().iterdir())
    assert "cut.fa.gz: record " in run(*command.split(), "cut.fa.gz", "-o", "out", status=1).err
    assert Path("out").read_text() == "old"
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize(
    ("call", "builtin"),
    [
        (lambda _: sutura.Index("x.sut"), TypeError),
        (lambda _: sutura.Index.build(), ValueError),
        (lambda _: sutura.Index.build("absent.fa"), FileNotFoundError),
        (lambda _: sutura.Index.from_sequences(["A"], alphabet="rna"), ValueError),
        (lambda _: sutura.merge(), ValueError),
        (lambda index: sutura.merge(index, 3), TypeError),
        (lambda index: sutura.merge(index, index, method="best"), ValueError),
        (lambda index: index.count(None), TypeError),
        (lambda index: index.count([1]), TypeError),
        (lambda index: index.count("A", threads=0), ValueError),
        (lambda index: index.count("MKLVFFEEQPLLIWS"), ValueError),
        (lambda index: index.locate("A", limit=-1), ValueError),
        (lambda index: index.mems("A", 0), ValueError),
        (lambda index: index.mems("A", 1.5), TypeError),
        (lambda index: index.mems("A", min_count=2, rare=1), ValueError),
        (lambda index: index.mems("A", positions="some"), TypeError),
        (lambda index: index.matching_statistics("A", min_count=0), ValueError),
    ],
)
def test_the_api_raises_errors_of_both_families(call: Callable[[Any], Any], builtin: type[Exception]) -> None:
    with pytest.raises(builtin) as caught:
        call(sutura.Index.from_sequences(SMALL))
    assert isinstance(caught.value, sutura.Error)
