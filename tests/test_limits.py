"""Beyond a limit of docs/limits.md comes one line that names it, also under a cap on memory and time."""

import gzip
import lzma
import os
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

import sutura
from sutura import coding, gap
from sutura.cli import main

FASTA = b">a\nACGTTGCA\n"
# The cap is set once sutura is loaded, since the size of a bare process differs between machines.
CAPPED = """
import resource, sys
from sutura import cli
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + (96 << 20),) * 2)
for command in sys.argv[1:]:
    assert cli.main([*command.split(), "-t1", "-o", "out"]) == 1, command
"""


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    Path("a.fa").write_bytes(FASTA)


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("kmers build a.fa -k 64", 2, "1<=x<=63"),
        ("index a.fa -t 4097", 2, "1<=x<=4096"),
        ("index a.fa --memory 9000000T", 2, "not a size"),
        pytest.param(f"extract a.fa a:1-{'9' * 5000}", 1, "not a region", id="a position of 5000 digits"),
    ],
)
def test_an_argument_beyond_its_limit(
    command: str, status: int, message: str, capfd: pytest.CaptureFixture[str]
) -> None:
    assert main([*command.split(), "-o", "out"]) == status
    assert message in capfd.readouterr().err


def test_the_limits_of_the_library() -> None:
    with pytest.raises(ValueError, match="at most 65536 BWTs"):
        gap.merge(["$"] * 65537)
    with pytest.raises(ValueError, match=f"interval must be from 64 to {2**30}"):
        coding.Compressor(interval=2**30 + 1)
    with pytest.raises(ValueError, match=f"window must be from 64 to {2**40}"):
        coding.Compressor(window=2**40 + 1)


def test_a_name_has_no_limit() -> None:
    name = "n" * 1_000_000
    Path("a.fa").write_text(f">{name}\nACGT\n")
    sutura.Index.build("a.fa").save("index.sut")
    sutura.compress("a.fa", output="archive.sut")
    assert [sutura.open(file).extract(name, 1, 3) for file in ("index.sut", "archive.sut")] == ["CG", "CG"]


def test_a_fifth_layer_of_compression_does_not_pass_for_text() -> None:
    packed = FASTA
    for layers in range(1, 6):
        Path(f"{layers}.gz").write_bytes(packed := gzip.compress(packed))
    assert list(sutura.read("4.gz")) == list(sutura.read("a.fa"))
    with pytest.raises(sutura.FormatError, match=r"5\.gz: is compressed more than 4 times"):
        list(sutura.read("5.gz"))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_memory_that_the_system_refuses() -> None:
    # Each asks for a window of 2 GiB.
    Path("a.zst").write_bytes(b"\x28\xb5\x2f\xfd\0\xa8\x61\0\0" + FASTA)
    xz = bytearray(lzma.compress(FASTA, preset=0))
    xz[16] = 38
    xz[20:24] = zlib.crc32(xz[12:20]).to_bytes(4, "little")
    Path("a.xz").write_bytes(xz)
    Path("long.txt").write_bytes(b"ACGT" * (6 << 20))
    commands = ["repeats a.zst", "repeats a.xz", "superstring long.txt", "bwt long.txt"]
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *commands],
        capture_output=True,
        text=True,
        timeout=60,
        env=os.environ | {"MALLOC_ARENA_MAX": "1"},
    )
    assert done.returncode == 0, done.stderr
    lines = done.stderr.splitlines()
    assert ["out of memory" in line and "damaged" not in line for line in lines] == [True] * 4, lines
    assert "a.zst: " in lines[0] and "a.xz: " in lines[1]
