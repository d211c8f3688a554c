"""`sutura lcs` and its API on the processor, against the definition."""

import _thread
import gzip
import os
import pty
import random
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import sutura
from sutura import _progress
from sutura.cli import main

READS = {"a": "TTGATTACA", "b": "GATCACAGG", "c": "CCCC"}
COLUMNS = ["record", "start", "length", "support", "substring", "record_number"]
ALPHABETS = [("dna", "ACGT"), ("dna", "AACCGTN"), ("dna", "A"), ("protein", "NQW"), ("text", "aA\0N")]


def distance(a, b, alphabet):
    return sum(x != y or (alphabet == "dna" and x == "N") for x, y in zip(a, b, strict=True))


def holders(substring, sequences, k, alphabet):
    """The record, start and mismatches of the best occurrence in each record that has one."""
    for number, other in enumerate(sequences):
        windows = (other[at : at + len(substring)] for at in range(len(other) - len(substring) + 1))
        fewest, at = min(
            ((distance(substring, w, alphabet), at) for at, w in enumerate(windows)), default=(k + 1, 0)
        )
        if fewest <= k:
            yield number, at, fewest


def brute_force(sequences, k, support, min_length, all, alphabet):
    """Rows of record number, start, length, support and substring."""
    each = []
    for number, source in enumerate(sequences):
        best, length = None, min_length
        for start in range(len(source)):
            while start + length <= len(source):
                substring = source[start : start + length]
                if (count := len(list(holders(substring, sequences, k, alphabet)))) < support:
                    break
                best, length = (number, start, length, count, substring), length + 1
        each += [best] if best else []
    return each if all else sorted(each, key=lambda row: -row[2])[:1]


def rows(found, names=("record_number", "start", "length", "support", "substring")):
    return list(zip(*(found[name].tolist() for name in names), strict=True))


def random_cases(count, seed, least_k=0):
    """Sequences and the arguments of a search in them. Few letters and duplicates make many ties."""
    rng = random.Random(seed)
    for _ in range(count):
        alphabet, letters = rng.choice(ALPHABETS)
        sequences = ["".join(rng.choices(letters, k=rng.randrange(15))) for _ in range(rng.randint(1, 5))]
        sequences += rng.choices(sequences, k=rng.randrange(2))
        k, support = rng.choice([least_k, 1, 2, 4, 2**70]), rng.randint(1, len(sequences))
        options = {"min_length": rng.choice([1, 1, 4]), "all": rng.random() < 0.5, "alphabet": alphabet}
        yield sequences, {"k": k, "support": support, **options}


def random_dna(length, seed=0):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def planted(length):
    """Two records whose best match with one mismatch has `length`, from 51 in one and 41 in the other."""
    first = random_dna(length + 60)
    second = list(first[10:])
    second[40] = second[length // 2] = second[41 + length] = "N"
    return [first, "".join(second)]


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Runs `sutura lcs in.fa FLAGS` in this process, and gives its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(flags, content=None):
        fasta = "".join(f">{name} a read\n{read}\n" for name, read in READS.items())
        Path("in.fa").write_bytes(fasta.encode() if content is None else content)
        return main(["lcs", "in.fa", *flags.split()]), *capfd.readouterr()

    return run


def test_results_and_positions_match_brute_force():
    for sequences, options in random_cases(200, seed=1):
        expected = brute_force(sequences, **options)
        assert rows(sutura.lcs(sequences, **options)) == expected, (sequences, options)
        found = sutura.lcs(sequences, positions=True, **options)
        assert rows(found, ["record_number", "match_record_number", "match_start", "mismatches"]) == [
            (row[0], *at)
            for row in expected
            for at in holders(row[4], sequences, options["k"], options["alphabet"])
        ]


def test_the_columns():
    found = sutura.lcs(READS, k=1, support=2, positions=True)
    assert list(found) == [*COLUMNS, "match_record", "match_start", "mismatches", "match_record_number"]
    assert rows(found, found) == [
        ("a", 2, 7, 2, "GATTACA", 0, "a", 2, 0, 0),
        ("a", 2, 7, 2, "GATTACA", 0, "b", 0, 1, 1),
    ]
    for nothing in (
        sutura.lcs(READS, 1, 2, min_length=2**70),
        sutura.lcs([], 1, 2),
        sutura.lcs(["", ""], 0, 2),
    ):
        assert list(nothing) == COLUMNS and not rows(nothing) and nothing["start"].dtype == np.int64


@pytest.mark.parametrize("length", [127, 128, 129, 255, 256, 257, 1000, 65_537])
def test_long_matches_overflow_nothing(length):
    found = sutura.lcs(planted(length), k=1, support=2, min_length=length - 20, all=True)
    assert rows(found, ["start", "length", "support"]) == [(51, length, 2), (41, length, 2)]


def test_a_k_beyond_the_lengths_gives_the_length_that_enough_records_have():
    sequences = ["A" * 10, "", "C" * 70_000, "G" * 300]
    for k in 300, 70_000, 2**70:
        assert rows(sutura.lcs(sequences, k, 2)) == [(2, 0, 300, 2, "C" * 300)]


def test_every_byte_is_a_letter_of_text():
    text = bytes(range(256))
    for k in 0, 1:
        found = sutura.lcs([text, b"\xff" + text[:200] + b"\0\0"], k, 2)
        assert found["substring"][0].encode(errors="surrogateescape") == text[: 200 + k]


def test_without_mismatches_large_inputs_are_no_trouble():
    shared, run = random_dna(300_000), "A" * 200_000
    found = sutura.lcs([run + "C" + shared, shared + "N" + run, run], k=0, support=2, all=True)
    assert rows(found, ["start", "length", "support"]) == [
        (200_001, 300_000, 2),
        (0, 300_000, 2),
        (0, 200_000, 3),
    ]


def test_threads_change_nothing():
    genome = random_dna(3000)
    reads = [genome[at : at + 20 + at % 40] for at in range(0, 2900, 11)]
    for all in False, True:
        alone, *shared = (rows(sutura.lcs(reads, 2, 4, all=all, threads=threads)) for threads in (1, 2, 7))
        assert alone and shared == [alone, alone]


def test_max_lcp():
    assert sutura.max_lcp("ACGTA", b"acgaca", k=1).tolist() == [4, 3, 2, 2, 1]
    for sequences, options in random_cases(60, seed=2):
        first, second, k, alphabet = sequences[0], sequences[-1], options["k"], options["alphabet"]
        assert sutura.max_lcp(first, second, k, alphabet=alphabet).tolist() == [
            sum(any(holders(first[at : end + 1], [second], k, alphabet)) for end in range(at, len(first)))
            for at in range(len(first))
        ]


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: sutura.lcs(READS, -1, 2), ValueError, "k must be 0 or more, not -1"),
        (lambda: sutura.lcs(READS, 1.5, 2), TypeError, "k must be an integer"),
        (lambda: sutura.lcs(READS, 0, 4), ValueError, "support must be from 1 to 3"),
        (lambda: sutura.lcs(READS, 1, 4, device="opencl"), ValueError, "support must be from 1 to 3"),
        (lambda: sutura.lcs(READS, 1, 0), ValueError, "support must be 1 or more"),
        (lambda: sutura.lcs(READS, 1, 2, min_length=0), ValueError, "min_length must be 1 or more"),
        (lambda: sutura.lcs(READS, 1, 2, device="cuda"), ValueError, "cpu or opencl"),
        (lambda: sutura.lcs(READS, 1, 2, alphabet="rna"), ValueError, "auto, dna, protein or text"),
        (lambda: sutura.lcs(sutura.read(__file__, raw=True), 1, 1, alphabet="dna"), ValueError, "as text"),
        (lambda: sutura.lcs("reads.fa", 1, 1), ValueError, "sutura.read"),
        (lambda: sutura.max_lcp(["AC"], "AC", 1), TypeError, "first must be one sequence"),
        (lambda: sutura.max_lcp("AC", "AC", -1), ValueError, "k must be 0 or more"),
    ],
)
def test_bad_arguments_are_named(call, kind, message):
    with pytest.raises(kind, match=message) as raised:
        call()
    assert isinstance(raised.value, sutura.Error)


def test_the_command(run):
    best = "a\t2\t7\t2\tGATTACA\n"
    assert run("-k 1 --support 2") == (0, best, "")
    assert run("-k 1 --support 2 --all -l 7") == (0, best + "b\t0\t7\t2\tGATCACA\n", "")
    assert run("-k 1 --support 2 -l 8") == (0, "", "")
    assert run("-k 1 --support 2 -o out.tsv") == (0, "", "") and Path("out.tsv").read_text() == best
    saved = gzip.compress(b"\xef\xbb\xbf>a\r\nttga\r\nuuaca\r\n\r\n>empty\r\n>b\r\nGATCACAGG")
    assert run("-k 1 --support 2", saved) == (0, best, "")
    assert run("-k 1 --support 2", b"a cat sat\nthe bat sat\n") == (0, "1\t1\t8\t2\t cat sat\n", "")
    assert run("-k 0 --support 2 --alphabet text", b">x\nac>G\n>y\nAc>G\n") == (0, "x\t1\t3\t2\tc>G\n", "")


def test_bad_input_to_the_command(run):
    error = "sutura: error: support must be from 1 to 3, the number of records, not 4\n"
    assert run("-k 1 --support 4 -o out.tsv") == (1, "", error) and not Path("out.tsv").exists()
    status, _, message = run("-k -1 --support 2")
    assert status == 2 and "x>=0" in message
    assert run("-k 1 --support 2", b"") == (0, "", "sutura: warning: in.fa: holds no records\n")
    assert run("-k 1 --support 2 -o in.fa")[0] == 1 and Path("in.fa").read_text().startswith(">a")


def test_progress_counts_the_starts():
    heard = {}
    token = _progress.watcher.set(lambda label: lambda *progress: heard.update({label: progress}))
    try:
        sutura.lcs([random_dna(500, seed) for seed in range(3)], 1, 2)
    finally:
        _progress.watcher.reset(token)
    assert heard["Comparing"] == (1500, 1500)


def test_ctrl_c_stops_max_lcp():
    sequence, began = random_dna(1000) * 1000, time.monotonic()
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.1, _thread.interrupt_main).start()
            sutura.max_lcp(sequence, sequence[::-1], 3)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert time.monotonic() - began < 10


def test_a_terminal_shows_the_time_left_and_ctrl_c_ends_the_run(tmp_path):
    genome = random_dna(100_000)
    (tmp_path / "in.txt").write_text("\n".join(genome[at : at + 50] for at in range(0, 99_000, 2)))
    screen, terminal = pty.openpty()
    child = subprocess.Popen(
        [
            sys.executable,
            "-m",
            "sutura",
            "lcs",
            tmp_path / "in.txt",
            "-k",
            "9",
            "--support",
            "999",
            "-t",
            "1",
        ],
        stdout=terminal,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    try:
        drawn = b""
        while not re.search(rb"Comparing[^\r]*\d:\d\d:\d\d", drawn):
            drawn += os.read(screen, 4096)
        child.send_signal(signal.SIGINT)
        assert child.wait(timeout=20) == 130
    finally:
        child.kill()
        os.close(screen)
