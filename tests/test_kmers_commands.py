"""`sutura kmers`, and `sutura merge` of dictionaries."""

import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import sutura
from conftest import Cli
from sutura import KmerCounts
from test_kmers_dictionary import counted, dna, flipped

A, B = [dna(300) + "N" + dna(90), "ACG"], [flipped(dna(200)), dna(100, 2) * 2]


@pytest.fixture(autouse=True)
def files(tmp_path: Path) -> None:
    for name, sequences in ("a", A), ("b", B):
        wrapped = ("\n".join(text[at : at + 17] for at in range(0, len(text), 17)) for text in sequences)
        (tmp_path / f"{name}.fa").write_text(
            "".join(f">{name}{n} x\n{text}\n" for n, text in enumerate(wrapped))
        )
        KmerCounts.from_sequences(sequences, k=21).save(tmp_path / f"{name}.sut")


def rows(output: bytes) -> list[list[str]]:
    return [line.split("\t") for line in output.decode().splitlines()]


def test_build_dump_and_info(cli: Cli, tmp_path: Path) -> None:
    built = cli(
        "kmers", "build", "-", "-k", 21, "--kind", "counts", stdin=(tmp_path / "a.fa").read_bytes()
    ).stdout
    assert built == (tmp_path / "a.sut").read_bytes()
    dumped = rows(cli("kmers", "dump", "-", stdin=built).stdout)
    assert sorted((kmer, int(count)) for kmer, count in dumped) == sorted(counted(A, 21).items())
    facts = json.loads(cli("info", "a.sut", "--json").stdout)
    assert (facts["kind"], facts["k"], facts["kmers"], facts["total_count"]) == ("kmer-counts", 21, 280, 350)

    cli("kmers", "build", "a.fa", "b.fa", "-k", 8, "--forward-only", "--min-count", 2, "-o", "c.sut")
    assert sutura.open(tmp_path / "c.sut") == {
        kmer: n for kmer, n in counted(A + B, 8, True).items() if n >= 2
    }


@pytest.mark.parametrize("format", ["tsv", "strings", "kff"])
def test_a_dump_builds_the_same_file(cli: Cli, tmp_path: Path, format: str) -> None:
    cli("kmers", "dump", "b.sut", "--format", format, "-o", "dump")
    KmerCounts.build(tmp_path / "dump", k=21).save(tmp_path / "again.sut")
    assert (tmp_path / "again.sut").read_bytes() == (tmp_path / "b.sut").read_bytes()


def test_query(cli: Cli, tmp_path: Path) -> None:
    assert rows(cli("kmers", "query", "b.sut", "a.fa").stdout) == [["a0", "371", "250"], ["a1", "0", "0"]]
    listed = ",".join(["1"] * 180 + ["0"] * 121 + ["1"] * 70)
    assert rows(cli("kmers", "query", "b.sut", "a.fa", "--per-kmer").stdout) == [["a0", listed], ["a1", ""]]


def test_histo_and_its_plot(cli: Cli, tmp_path: Path) -> None:
    expected = "".join(f"{count}\t{n}\n" for count, n in sorted(Counter(counted(B, 21).values()).items()))
    assert cli("kmers", "histo", "b.sut").stdout.decode() == expected
    pytest.importorskip("matplotlib")
    for counts in sutura.open(tmp_path / "b.sut"), KmerCounts.from_sequences([]):
        counts.write_histogram(tmp_path / "h.tsv", plot=tmp_path / "h.png")
        assert (tmp_path / "h.png").read_bytes().startswith(b"\x89PNG")


def test_merge_adds_counts(cli: Cli, tmp_path: Path) -> None:
    KmerCounts.from_sequences(A + B, k=21).save(tmp_path / "both.sut")
    both = (tmp_path / "both.sut").read_bytes()
    assert cli("merge", "a.sut", "b.sut").stdout == both
    assert cli("merge", "-", "a.sut", stdin=(tmp_path / "b.fa").read_bytes()).stdout == both
    a = sutura.open(tmp_path / "a.sut")
    assert sutura.merge(a, tmp_path / "b.fa", a, KmerCounts.from_sequences([], k=21)) == counted(
        A + B + A, 21
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("merge a.sut k9.sut", "k9.sut: has k = 9, but a.sut has k = 21"),
        ("merge a.sut forward.sut", "forward.sut: is forward-only, but a.sut is canonical"),
        ("merge index.sut a.sut", "a.sut: holds a k-mer dictionary, but index.sut holds a sequence index"),
        ("merge a.sut b.sut --method gap", "without a method"),
        ("kmers dump index.sut", "index.sut: holds a sequence index, but a k-mer dictionary or a k-mer set"),
        ("count a.sut a.fa", "a.sut: holds a k-mer dictionary, but a sequence index is needed"),
        ("kmers query damaged.sut a.fa", "damaged.sut: the file is damaged"),
        ("kmers dump a.sut -o a.sut", "also an input"),
    ],
)
def test_errors(cli: Cli, tmp_path: Path, words: str, message: str) -> None:
    KmerCounts.from_sequences(A, k=9).save(tmp_path / "k9.sut")
    KmerCounts.from_sequences(A, k=21, forward_only=True).save(tmp_path / "forward.sut")
    sutura.Index.from_sequences(A).save(tmp_path / "index.sut")
    damaged = bytearray((tmp_path / "a.sut").read_bytes())
    damaged[100] ^= 1
    (tmp_path / "damaged.sut").write_bytes(damaged)
    done = cli(*words.split(), status=1)
    assert message in done.stderr.decode()
    assert not done.stdout


def test_k_out_of_range_is_bad_usage(cli: Cli) -> None:
    assert b"64 is not in the range 1<=x<=63" in cli("kmers", "build", "a.fa", "-k", 64, status=2).stderr


def test_commands_do_not_import_numpy(tmp_path: Path) -> None:
    commands = "kmers build a.fa|kmers query a.sut a.fa|kmers dump a.sut|kmers histo a.sut|merge a.sut b.sut"
    script = (
        "import sys; from sutura.cli import main\n"
        f"assert not any(main([*words.split(), '-o', 'out']) for words in {commands.split('|')})\n"
        "assert 'numpy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 0
