"""Archives, through the API and the commands."""

import gzip
import hashlib
import json
import pickle
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import archive_reader
import sutura

STORED = Path(__file__).parent / "files" / "v1" / "archive.sut"


def letters(seed: str, count: int, alphabet: bytes = b"ACGT") -> bytes:
    """The same letters in every version of Python."""
    return hashlib.shake_128(seed.encode()).digest(count).translate((alphabet * 256)[:256])


def fasta(name: str, sequence: bytes, width: int = 60, end: bytes = b"\n") -> bytes:
    lines = [sequence[at : at + width] for at in range(0, len(sequence), width)]
    return b"".join(line + end for line in [b">" + name.encode(), *lines])


GENOME = letters("genome", 9000, b"AAAATTTTTCG")
RELATIVE = (
    GENOME[:3000] + b"C" + GENOME[3001:4000].lower() + b"NNNRY" + GENOME[4005:6000] + b"GG" + GENOME[6000:]
)
PROSE = b" ".join(
    letters(str(byte % 37), 2 + byte % 37 % 5, b"etaoinshr") for byte in letters("x", 900, bytes(range(256)))
)
FILES = {
    "a.fa": fasta("chr1 first", GENOME) + fasta("empty", b""),
    "more/b.fa": fasta("chr1", RELATIVE, 71, b"\r\n")
    + fasta("turned", GENOME[::-1].translate(bytes.maketrans(b"ACGT", b"TGCA"))).rstrip(),
    "more/rna.fa": fasta("rna", GENOME[:2000].replace(b"T", b"U")),
    "protein.fa": fasta("protein", letters("protein", 300, b"ACDEFGHIKLMNPQRSTVWY")),
    "empty": b"",
    "notes": PROSE + bytes(300) + PROSE[:2000] + b"EDIT" + PROSE[2004:],
}


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    """The files in `in/`, and their archive `x.sut`."""
    for name, data in FILES.items():
        (tmp_path / "in" / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / "in" / name).write_bytes(data)
    sutura.compress(*(tmp_path / "in" / name for name in FILES), output=tmp_path / "x.sut")
    return tmp_path


def packed(folder: Path, data: bytes, **options) -> tuple[int, dict]:
    """The size and the description of an archive of `data`, once that has come back from it."""
    sutura.compress({"data": data}, output=folder / "one.sut", **options)
    assert sutura.open(folder / "one.sut").read() == data
    return (folder / "one.sut").stat().st_size, sutura.info(folder / "one.sut")


def contents(archive: sutura.Archive) -> dict[str, bytes]:
    return {name: archive.read(file=name) for name in archive.files}


def test_stored_and_new_archives_follow_the_specification(folder):
    for path in STORED, folder / "x.sut":
        assert archive_reader.read(path.read_bytes()) == (FILES, {0, 1, 2})
        assert contents(sutura.open(path)) == FILES
    assert contents(sutura.merge(STORED, {"again": FILES["a.fa"]})) == FILES | {"again": FILES["a.fa"]}


def test_records_and_bytes_are_found(folder):
    archive = pickle.loads(pickle.dumps(sutura.open(folder / "x.sut")))
    assert archive.files == {name: len(data) for name, data in FILES.items()}
    assert archive.records("more/b.fa") == [("chr1", len(RELATIVE)), ("turned", len(GENOME))]
    assert archive.extract("chr1", 2990, 4010, file="more/b.fa") == RELATIVE[2990:4010].decode()
    assert archive.extract("empty") == "" and archive.extract(4, 0, 50) == GENOME[:50].decode().replace(
        "T", "U"
    )
    assert archive.read(9100, 9300) == b"".join(FILES.values())[9100:9300]
    with pytest.warns(sutura.InputWarning, match="2 records are called 'chr1'"):
        assert archive.extract("chr1") == GENOME.decode()
    for call, error, message in [
        (lambda: archive.read(0, 1, file="empty"), IndexError, "empty has bytes 0:0, not 0:1"),
        (lambda: archive.read(-1), IndexError, "has bytes 0:"),
        (lambda: archive.extract("turned", 5, 9001), IndexError, "turned has positions 0:9000, not 5:9001"),
        (lambda: archive.extract("chr2"), KeyError, "no record called 'chr2'"),
        (lambda: archive.read(file="b.fa"), KeyError, "no file called 'b.fa'"),
        (lambda: archive.extract("chr1", file="notes"), ValueError, "notes has no records"),
    ]:
        with pytest.raises(error, match=message) as raised:
            call()
        assert isinstance(raised.value, sutura.Error)


@pytest.mark.parametrize("codec", ["rlz", "huffman", "shannon", "vitter"])
def test_awkward_files_come_back_and_hardly_grow(tmp_path, codec):
    noise = random.Random(1).randbytes(200_000)
    for data in b"", b">", noise, b">" + noise, b"\xef\xbb\xbf>a\n\n \nAC GT\r\n;x\n>\n>b":
        assert packed(tmp_path, data, codec=codec)[0] < 1.005 * len(data) + 330
    assert packed(tmp_path, b"x" * 3_000_000, codec=codec)[0] < (600 if codec == "rlz" else 380_000)


def test_a_byte_order_mark_at_the_edge_of_a_frame_is_no_residue(tmp_path):
    for short in 1, 2:
        length = (1 << 19) - len(b">a\n\n") - short
        packed(tmp_path, b">a\n" + b"A" * length + b"\n\xef\xbb\xbf>b\nC\n")
        assert sutura.open(tmp_path / "one.sut").records() == [("a", length), ("b", 1)]


def test_each_dictionary_is_used(tmp_path):
    genome = letters("long", 50_000)
    data = b"".join(fasta(f"copy{number}", genome) for number in range(30))
    (tmp_path / "reference.fa.gz").write_bytes(gzip.compress(fasta("other", genome[:-1], 80)))
    samples = {"sample_length": 1000, "sample_count": 300}
    sizes = {}
    for kind, options in [
        ("grown", {}),
        ("reference", {"reference": tmp_path / "reference.fa.gz"}),
        ("samples", {"dictionary": "samples", **samples}),
        ("superstring", {"dictionary": "superstring", **samples}),
    ]:
        sizes[kind], facts = packed(tmp_path, data, **options)
        assert facts["base_dictionary"] == kind
    assert max(sizes["grown"], sizes["reference"]) < 13_500 and 2 * sizes["superstring"] < sizes["samples"]
    chosen = packed(tmp_path, data, dictionary="superstring")
    assert chosen[0] < 2 * sizes["grown"] and chosen[1]["base_sample_count"] > 1


def test_the_trial_takes_samples_where_growth_would_fill_the_dictionary_with_noise(tmp_path):
    data = fasta("noise", letters("noise", 1_500_000)) + fasta("repeat", letters("unit", 120_000) * 40)
    assert packed(tmp_path, data)[1]["base_dictionary"] == "grown"
    size, facts = packed(tmp_path, data, dictionary_size="100K")
    assert facts["base_dictionary"] != "grown" and facts["base_dictionary_bytes"] <= 100 << 10
    assert size < 0.7 * packed(tmp_path, data, dictionary="grown", dictionary_size="100K")[0]


def test_damage_is_found_by_the_reads_that_it_touches(tmp_path):
    data = random.Random(2).randbytes(3 << 20)
    packed(tmp_path, data, codec="huffman")
    damaged = bytearray((tmp_path / "one.sut").read_bytes())
    damaged[5 << 19] ^= 1
    (tmp_path / "bad.sut").write_bytes(damaged)
    archive = sutura.open(tmp_path / "bad.sut")
    assert archive.read(100, 200) == data[100:200]
    for call in archive.read, lambda: sutura.decompress(archive, tmp_path / "out"):
        with pytest.raises(sutura.FormatError, match=r"bad\.sut: the file is damaged"):
            call()
    assert not (tmp_path / "out").exists()


def test_a_flipped_bit_is_an_error(tmp_path):
    sutura.compress({"a": FILES["protein.fa"][:99]}, output=tmp_path / "x.sut")
    data = (tmp_path / "x.sut").read_bytes()
    for at in range(0, len(data), 3):
        (tmp_path / "bad.sut").write_bytes(data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :])
        with pytest.raises(sutura.FormatError):
            sutura.open(tmp_path / "bad.sut").read()


def test_nothing_is_written_outside_the_folder(folder):
    for name in "../a", "/a", "a//b":
        with pytest.raises(ValueError, match="no relative path"):
            sutura.compress({name: b""}, output=folder / "y.sut")
    with pytest.raises(ValueError, match="both a file and a folder"):
        sutura.compress({"a": b"", "a/b": b""}, output=folder / "y.sut")
    for name in "out", "elsewhere":
        (folder / name).mkdir()
    (folder / "out" / "more").symlink_to(folder / "elsewhere")
    with pytest.raises(ValueError, match="is a link"):
        sutura.decompress(folder / "x.sut", folder / "out")
    assert not list((folder / "elsewhere").iterdir()) and not (folder / "y.sut").exists()


def test_merging_keeps_order_and_uses_the_dictionary(folder):
    sutura.compress({"c.fa": FILES["a.fa"]}, output=folder / "c.sut", codec="vitter")
    sutura.merge(folder / "x.sut", sutura.open(folder / "c.sut")).save(folder / "y.sut")
    assert (folder / "y.sut").stat().st_size < (folder / "x.sut").stat().st_size + 100
    merged = sutura.merge(folder / "in" / "notes", folder / "c.sut")
    assert list(contents(merged).items()) == [("notes", FILES["notes"]), ("c.fa", FILES["a.fa"])]
    sutura.Index.from_sequences({"a": "ACGT"}).save(folder / "index.sut")
    (folder / "bad.sut").write_bytes(b">" + (folder / "c.sut").read_bytes()[1:])
    for other, message in (
        ("in/notes", "twice"),
        ("index.sut", "holds a sequence index"),
        ("bad.sut", "damaged"),
    ):
        with pytest.raises(ValueError, match=message):
            sutura.merge(folder / "x.sut", folder / other)


def test_the_commands_round_trip(cli, folder):
    cli("compress", "in/a.fa", "in/more/b.fa", "-o", "y.sut", "-t", 1)
    cli("merge", "y.sut", "in/notes", "-", "-o", "y.sut", stdin=b"piped")
    assert b"give a folder" in cli("decompress", "y.sut", status=1).stderr
    cli("decompress", "y.sut", "-o", "out")
    restored = {path.relative_to(folder / "out").as_posix(): path for path in (folder / "out").rglob("*")}
    expected = {name: FILES[name] for name in ("a.fa", "more/b.fa", "notes")} | {"stdin": b"piped"}
    assert {name: path.read_bytes() for name, path in restored.items() if path.is_file()} == expected
    facts = json.loads(cli("info", "y.sut", "--json").stdout)
    assert (facts["kind"], facts["records"], facts["files"][3]) == (
        "archive",
        4,
        {"name": "stdin", "bytes": 5},
    )
    piped = cli("compress", "-", "--codec", "huffman", stdin=PROSE).stdout
    assert cli("decompress", "-", stdin=piped).stdout == PROSE
    assert b"from a pipe" in cli("merge", "y.sut", "-", "-o", "z.sut", stdin=piped, status=1).stderr


def test_extract_prints_regions_and_bytes(cli, folder):
    printed = cli("extract", "x.sut", "chr1:2,991-3110", "turned:1-1", "--file", "more/b.fa").stdout
    assert printed == fasta("chr1:2,991-3110", RELATIVE[2990:3110]) + fasta(
        "turned:1-1", FILES["more/b.fa"].split(b"turned\n")[1][:1]
    )
    assert cli("extract", "x.sut", "--bytes", "10:", "--file", "notes").stdout == FILES["notes"][10:]
    assert b"turned has positions 1-9000" in cli("extract", "x.sut", "turned:9001-9002", status=1).stderr
    assert b"is no archive" in cli("extract", "in/a.fa", "--bytes", "0:1", status=1).stderr
    cli("extract", "x.sut", status=2)


@pytest.mark.skipif(not shutil.which("samtools"), reason="needs samtools")
def test_regions_agree_with_samtools(folder):
    regions = ["chr1", "turned:61-180", "chr1:3999-4007"]
    expected = subprocess.run(["samtools", "faidx", folder / "in/more/b.fa", *regions], capture_output=True)
    sutura.open(folder / "x.sut").write_regions(regions, folder / "out.fa", file="more/b.fa")
    assert (folder / "out.fa").read_bytes() == expected.stdout


def test_slips_are_named(cli, folder):
    assert (
        b"has no dictionary"
        in cli("compress", "in/a.fa", "--codec", "vitter", "--reference", "r", status=2).stderr
    )
    assert b"also an input" in cli("compress", "in/a.fa", "-o", "in/a.fa", status=1).stderr
    assert b"read twice" in cli("compress", "-", "--dictionary", "samples", status=1).stderr
    with pytest.raises(ValueError, match="the archive itself"):
        sutura.decompress(folder / "x.sut", folder / "x.sut", file="notes")
    with pytest.raises(FileNotFoundError, match="missing"):
        sutura.compress(folder / "missing", output=folder / "y.sut")
    (folder / "a.gz").write_bytes(gzip.compress(PROSE))
    with pytest.warns(sutura.InputWarning, match="compressed already"):
        sutura.compress(folder / "a.gz", output=folder / "y.sut")
    assert sutura.open(folder / "y.sut").read() == (folder / "a.gz").read_bytes()


@pytest.mark.parametrize("lines", [b"MKVLAHIEDQ " * 5 + b"MKVLAHIEDQ\n", b"MKVLAHIEDQ\r" * 6])
def test_proteins_with_many_blanks_keep_their_records(tmp_path, lines):
    packed(tmp_path, b">p\n" + lines * 50)
    assert sutura.open(tmp_path / "one.sut").extract("p") == "MKVLAHIEDQ" * 300


def test_no_call_replaces_the_archive_or_the_reference(cli, folder, monkeypatch):
    monkeypatch.chdir(folder)
    archive, before = sutura.open("x.sut"), Path("x.sut").read_bytes()
    with pytest.raises(ValueError, match="the archive itself"):
        sutura.decompress(archive, folder / "x.sut", file="notes")
    with pytest.raises(ValueError, match="the archive itself"):
        archive.write_regions("empty", "x.sut")
    with pytest.raises(ValueError, match="the reference"):
        sutura.compress("in/a.fa", reference="x.sut", output="x.sut")
    for words in (["decompress", "--file", "notes"], ["extract", "--bytes", ":"]):
        with Path("x.sut").open("rb") as stdin:
            command = [sys.executable, "-m", "sutura", *words, "-", "-o", "x.sut"]
            assert b"would be lost" in subprocess.run(command, stdin=stdin, capture_output=True).stderr
    assert Path("x.sut").read_bytes() == before
    assert b"has no name" in cli("decompress", "x.sut", "-o", "", status=1).stderr


def test_there_are_no_more_samples_than_places(tmp_path):
    _, facts = packed(tmp_path, PROSE[:100], sample_count=10**7, sample_length=64)
    assert facts["text_sample_count"] == 37


def test_a_merge_that_costs_records_warns(folder):
    sutura.compress({"other": PROSE}, output=folder / "coded.sut", codec="huffman")
    with pytest.warns(sutura.InputWarning, match="no records"):
        assert contents(sutura.merge(folder / "coded.sut", folder / "x.sut")) == {"other": PROSE, **FILES}
