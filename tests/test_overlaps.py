"""Suffix-prefix matches, as columns and as GFA."""

import random
import re
from itertools import permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sutura

OTHER = {"+": "-", "-": "+"}
# The grammar of GFA 1, as far as it is used.
NAME = r"(?!\S*[+-],)[!-)+-<>-~][!-~]*"
LINE = rf"H\tVN:Z:1\.0|S\t{NAME}\t([A-Za-z]+|\*\tLN:i:\d+)|L(\t{NAME}\t[+-]){{2}}\t\d+M"


def on_strand(read, strand):
    return read if strand == "+" else read.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def links(columns):
    names = "source_number", "source_strand", "target_number", "target_strand", "length"
    return list(zip(*(columns[name].tolist() for name in names), strict=True))


def brute_force(reads, min_length, strands):
    for (a, b), from_strand, to_strand in product(permutations(range(len(reads)), 2), strands, strands):
        source, target = on_strand(reads[a], from_strand), on_strand(reads[b], to_strand)
        for length in reversed(range(min_length, min(len(source), len(target)))):
            if source.endswith(target[:length]) and "N" not in target[:length]:
                yield a, from_strand, b, to_strand, length
                break


@settings(max_examples=60)
@given(st.lists(st.text("ATN", max_size=8) | st.text("AT", max_size=12)), st.integers(1, 4), st.booleans())
def test_links_are_those_of_brute_force_each_once(reads, min_length, forward_only):
    found = links(sutura.overlaps(reads, min_length, forward_only=forward_only))
    assert found == sorted(found)
    if not forward_only:
        found += [(b, OTHER[to], a, OTHER[start], length) for a, start, b, to, length in found]
    assert sorted(found) == sorted(brute_force(reads, min_length, "+" if forward_only else "+-"))


def test_duplicate_and_contained_reads_are_reads_like_any_other():
    reads = {"a": "AACCGTC", "copy": "AACCGTC", "inside": "CCGTC", "next": "CGTCGG"}
    found = sutura.overlaps(reads, 4)
    assert list(zip(found["source"], found["target"], strict=True)) == [
        (name, "next") for name in ("a", "copy", "inside")
    ]


def test_long_tandem_repeats_overlap_in_all_but_a_period():
    # A quadratic method would not finish.
    found = sutura.overlaps(["AC" * 500_000] * 2)
    assert links(found) == [(0, "+", 1, "+", 999_998), (1, "+", 0, "+", 999_998)]


def test_gfa_holds_the_columns_at_any_thread_count(tmp_path):
    rng = random.Random(1)
    genome = "".join(rng.choices("ACGT", k=20_000))
    reads = [on_strand(genome[at : at + 60], rng.choice("+-")) for at in rng.choices(range(19_940), k=4000)]
    expected = [f"L\t{a + 1}\t{x}\t{b + 1}\t{y}\t{n}M" for a, x, b, y, n in links(sutura.overlaps(reads))]
    assert len(expected) > 20_000
    for threads in 1, 3:
        sutura.write_overlaps(iter(reads), tmp_path / "a.gfa", threads=threads)
        assert (tmp_path / "a.gfa").read_text().splitlines()[4001:] == expected


def test_any_names_and_sequences_give_valid_gfa(tmp_path):
    names = ["r", "r", "r#2", "*", "=a", "é", "a b", "", "x+,y", "%2A"]
    reads = list(zip(names, ["", "ab cd", "cd*ef", *["efghi"] * 7], strict=True))
    with pytest.warns(sutura.InputWarning, match="renamed 7 of 10 reads"):
        sutura.write_overlaps(reads, tmp_path / "a.gfa", 2)
    lines = (tmp_path / "a.gfa").read_text().splitlines()
    assert all(re.fullmatch(LINE, line) for line in lines)
    segments = [line.split("\t")[1] for line in lines[1:11]]
    assert segments == ["r", "r#2#2", "r#2", "%2A#4", "%3Da", "%C3%A9", "a%20b", "#8", "x+%2Cy", "%2A"]
    assert lines[11:] == ["L\tr#2#2\t+\tr#2\t+\t2M", *(f"L\tr#2\t+\t{name}\t+\t2M" for name in segments[3:])]


def test_the_command_prints_gfa(cli, tmp_path):
    (tmp_path / "a.fq").write_text("@a x\naaccgu\n+\nIIIIII\n@b\nCCACGG\n+\nIIIIII")
    segments = b"H\tVN:Z:1.0\nS\ta\tAACCGT\nS\tb\tCCACGG\n"
    assert cli("overlaps", "a.fq", "-l", 4).stdout == segments + b"L\ta\t+\tb\t-\t4M\n"
    assert cli("overlaps", "a.fq", "-l", 4, "--forward-only").stdout == segments
    assert b"also an input" in cli("overlaps", "a.fq", "-o", "a.fq", status=1).stderr
    done = cli("overlaps", "-")
    assert (done.stdout, b"holds no records" in done.stderr) == (b"", True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["ACGT"], "one read has no other"), (["reads.fq"], "a file's name"), ([[], 0], "must be 1 or more")],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(sutura.Error, match=message):
        sutura.overlaps(*arguments)
