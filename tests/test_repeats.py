"""Runs and distinct squares, from Python and from the command line."""

import gzip
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sutura

units = st.tuples(st.text("ACGN", max_size=4), st.integers(1, 5))
repetitive = st.lists(units, max_size=5).map(lambda parts: "".join(unit * times for unit, times in parts))


def rows(columns, *names):
    return list(zip(*(columns[name].tolist() for name in names or ("start", "end", "period")), strict=True))


def period(text):
    return next(shift for shift in range(1, len(text) + 1) if text.startswith(text[shift:]))


def brute_force(text, unknown):
    """The runs, and the first occurrences of the squares."""
    runs, squares = [], {}
    for start in range(len(text)):
        for end in range(start + 2, len(text) + 1):
            part = text[start:end]
            if unknown in part or len(part) < 2 * (shift := period(part)):
                continue
            grows_left = start > 0 and text[start - 1] == part[shift - 1]
            if not grows_left and text[end : end + 1] != part[-shift]:
                runs.append((start, end, shift))
            if len(part) % (2 * shift) == 0:
                squares.setdefault(part, (start, end, shift))
    return runs, list(squares.values())


@settings(max_examples=40)
@given(st.lists(repetitive, max_size=3), st.integers(1, 8), st.none() | st.integers(1, 4), st.booleans())
def test_results_are_those_of_brute_force(texts, min_length, max_period, is_dna):
    options = {"max_period": max_period, "alphabet": "dna" if is_dna else "text"}
    everything = [brute_force(text, "N" if is_dna else "?") for text in texts]
    for which, find in enumerate([sutura.repeats, sutura.squares]):
        expected = [
            (str(number + 1), start, end, shift, number)
            for number, found in enumerate(everything)
            for start, end, shift in found[which]
            if end - start >= min_length and shift <= (max_period or shift)
        ]
        columns = find(texts, min_length, **options)
        assert rows(columns, "record", "start", "end", "period", "record_number") == expected
        for text in texts:
            assert len(find(text, 1, alphabet="text")["start"]) <= len(text) - len(set(text))
    counts = [sum(row[-1] == number for row in expected) for number in range(len(texts))]
    assert sutura.count_squares(texts, min_length, **options).tolist() == counts


def test_long_periodic_strings_have_their_known_answers():
    # A quadratic method would not finish.
    equal = "a" * 1_000_000
    for max_period in 6, None:
        assert rows(sutura.repeats(equal, max_period=max_period)) == [(0, 1_000_000, 1)]
    assert sutura.count_squares(equal) == 500_000
    words = ["a", "ab"]
    while len(words[-1]) < 300_000:
        words.append(words[-1] + words[-2])
    assert len(sutura.repeats(words[-1], 1)["start"]) == 2 * len(words[-3]) - 3
    assert sutura.count_squares(words[-1]) == 2 * len(words[-3]) - 2


def test_the_alphabet_decides_what_is_equal(tmp_path):
    text = "acgACGnnnn"
    assert rows(sutura.repeats(text, 2)) == [(0, 6, 3)]
    assert rows(sutura.repeats(text, 2, alphabet="protein")) == [(0, 6, 3), (6, 10, 1)]
    assert rows(sutura.repeats(text, 2, alphabet="text")) == [(6, 10, 1)]
    (path := tmp_path / "a b").write_text(text)
    assert rows(sutura.repeats(sutura.read(path, raw=True), 2), "record", "start") == [("a_b", 6)]
    with pytest.raises(ValueError, match="read as text, so its alphabet cannot be dna"):
        sutura.repeats(sutura.read(path, raw=True), alphabet="dna")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_length": 0}, "min_length must be 1 or more"),
        ({"max_period": 1.5}, "max_period must be an integer"),
        ({"alphabet": "rna"}, "alphabet must be"),
        ({"sequences": "genome.fa"}, "a file's name"),
        ({"sequences": 7}, "give a sequence"),
    ],
)
def test_a_bad_argument_is_named(options, message):
    for find in sutura.repeats, sutura.squares, sutura.count_squares:
        with pytest.raises(sutura.Error, match=message):
            find(**{"sequences": "ACGT"} | options)


def test_limits_beyond_any_length_are_ordinary():
    assert rows(sutura.squares("ACAC", 10**30)) == []
    assert rows(sutura.repeats("ACAC", 1, max_period=10**30)) == [(0, 4, 2)]


def test_the_command_prints_bed(cli, tmp_path):
    fasta = "\ufeff>a x\r\nGGcacaca\r\nCACACAT\r\n>empty\r\n>a\r\n" + "N" * 20 + "GATTACC" * 2
    (tmp_path / "a.fa.gz").write_bytes(gzip.compress(fasta.encode()))
    assert cli("repeats", "a.fa.gz").stdout == b"a\t2\t14\t2\na\t20\t34\t7\n"
    cli("repeats", "-", "--max-period", 6, "-l", 3, "-o", "a.bed", stdin=fasta.encode())
    assert (tmp_path / "a.bed").read_text() == "a\t2\t14\t2\n"
    assert b"also an input" in cli("repeats", "a.fa.gz", "-o", "a.fa.gz", status=1).stderr
    done = cli("repeats", "-")
    assert (done.stdout, b"holds no records" in done.stderr) == (b"", True)


def test_a_damaged_input_leaves_the_old_output(tmp_path):
    (reads := tmp_path / "a.fq").write_text("@a\nAAAA\n+\nIIII\n@b\nAAAA\n+\nII")
    (output := tmp_path / "old").write_text("old")
    for write in sutura.write_repeats, sutura.write_overlaps:
        with pytest.raises(sutura.FormatError, match="record 2"):
            write(reads, output, 2)
    assert output.read_text() == "old"


@pytest.mark.parametrize("page", ["repeats.md", "overlaps.md"])
def test_the_manual_prints_what_it_says(page, tmp_path):
    text = (Path(__file__).parent.parent / "docs" / page).read_text()
    code = "".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.splitlines() == re.findall(r"print\(.*  # (.*)", code) != [], done.stderr
