"""Slips that would otherwise ruin an input or pass for an empty result."""

import random
import subprocess
import sys
from pathlib import Path

import pytest

import sutura
from test_index_settings import write_fasta

pytest_plugins = ["test_index_settings"]

GENOME = "".join(random.Random(0).choices("ACGT", k=3000))
PEPTIDE = "MKLVFFEEQPLLIWSMKLV"


@pytest.mark.parametrize("command", ["index", "merge"])
@pytest.mark.parametrize(("copies", "misfit"), [(1, "p.fa"), (200, "g.fa")])
def test_an_input_of_another_alphabet_is_named(run, command, copies, misfit):
    write_fasta("g.fa", [("g", GENOME)])
    write_fasta("p.fa", [("p", PEPTIDE * copies)])
    assert f"error: {misfit}: looks like" in run(command, "g.fa", "p.fa", status=1).err
    assert run(command, "g.fa", "p.fa", "--alphabet", "protein").out


def test_merge_reads_files_as_it_is_told(run):
    write_fasta("g.fa", [("g", GENOME)])
    assert sutura.merge(sutura.read("g.fa", alphabet="protein")).alphabet == "protein"
    assert sutura.Index.build(sutura.read("g.fa"), raw=True).extract(0) == Path("g.fa").read_text()
    with pytest.raises(sutura.Error, match="dna, not text"):
        sutura.merge(sutura.Index.build("g.fa"), sutura.read("g.fa", raw=True))


def test_an_index_without_records_merges_with_any_alphabet(run):
    Path("none.fa").touch()
    write_fasta("p.fa", [("p", PEPTIDE)])
    for name in "none", "p":
        run("index", f"{name}.fa", "-o", f"{name}.sut")
    assert run("merge", "none.sut", "p.sut").out == run("index", "none.fa", "p.fa").out


@pytest.mark.parametrize(
    "command",
    [
        "index g.fa -o g.fa",
        "mems g.fa g.fa -o ./g.fa",
        "extract g.fa g -o g.fa",
        "count g.fa g.fa --raw",
        "mems g.fa g.fa --plot -",
    ],
)
def test_a_slip_is_refused_and_nothing_is_lost(run, command):
    write_fasta("g.fa", [("g", GENOME)])
    before = Path("g.fa").read_bytes()
    assert not run(*command.split(), status=1).out
    assert Path("g.fa").read_bytes() == before


def test_sequences_decide_the_alphabet_beside_an_index_without_records(run):
    write_fasta("p.fa", [("p", PEPTIDE)])
    Path("none.fa").touch()
    run("index", "none.fa", "-o", "none.sut")
    assert run("merge", "none.sut", "p.fa").out == run("index", "none.fa", "p.fa").out


def test_merge_never_replaces_sequences(run):
    write_fasta("g.fa", [("g", GENOME)])
    run("index", "g.fa", "-o", "g.sut")
    assert "would be lost" in run("merge", "g.sut", "g.fa", "-o", "g.fa", status=1).err
    with Path("g.fa").open("rb") as stdin:
        command = [sys.executable, "-m", "sutura", "merge", "g.sut", "-", "-o", "g.fa"]
        assert b"would be lost" in subprocess.run(command, stdin=stdin, capture_output=True).stderr
    assert Path("g.fa").read_text().startswith(">g")


def test_a_file_name_is_not_taken_for_a_sequence():
    for call in sutura.Index.from_sequences, sutura.Index.from_sequences(GENOME).mems:
        with pytest.raises(sutura.Error, match=r"sutura\.read"):
            call("data/reads.fq.gz")
    assert sutura.Index.from_sequences("see a.fa", alphabet="text").count("a.fa") == 1


def test_mummer_keeps_its_order_when_a_query_has_very_many_occurrences(run):
    write_fasta("x.fa", [("x", "A" * 140_000 + "C" + "T" * 140_000)])
    write_fasta("q.fa", [("none", "G" * 30), ("many", "A" * 30), ("one", "A" * 15 + "C" + "T" * 15)])
    lines = run("mems", "x.fa", "q.fa", "--format", "mummer").out.decode().splitlines()
    headers = {line: at for at, line in enumerate(lines) if line.startswith(">")}
    assert list(headers) == [
        f"> {name}{strand}" for name in ("none", "many", "one") for strand in ("", " Reverse")
    ]
    assert list(headers.values()) == [0, 1, 2, 139_974, 279_946, 279_948]
    assert (lines[3].split(), lines[139_975].split()) == (["1", "1", "30"], ["140002", "30", "30"])


def test_a_plot_of_many_long_lines_is_drawn(tmp_path):
    pytest.importorskip("matplotlib")
    sutura.Index.from_sequences("A" * 8000).write_mems(
        "A" * 100_000, tmp_path / "out", plot=tmp_path / "a.png"
    )
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
