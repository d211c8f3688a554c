"""`bwt`, `inverse_bwt` and the command `sutura bwt`, against sorting by brute force."""

import gzip
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as st_numpy

import sutura
from conftest import Cli

dna = st.lists(st.text("AAACGTN", max_size=80), max_size=5)


def naive(strings: list[Any], marker: Any = "$", order: Any = lambda letter: letter) -> list[Any]:
    rows = [
        ([order(letter) for letter in string[start:]], string[start - 1] if start else marker)
        for string in strings
        for start in range(len(string) + 1)
    ]
    return [before for _, before in sorted(rows, key=lambda row: row[0])]


def naive_dna(strings: list[str]) -> str:
    return "".join(naive(strings, order="ACGTN".index))


def with_other_strands(strings: list[str]) -> list[str]:
    partners = str.maketrans("ACGT", "TGCA")
    return [strand for string in strings for strand in (string, string[::-1].translate(partners))]


@given(dna, st.sampled_from(["sais", "partition"]))
def test_dna(strings: list[str], method: Any) -> None:
    assert sutura.bwt(strings, method=method) == naive_dna(strings)
    assert sutura.bwt(strings, method=method, both_strands=True) == naive_dna(with_other_strands(strings))
    assert sutura.inverse_bwt(naive_dna(strings), collection=True) == strings


@given(st.lists(st.text("NT a\n\0é\U0001f9ec", max_size=20), max_size=4), st.sampled_from("$~§"))
def test_str(strings: list[str], marker: str) -> None:
    transformed = sutura.bwt(strings, alphabet="text", end_marker=marker)
    assert transformed == "".join(naive(strings, marker))
    assert sutura.inverse_bwt(transformed, collection=True, alphabet="text", end_marker=marker) == strings


@given(st.binary(max_size=60).map(lambda data: data.replace(b"$", b"")))
def test_bytes(data: bytes) -> None:
    transformed = sutura.bwt(data, alphabet="text")
    assert transformed == bytes(naive([data], ord("$")))
    assert sutura.inverse_bwt(transformed, alphabet="text") == data


@given(st_numpy.arrays(st.sampled_from(["i1", "u1", ">i2", "u2", "i4", "u4"]), st.integers(0, 40)))
def test_integers(values: Any) -> None:
    transformed = sutura.bwt(values)
    assert transformed.tolist() == naive([values.tolist()], min([0, *values.tolist()]) - 1)
    assert sutura.inverse_bwt(transformed).tolist() == values.tolist()


@pytest.mark.parametrize("extreme", [np.int64(-(2**63)), np.uint64(2**64 - 1)])
def test_integers_that_leave_no_room_below_need_an_end_marker(extreme: Any) -> None:
    values = np.array([extreme, 3, extreme, 9], extreme.dtype)
    with pytest.raises(ValueError, match="choose an end_marker"):
        sutura.bwt(values)
    transformed = sutura.bwt(values, end_marker=5)
    assert (transformed.dtype, transformed.tolist()) == (values.dtype, naive([values.tolist()], 5))
    assert np.array_equal(sutura.inverse_bwt(transformed, end_marker=5), values)


def test_the_largest_alphabets() -> None:
    data = bytes(range(255, 0, -1)) * 2
    assert sutura.inverse_bwt(sutura.bwt(data, end_marker=0), end_marker=b"\0") == data
    values = np.random.default_rng(1).integers(-(2**40), 2**40, 30_000)
    assert np.array_equal(sutura.inverse_bwt(sutura.bwt(values)), values)


def test_strings_in_memory_are_folded_only_on_request() -> None:
    assert sutura.bwt("cat") == "tc$a"
    assert (
        sutura.bwt("cau", alphabet="dna") == sutura.bwt("cau", alphabet="protein").replace("U", "T") == "TC$A"
    )
    assert (sutura.bwt("NT"), sutura.bwt("NT", alphabet="text")) == ("TN$", "T$N")


def awkward_genomes() -> dict[str, list[bytes]]:
    rng = np.random.default_rng(2)

    def draw(letters: bytes, count: int) -> bytes:
        return rng.choice(np.frombuffer(letters, np.uint8), count).tobytes()

    genome = draw(b"ACGT", 400_000)
    return {
        "runs of N": [genome + b"N" * 300_000 + genome[:9000] + b"N" * 50_000],
        "runs of A": [b"A" * 300_000 + genome + b"A" * 300_000, b"A" * 70_000],
        "AT-rich": [draw(b"AAAAATTTTTCG", 700_000)],
        "no cut": [draw(b"CGT", 600_000)],
        "periodic": [b"AAAC" * 150_000, b"AAAC" * 20_000],
        "copies": [genome[:100_000]] * 6,
        "reads": [genome[start : start + 100] for start in range(0, 100_000, 17)],
        "tiny records": [genome[start : start + start % 3] for start in range(100_000)],
    }


@pytest.mark.parametrize("kind", awkward_genomes())
def test_methods_agree_on_awkward_genomes(kind: str) -> None:
    strings = awkward_genomes()[kind]
    transformed = sutura.bwt(strings, threads=2)
    assert sutura.inverse_bwt(transformed, collection=True, threads=2) == strings
    for threads in (1, 3):
        assert sutura.bwt(strings, method="partition", threads=threads) == transformed


@pytest.mark.parametrize(
    ("function", "data", "options", "words"),
    [
        (sutura.bwt, ["a", "5 $"], {}, r"record 2 holds '\$', the end marker"),
        (sutura.bwt, "é$", {}, r"record 1 holds '\$', the end marker"),
        (sutura.bwt, [4, 7], {"end_marker": 7}, "holds 7, the end marker"),
        (sutura.bwt, "ACGT", {"end_marker": "A"}, "a letter of DNA"),
        (sutura.bwt, "a", {"end_marker": "$$"}, "one character"),
        (sutura.bwt, b"a", {"end_marker": "é"}, "one byte"),
        (sutura.bwt, "a", {"method": "bcr"}, "sais or partition"),
        (sutura.bwt, "hello", {"method": "partition"}, "is for DNA"),
        (sutura.bwt, [1], {"method": "partition"}, "cannot be read as DNA"),
        (sutura.inverse_bwt, "banana", {}, "no end marker"),
        (sutura.inverse_bwt, "$ab", {}, "2 of its 3 symbols belong to no string"),
        (sutura.inverse_bwt, [-1, 1, 2], {}, "belong to no string"),
        (sutura.inverse_bwt, "ab$$", {}, "2 strings, not of one"),
        (sutura.inverse_bwt, "a$", {"alphabet": "dna"}, "holds 'a'"),
    ],
)
def test_refusals(function: Any, data: Any, options: dict[str, Any], words: str) -> None:
    with pytest.raises(ValueError, match=words) as raised:
        function(data, **options)
    assert isinstance(raised.value, sutura.Error)


@pytest.mark.parametrize("method", ["sais", "partition"])
def test_command_on_several_files(cli: Cli, tmp_path: Path, method: Any) -> None:
    (tmp_path / "a.fa").write_text(">one\nacgu\nRAAAAC\n>empty\n>two\nGGTTAA\n")
    (tmp_path / "b.fq.gz").write_bytes(gzip.compress(b"@read\nAAAGT\n+\nIIIII\n"))
    strings = ["ACGTNAAAAC", "", "GGTTAA", "AAAGT"]
    expected = naive_dna(with_other_strands(strings)).encode()
    cli("bwt", "a.fa", "b.fq.gz", "--method", method, "--both-strands", "-o", "out.bwt")
    assert (tmp_path / "out.bwt").read_bytes() == expected + b"\n"
    files = [tmp_path / "a.fa", sutura.read(tmp_path / "b.fq.gz")]
    assert sutura.bwt(files, method=method, both_strands=True) == expected
    assert cli("bwt", "--invert", "out.bwt").stdout.decode().splitlines() == with_other_strands(strings)
    assert sutura.inverse_bwt(tmp_path / "out.bwt", collection=True)[::2] == list(map(str.encode, strings))


def test_command_writes_the_lcp_array(cli: Cli, tmp_path: Path) -> None:
    assert cli("bwt", "-", "--lcp", "lcp.npy", stdin=b"AGG\nAGC\n").stdout == b"GC$$GGAA\n"
    assert np.load(tmp_path / "lcp.npy").tolist() == [0, 0, 0, 2, 0, 0, 1, 1]


def test_command_on_protein_and_text(cli: Cli) -> None:
    assert cli("bwt", "-", stdin=b">p\nmkwl*\n").stdout.decode() == "".join(naive(["MKWL*"])) + "\n"
    assert cli("bwt", "-", "--raw", stdin=b"acacia").stdout.decode() == "".join(naive(["acacia"])) + "\n"
    lines = "to be, or\nnot to bé\n".encode()
    transformed = cli("bwt", "-", stdin=lines).stdout
    assert transformed == bytes(naive(lines.splitlines(), ord("$"))) + b"\n"
    assert cli("bwt", "--invert", "-", stdin=transformed[:-1] + b"\r\n").stdout == lines


@pytest.mark.parametrize("flags", [[], ["--method", "partition"], ["--invert"]])
def test_command_on_no_records(cli: Cli, flags: list[str]) -> None:
    done = cli("bwt", "-", *flags)
    assert done.stdout == b""
    assert b"holds no records" in done.stderr


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        (b"free\nfor 5 $\n", [], "in.txt: record 2 holds '$'"),
        (b"two\nlines", ["--raw"], "holds a line end"),
        (b">p\nMKWLE\n", ["--both-strands"], "only DNA has two strands"),
        (b">p\nMKWLE\n", ["--method", "partition"], "is for DNA"),
        (b"@r\nACGT\n+\nII", ["--lcp", "lcp.npy"], "in.txt: record 1"),
        (b">a\nACGT\n", ["--invert"], "in.txt: this is no BWT: it has more than one line"),
        (b"$AC\n", ["--invert"], "in.txt: this is no BWT"),
    ],
)
def test_command_errors_leave_the_output_whole(
    cli: Cli, tmp_path: Path, content: bytes, flags: list[str], words: str
) -> None:
    (tmp_path / "in.txt").write_bytes(content)
    (tmp_path / "out").write_text("old")
    (line,) = cli("bwt", "in.txt", "-o", "out", *flags, status=1).stderr.decode().splitlines()
    assert line.startswith("sutura: error: ")
    assert words in line
    assert (tmp_path / "out").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.txt", "out"]


@pytest.mark.parametrize(
    "flags", [["--invert", "--both-strands"], ["--lcp", "x", "--method", "partition"], ["--lcp", "-"]]
)
def test_command_usage(cli: Cli, flags: list[str]) -> None:
    assert flags[0].encode() in cli("bwt", "-", *flags, status=2).stderr


@pytest.mark.parametrize("flag", ["-o", "--lcp"])
def test_an_input_is_not_replaced(cli, tmp_path, flag):
    (tmp_path / "a.fa").write_text(">a\nACGT\n")
    assert b"also an input" in cli("bwt", "a.fa", flag, "a.fa", status=1).stderr
    assert (tmp_path / "a.fa").read_text() == ">a\nACGT\n"
