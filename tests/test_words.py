"""Word indexes against brute force, through the API."""

import pickle
import random
import re
import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sutura
from sutura import WordIndex
from sutura._native.io import Container
from test_files import container

KINDS = ["trie", "permuterm", "circular"]
STORED = Path(__file__).parent / "files" / "v1"
WORDS = [
    "unable",
    "unstable",
    "usable",
    "able",
    "abab",
    "baba",
    "ab",
    "naïve",
    "a*b",
    "#$",
    "日本語",
    "x" * 70,
]
PLASMIDS = {"pA": "GATTACAGG" * 9, "pB": "ACAGGGATT", "pC": "ccgtnacgtu", "none": ""}

text = st.text("ab*\\#$é\0\t𝄞", max_size=5) | st.text("ab", max_size=7)


def escaped(piece):
    return piece.replace("\\", "\\\\").replace("*", "\\*")


def state(index):
    return index.__getstate__()


def dna(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def flipped(sequence):
    return sequence[::-1].translate(str.maketrans("ACGT", "TGCA"))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=40)
@given(st.lists(text, max_size=12), st.lists(text, max_size=12), st.data())
def test_patterns_ids_and_merges_agree_with_a_set(kind, first, second, data):
    index = sutura.merge(WordIndex.from_words(first, kind=kind), WordIndex.from_words(second, kind=kind))
    words = sorted({*first, *second}, key=str.encode)
    assert state(index) == state(WordIndex.from_words(second + first, kind=kind))
    assert (list(index), len(index), index.kind) == (words, len(words), kind)
    ids = index.lookup(words)
    assert sorted(ids) == list(range(len(words))) and index.access(ids) == words

    word = data.draw(st.sampled_from(words) | text if words else text)
    assert (word in index) == (word in words) == (index.lookup(word) >= 0)
    for cut in range(len(word) + 1):
        head, tail = word[:cut], word[max(cut - 1, 0) :]
        for pieces in {
            "trie": [[head], [head, ""]],
            "permuterm": [
                [head],
                [head, tail],
                ["", tail],
                ["", head, ""],
                [head[:1], head[1:], tail[2:], ""],
            ],
            "circular": [[word[cut:] + head], [tail * 2]],
        }[kind]:
            if kind == "circular":
                expected = [word for word in words if pieces[0] in word * 16]
            else:
                expected = [word for word in words if re.fullmatch(".*".join(map(re.escape, pieces)), word)]
            pattern = "*".join(map(escaped, pieces))
            assert (index.find(pattern), index.count(pattern)) == (expected, len(expected))


def test_prefix_and_suffix_do_not_overlap():
    index = WordIndex.from_words(["a", "aa", "aaa", "aba", "ababa", "abba"], kind="permuterm")
    assert index.find("aba*aba") == [] and index.count("aba*aba") == 0
    assert index.find("a*a") == ["aa", "aaa", "aba", "ababa", "abba"] and index.count("a*a") == 5
    assert index.find("ab*ba") == ["ababa", "abba"] and index.count("ab*ba") == 2
    assert index.find("*aa*aa*") == [] and index.find("a*b*b*a") == ["ababa", "abba"]


@pytest.mark.filterwarnings("ignore:only A, C, G, T and U")
def test_plasmids_agree_with_brute_force():
    rng = random.Random(1)
    for _ in range(15):
        unit = dna(rng, rng.randint(1, 120))
        cut = rng.randrange(len(unit))
        sequences = [unit, unit[cut:] + unit[:cut], unit * 3, unit[:cut] + "N" + unit[cut:], dna(rng, 90), ""]
        records = [(f"p{rng.randrange(5)}", sequence) for sequence in rng.choices(sequences, k=8)]
        index = WordIndex.from_sequences(records, alphabet="dna")
        parts = [WordIndex.from_sequences([record], alphabet="dna") for record in records]
        assert state(sutura.merge(*parts)) == state(index)
        for _, sequence in records:
            start = rng.randint(0, len(sequence))
            piece = (sequence * 3)[start : start + rng.randint(1, 150)] or "A"
            for forward_only, strands in (True, [piece]), (False, [piece, flipped(piece)]):
                has = [name for name, ring in set(records) if any(one in ring * 151 for one in strands)]
                assert index.find(piece.lower(), forward_only=forward_only) == sorted(
                    has * ("N" not in piece)
                )


def test_names_stand_for_sequences():
    index = WordIndex.from_sequences(PLASMIDS)
    assert (index.alphabet, list(index)) == ("dna", sorted(PLASMIDS))
    assert (
        index.access(index.lookup(["pC", "pA"])) == ["pC", "pA"]
        and "pB" in index
        and "ACAGGGATT" not in index
    )
    assert repr(index) == "<sutura.WordIndex of 4 records, circular>"
    peptides = WordIndex.from_sequences({"cyclo": "vklfpw"})
    assert (peptides.alphabet, peptides.find("PWvk"), peptides.find("KVW")) == ("protein", ["cyclo"], [])
    for other in peptides, WordIndex.from_words(["ACGT"], kind="circular"):
        with pytest.raises(ValueError, match=r"holds (protein sequences|words), but .* holds DNA"):
            sutura.merge(index, other)
    assert state(sutura.merge(WordIndex.from_words([], kind="circular"), peptides)) == state(peptides)


@pytest.mark.parametrize("kind", KINDS)
def test_long_and_nearly_equal_words_merge_in_linear_time(kind):
    """Passes alone would take 10^10 steps here."""
    genome = dna(random.Random(2), 50_000)
    first, second = [genome, "A" * 50_000], [genome, "T" + genome[1:-1] + "T", "A" * 49_999 + "C"]
    merged = sutura.merge(*(WordIndex.from_words(words, kind=kind) for words in (first, second)))
    assert state(merged) == state(WordIndex.from_words(first + second, kind=kind))
    assert list(merged) == sorted({*first, *second})


@pytest.mark.parametrize("kind", KINDS)
def test_many_words_give_the_same_bytes_on_any_threads(kind):
    rng = random.Random(3)
    words = ["".join(rng.choices("aaabcdeé", k=rng.randint(1, 9))) for _ in range(30_000)]
    halves = [WordIndex.from_words(words[start::2], kind=kind) for start in (0, 1)]
    index = sutura.merge(*halves, threads=3)
    assert state(index) == state(WordIndex.from_words(iter(words), kind=kind, threads=1))
    assert index.access(index.lookup(words, threads=3), threads=3) == words


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda _: WordIndex(), TypeError, "WordIndex.build"),
        (lambda _: WordIndex.build(), ValueError, "nothing to index"),
        (lambda _: WordIndex.from_words("words.txt"), TypeError, "list of words"),
        (lambda _: WordIndex.from_words(["a", 3]), TypeError, "not int"),
        (lambda _: WordIndex.from_words(["a", "b\n"]), ValueError, "word 2 .*line end"),
        (lambda _: WordIndex.from_words([b"\xff"]), ValueError, "not UTF-8"),
        (lambda _: WordIndex.from_words([], kind="dawg"), ValueError, "trie, permuterm or circular"),
        (lambda index: index.find("*able"), ValueError, "--kind permuterm"),
        (lambda index: index.count("a*b*"), ValueError, "--kind permuterm"),
        (lambda index: index.find(None), TypeError, "pattern must be str"),
        (lambda index: index.find("\ud800"), ValueError, "not UTF-8"),
        (lambda index: index.access(-1), IndexError, "id -1"),
        (lambda index: index.access([0, 2**70]), IndexError, "holds 12 words"),
        (lambda index: index.access(1.5), TypeError, "integers"),
        (lambda index: sutura.merge(index, index, forward_only=True), ValueError, "without a choice"),
        (lambda index: sutura.merge(index, index, alphabet="dna"), ValueError, "holds words, not dna"),
    ],
)
def test_bad_arguments_are_named(call, error, words):
    with pytest.raises(error, match=words) as raised:
        call(WordIndex.from_words(WORDS))
    assert isinstance(raised.value, sutura.Error)


def test_what_a_lookup_takes(tmp_path):
    index = pickle.loads(
        pickle.dumps(WordIndex.from_words(dict.fromkeys([*WORDS, ">x"], 1), kind="permuterm"))
    )
    assert index.access(np.int64(1)) == ">x" and index.access(np.array([], int)) == []
    assert b"able" in index and b"able\xff" not in index and "\ud800" not in index and 3 not in index
    assert index.lookup(["a*b", "a*"]).tolist() == [2, -1]
    (tmp_path / "asked").write_text(">x\r\nab\nabs")
    assert index.lookup(tmp_path / "asked").tolist() == [1, 3, -1]


@pytest.mark.parametrize("name", [*KINDS, "circular-dna"])
def test_the_first_format_stays_readable(name):
    index = sutura.open(STORED / f"{name}.sut")
    if name == "circular-dna":
        built = WordIndex.from_sequences(PLASMIDS)
        assert (index.find("GGGATTACAGGGA"), index.find("GGAAC")) == (["pA", "pB"], ["pC"])
    else:
        built = WordIndex.from_words(WORDS, kind=name)
        pattern = {"trie": "un*", "permuterm": "*n*ble", "circular": "leun"}[name]
        assert (index.find(pattern), list(index)) == (["unable", "unstable"], sorted(WORDS))
    assert state(built) == (STORED / f"{name}.sut").read_bytes()


def test_a_permuterm_index_written_from_the_specification_opens():
    def numbers(*values):
        return struct.pack(f"<{len(values)}Q", *values)

    def index(bits):
        counts = bytearray(256 + 8)
        counts[0], counts[ord("a") + 1], counts[ord("b") + 1] = 2, 1, 2
        sections = {"bwt.counts.shape": numbers(256, 8), "bwt.counts.words": bytes(counts)}
        stored = container("permuterm", {**sections, "bwt.words": numbers(int(bits[::-1], 2))})
        return WordIndex._from_container(Container.from_bytes(stored, "x.sut"))

    # The rows #ab, #b, ab#, b#a and b# hold b, b, #, a and #. The codes are b = 0, a = 10 and # = 11.
    assert list(index("00111" + "101")) == ["ab", "b"]
    with pytest.raises(sutura.FormatError, match=r"x\.sut: the file is damaged"):
        index("00111" + "111")
