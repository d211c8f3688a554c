"""`sutura words`, and `sutura merge` and `info` of word indexes."""

import gzip
import json
import re
from pathlib import Path

import pytest

import sutura
from test_index_settings import write_fasta
from test_words import KINDS, PLASMIDS, WORDS

pytest_plugins = ["test_index_settings"]

# Each of these lines would be something else in a file of sequences.
ODD = [">quote", "@handle", "; remark", " spaced ", "+", "-dash"]


def write_lines(path, words):
    Path(path).write_bytes("".join(f"{word}\n" for word in words).encode())


@pytest.mark.parametrize("kind", KINDS)
def test_files_as_people_save_them_merge_into_the_bytes_of_one_build(run, kind):
    words = WORDS + ODD
    write_lines("all.txt", words)
    Path("a").write_bytes(("\ufeff" + "\r\n\r\n".join(words[:7] * 2)).encode())
    Path("b").write_bytes("\n".join(words[5:10]).encode("utf-16"))
    Path("c").write_bytes(gzip.compress("\n \n".join(words[9:]).encode()))
    Path("d").write_bytes(b"\n")
    for name in "abcd":
        assert ("holds no words" in run("words", "build", name, "--kind", kind, "-o", f"{name}.sut").err) == (
            name == "d"
        )
    whole = run("words", "build", "all.txt", "--kind", kind).out
    assert run("words", "build", *"dcba", "--kind", kind).out == whole
    run("merge", "d.sut", "c.sut", "a.sut", "b.sut", "a.sut", "-o", "a.sut")
    assert Path("a.sut").read_bytes() == whole
    assert run("words", "find", "a.sut", "*").out.decode().splitlines() == sorted(words)
    assert run("words", "find", "a.sut", "a\\*b").out == b"a*b\n"
    assert run("words", "find", "a.sut", "-c", "--", "-dash").out == b"1\n"
    assert run("words", "find", "a.sut", "absent").out == run("words", "find", "d.sut", "*").out == b""
    facts = json.loads(run("info", "a.sut", "--json").out)
    assert (facts["kind"], facts["words"]) == (kind, len(words))


@pytest.mark.parametrize("first", ODD[:2])
def test_a_list_may_start_like_a_header(run, first):
    write_lines("x.txt", [first, "word"])
    assert ("starts like FASTA" in run("words", "build", "x.txt", "-o", "x.sut").err) == (first[0] == ">")
    assert list(sutura.open("x.sut")) == [first, "word"]


def test_plasmids_are_found_by_name_and_grow_from_fasta(run, cli):
    records = list(PLASMIDS.items())
    write_fasta("a.fa", records[:2])
    write_fasta("b.fa", records[1:])
    run("words", "build", "a.fa", "--kind", "circular", "-o", "a.sut")
    whole = run("words", "build", "a.fa", "b.fa", "--kind", "circular").out
    assert run("merge", "b.fa", "a.sut").out == whole
    assert cli("merge", "-", "b.fa", stdin=Path("a.sut").read_bytes()).stdout == whole
    assert cli("words", "find", "-", "gttcc", stdin=whole).stdout == b"pC\n"
    assert run("words", "find", "a.sut", "AATCCC").out == b"pA\npB\n"
    assert run("words", "find", "a.sut", "AATCCC", "--forward-only").out == b""
    assert b"records\t2\nalphabet\tdna\nroots\t1\n" in run("info", "a.sut").out


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("words find trie.sut *able", "trie.sut: a trie answers only .*--kind permuterm"),
        ("words find circular.sut un*", "circular.sut: a circular index answers only .*--kind permuterm"),
        ("words find x.txt un*", "x.txt: not a sutura file"),
        ("words find index.sut un*", "holds a sequence index, but a word index is needed"),
        ("count trie.sut x.fa", "trie.sut: holds a word index, but a sequence index"),
        ("words build latin.txt", r"latin.txt: word 2 \(.caf.*not UTF-8"),
        ("words build trie.sut", "trie.sut: this is a sutura file"),
        ("words build x.txt -o x.txt", "also an input"),
        ("words build x.txt --alphabet dna", "x.txt: words are taken byte for byte"),
        ("words build x.txt x.fa --kind circular", "x.fa: lines of words and FASTA"),
        ("merge trie.sut circular.sut", "circular.sut: is a circular index, but trie.sut is a trie"),
        ("merge trie.sut index.sut", "index.sut: holds a sequence index, but trie.sut holds a word index"),
        ("merge trie.sut x.txt", "x.txt: not a sutura file.*sutura words build"),
        ("merge trie.sut x.fa", "x.fa: looks like sequences, but trie.sut is a trie"),
        ("merge circular.sut x.fa", "x.fa: holds DNA, but circular.sut holds words"),
        ("merge dna.sut protein.fa", "protein.fa: looks like protein sequences, but dna.sut holds dna"),
        ("merge trie.sut trie.sut --method gap", "a word index merges without a method"),
        ("merge trie.sut cut.sut", "cut.sut: the file is damaged"),
    ],
)
def test_errors_name_the_file_and_the_remedy(run, command, words):
    write_lines("x.txt", WORDS)
    write_fasta("x.fa", PLASMIDS.items())
    write_fasta("protein.fa", [("p", "MKVLEEFWQ")])
    Path("latin.txt").write_bytes(b"tea\ncaf\xe9\n")
    for kind in "trie", "circular":
        sutura.WordIndex.from_words(WORDS, kind=kind).save(f"{kind}.sut")
    sutura.WordIndex.from_sequences(PLASMIDS).save("dna.sut")
    sutura.Index.from_sequences(PLASMIDS).save("index.sut")
    Path("cut.sut").write_bytes(Path("trie.sut").read_bytes()[:-1])
    out, err = run(*command.split(), status=1)
    assert out == b"" and re.search(words, err), err


def test_what_folding_would_ruin_is_refused_or_told(run):
    write_fasta("dna.fa", [("p", "GAATTCACGT" * 50)])
    write_fasta("protein.fa", [("q", "MKVLEEFPQ")])
    refused = run("words", "build", "dna.fa", "protein.fa", "--kind", "circular", status=1)
    assert "protein.fa: looks like protein" in refused.err
    run("words", "build", "dna.fa", "--kind", "circular", "-o", "x.sut")
    assert "'R' matches nothing" in run("words", "find", "x.sut", "GARTTC").err
