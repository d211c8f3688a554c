"""`KmerSet` against Python's `set`, and masked superstrings against the paper's definitions."""

import operator
import pickle
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import sutura
from sutura import KmerSet, MaskedSuperstring

STORED = Path(__file__).parent / "files" / "v1"
OPERATORS = [operator.or_, operator.and_, operator.sub, operator.xor]
COMPARISONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]


def other_strand(letters):
    return letters[::-1].translate(str.maketrans("ACGT", "TGCA"))


def key(kmer, forward_only=False):
    return kmer if forward_only else min(kmer, other_strand(kmer))


def windows(sequence, k):
    return [sequence[at : at + k] for at in range(len(sequence) + 1 - k)]


def kmers_of(sequences, k, forward_only=False):
    return {key(kmer, forward_only) for one in sequences for kmer in windows(one, k) if "N" not in kmer}


def strains(seed, count, length=400):
    """Each is a few stretches of one genome, from either strand and with errors."""
    rng = random.Random(seed)
    genome = "".join(rng.choices(rng.choice(["ACGT", "ACGT", "AT"]), k=length))

    def stretch():
        letters = genome[rng.randrange(length) :][: rng.randrange(length)]
        letters = "".join(rng.choice("ACGTN") if rng.random() < 0.01 else letter for letter in letters)
        return rng.choice([letters, other_strand(letters)])

    return [[stretch() for _ in range(rng.randrange(5))] for _ in range(count)]


def fasta(path, sequences):
    path.write_text("".join(f">r{number}\n{sequence}\n" for number, sequence in enumerate(sequences)))
    return path


def letters(kmers):
    return kmers._statistics(None)["symbols"]


@pytest.mark.parametrize("forward_only", [False, True])
@pytest.mark.parametrize("k", [1, 4, 7, 16, 32, 33, 63])
def test_chains_of_operations_equal_pythons(k, forward_only):
    rng, inputs = random.Random(k), strains(k + forward_only, 5)
    pairs = [
        (KmerSet.from_sequences(one, k=k, forward_only=forward_only), kmers_of(one, k, forward_only))
        for one in inputs
    ]
    for _ in range(25):
        (a, plain_a), (b, plain_b) = rng.choices(pairs, k=2)
        operation = rng.choice(OPERATORS)
        ours, plain = operation(a, b), operation(plain_a, plain_b)
        assert (len(ours), sorted(ours)) == (len(plain), sorted(plain))
        assert [test(a, b) for test in COMPARISONS] == [test(plain_a, plain_b) for test in COMPARISONS]
        assert a.isdisjoint(b) == plain_a.isdisjoint(plain_b)
        assert sorted(ours.lookup(list(plain))) == list(range(len(plain)))
        queries = rng.choice(inputs)
        expected = [[key(kmer, forward_only) in plain for kmer in windows(query, k)] for query in queries]
        assert [found.tolist() for found in ours.query(queries)] == expected
        pairs.append((rng.choice([ours, ours, pickle.loads(pickle.dumps(ours))]), plain))
    assert ours.compact() == ours == plain


@pytest.mark.parametrize("seed", range(4))
def test_operations_on_many_sets(seed):
    inputs = strains(seed, 6)
    first, *others = (KmerSet.from_sequences(one, k=9) for one in inputs)
    plain = [kmers_of(one, 9) for one in inputs]
    counts = Counter(kmer for kmers in plain for kmer in kmers)
    for least, most in (1, 6), (1, 1), (2, 3), (4, None), (6, 9):
        expected = {kmer for kmer, count in counts.items() if least <= count <= (most or 6)}
        assert set(first.union(*others, at_least=least, at_most=most)) == expected
    with pytest.warns(sutura.InputWarning, match="7 of 6"):
        assert not first.union(*others, at_least=7)
    assert set(first.symmetric_difference(*others)) == {kmer for kmer, count in counts.items() if count % 2}
    assert set(first.intersection(*others[:2])) == set.intersection(*plain[:3])
    assert set(first.difference(*others[:2])) == set.difference(*plain[:3])


def test_no_kmer_comes_from_a_seam_or_twice_from_two_strands():
    a, b = (KmerSet.from_sequences(one, k=4, forward_only=True) for one in ("AAAC", "GTTT"))
    assert not (a | b).query("AAACGTTTAAAC")[[1, 2, 3, 5, 6, 7]].any()
    joined = a.to_superstring().concat(b.to_superstring())
    assert (str(joined), set(KmerSet.from_superstring(joined))) == ("AaacGttt", {"AAAC", "GTTT"})
    a, b = (KmerSet.from_superstring(MaskedSuperstring(cased, k=4)) for cased in ("AAacc", "GTttt"))
    assert (set(a & b), len(a | b), set(a ^ b)) == ({"AAAC"}, 3, {"AACC", "AAAA"})


def test_only_an_operand_is_compacted_unasked():
    genome = "".join(random.Random(0).choices("ACGT", k=5000))
    whole, rest = (KmerSet.from_sequences(part, k=21) for part in (genome, genome[100:]))
    start = whole - rest
    assert (len(start), letters(start), letters(start.compact())) == (100, 5000, 120)
    assert letters(start | start) == 120
    chain = whole
    for step in range(40):
        chain ^= KmerSet.from_sequences(genome[step * 50 :][:3000], k=21)
        assert letters(chain) <= 5 * 5500


def test_plain_sets_and_dictionaries_are_operands():
    kmers, counts = KmerSet.from_sequences("AACGG", k=3), sutura.KmerCounts.from_sequences("GTTT", k=3)
    assert kmers | {"ttt"} == {"ttt"} | kmers == kmers.union(counts) == {"AAA", "AAC", "ACG", "CCG"}
    assert ({"GTT", "AAA"} - kmers, kmers & {"CGG"}) == ({"AAA"}, {"CCG"})
    assert kmers > {"GTT", "AAC"} and kmers != {"A", "B", "C"} and kmers != "AAC"
    assert kmers == {"AAC", "GTT", "CGT", "CGG"} != kmers - {"NNN", "AAC"} == kmers & {"ANC", "ACG", "CCG"}
    assert kmers.isdisjoint(["NNN"]) and not kmers >= {"AAC", "NNN"}
    for wrong in ["AACG"], ["ANA"], "AAC", [1], 1:
        with pytest.raises(sutura.Error):
            kmers.union(wrong)


def test_batches_of_every_form():
    kmers = KmerSet.from_sequences("AACGG", k=3)
    assert kmers.contains(["ccg", "UUU", "ANC", b"GUU"]).tolist() == [True, False, False, True]
    assert kmers.contains(np.array([["AAC"], ["AAA"]])).tolist() == [[True], [False]]
    assert kmers.lookup(np.array([0b000001, 0], np.uint64)).tolist() == [kmers.lookup("GTT"), -1]
    assert "cgt" in kmers and kmers.contains("AAA") is False
    for wrong in "AACG", ["AACG"], np.array(["AACG"]):
        with pytest.raises(ValueError, match=r"k = 3.* length 4"):
            kmers.contains(wrong)


@pytest.mark.parametrize(
    ("function", "members"),
    [("or", {"ACG", "GGG"}), ("xor", {"ACG"}), ((2, 2), {"GGG"}), ("all-or-nothing", {"ACG", "GGG"})],
)
def test_each_function_reads_recasts_and_compacts(function, members, tmp_path):
    masked = MaskedSuperstring("AcGGgg", k=3, function=function, forward_only=True)
    assert (masked.function, masked.mask.tolist()) == (function, [True, False, True, True, False, False])
    for other in masked, masked.recast("xor"), masked.recast((1, 5)), masked.compact("all-or-nothing"):
        other.write(tmp_path / "ms.fa")
        assert (
            MaskedSuperstring.read(tmp_path / "ms.fa", function=other.function)
            == other
            == pickle.loads(pickle.dumps(other))
        )
        assert set(KmerSet.from_superstring(other)) == members
        assert set(KmerSet.build(tmp_path / "ms.fa", k=3, forward_only=True)) == members


@pytest.mark.parametrize("seed", range(3))
def test_concatenation_is_each_operation(seed):
    inputs = strains(seed, 2)
    (a, b), (x, y) = (MaskedSuperstring.from_sequences(one, k=6) for one in inputs), inputs
    x, y = kmers_of(x, 6), kmers_of(y, 6)
    for function, expected in (None, x | y), ("xor", x ^ y), ((2, 2), x & y):
        assert set(KmerSet.from_superstring(a.concat(b, function=function))) == expected


ALL_ON = MaskedSuperstring("AcGGgg", k=3, function="all-or-nothing")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: MaskedSuperstring("AcGGgg", k=3, function="one-or-nothing"), "GGG is on at 2 of its 2"),
        (lambda: ALL_ON.concat(MaskedSuperstring("Ggg", k=3), function="all-or-nothing"), "invalid for all"),
        (lambda: ALL_ON.recast((2, 3)), "cannot express every set"),
        (lambda: ALL_ON.recast((3, 2)), "1 <= a <= b"),
        (lambda: ALL_ON.recast("and"), 'not "and"'),
        (lambda: ALL_ON.concat(ALL_ON.recast("xor")), "name the function"),
        (lambda: ALL_ON.concat(MaskedSuperstring("Ac", k=2), function="or"), "k = 3.*k = 2"),
        (lambda: MaskedSuperstring("ACGg", k=3), "2 small letters, but this one in 1"),
        (lambda: MaskedSuperstring("ANgg", k=3), "letter 2 is 'N'"),
        (lambda: MaskedSuperstring("Acgg", k=64), "not 64"),
    ],
)
def test_what_cannot_be_is_refused(call, words):
    with pytest.raises(ValueError, match=words) as raised:
        call()
    assert isinstance(raised.value, sutura.Error)


@pytest.mark.parametrize(
    "text",
    [
        ">maskedsuperstring dataset='a k=9 b' k=3 alg=greedy mask=max-one mode=bidirectional\nAcGGgg\n",
        "\ufeff>exported f-masked superstring\r\nAcG\r\nGgg \r\n\r\n",
        "; a->b\n>superstring\tx.fa\nAcgCcc",
    ],
)
def test_other_programs_files_are_read_by_their_masks(text, tmp_path):
    (path := tmp_path / "ms.fa").write_text(text)
    assert set(KmerSet.from_superstring(MaskedSuperstring.read(path))) == {"ACG", "CCC"}
    assert set(sutura.KmerCounts.build(path, k=3)) == {"ACG", "CCC"}
    with pytest.raises(ValueError, match=r"ms\.fa: .* 3, but k = 2"):
        KmerSet.build(path, k=2)


def test_a_mask_is_read_on_its_own_strands_and_from_one_record(tmp_path):
    (path := tmp_path / "ms.fa").write_text(
        ">maskedsuperstring k=3 mode=unidirectional function=xor\nAacGtt\n"
    )
    assert KmerSet.build(path, k=3) == {"AAC"}
    path.write_text(path.read_text() * 2)
    with pytest.raises(sutura.FormatError, match="one record"):
        KmerSet.build(path, k=3)
    with pytest.raises(sutura.FormatError, match="give k"):
        MaskedSuperstring.read(fasta(path, ["ACGT"]))


def test_a_soft_masked_genome_is_no_masked_superstring(tmp_path):
    assert len(KmerSet.build(fasta(tmp_path / "x.fa", ["AcGGgg"]), k=3, forward_only=True)) == 3


def test_the_commands(cli, tmp_path):
    genome = "".join(random.Random(1).choices("ACGT", k=3000))
    inputs = [genome[:2000]], [other_strand(genome[500:2500])], [genome[1000:]]
    plain = [kmers_of(one, 15) for one in inputs]
    for name, one, kind in zip("abc", inputs, ["set", "set", "counts"], strict=True):
        cli("kmers", "build", fasta(tmp_path / f"{name}.fa", one), "-k15", "--kind", kind, "-o", name)
    for words, expected in [
        (
            ["union", "--at-least", 2, "--at-most", 2],
            (plain[0] | plain[1] | plain[2]) - (plain[0] ^ plain[1] ^ plain[2]),
        ),
        (["intersect", "--compact"], plain[0] & plain[1] & plain[2]),
        (["diff"], plain[0] - plain[1] - plain[2]),
        (["symdiff"], plain[0] ^ plain[1] ^ plain[2]),
    ]:
        cli("kmers", *words, "a", "b", "c", "-o", "result")
        assert sorted(cli("kmers", "dump", "result").stdout.decode().split()) == sorted(expected) != []
    for format in "strings", "superstring", "kff":
        sutura.open(tmp_path / "result").write_dump(tmp_path / "dump", format=format)
        assert sutura.KmerCounts.build(tmp_path / "dump", k=15) == dict.fromkeys(expected, 1)
    cli("kmers", "dump", "c", "--format", "superstring", "-o", "dump")
    assert KmerSet.build(tmp_path / "dump", k=15) == plain[2]
    query = f">q\n{min(plain[0])}N\n>short\nAC\n".encode()
    assert cli("kmers", "query", "a", "-", stdin=query).stdout == b"q\t2\t1\nshort\t0\t0\n"
    assert cli("kmers", "query", "a", "-", "--per-kmer", stdin=query).stdout == b"q\t1,0\nshort\t\n"
    assert sutura.merge(tmp_path / "a", tmp_path / "b", tmp_path / "c.fa") == set.union(*plain)
    assert b"would be lost" in cli("kmers", "union", "a", "c", "-o", "c", status=1).stderr


def test_unlike_sets_are_refused_with_both_named(cli, tmp_path):
    KmerSet.from_sequences("AACGG", k=3).save(tmp_path / "a")
    KmerSet.from_sequences("AACGG", k=4, forward_only=True).save(tmp_path / "b")
    message = cli("kmers", "union", "a", "b", "-o", "c", status=1).stderr.decode()
    assert "a has canonical k-mers with k = 3, but b has forward-only k-mers with k = 4" in message
    assert not (tmp_path / "c").exists() and sutura.open(tmp_path / "a") != sutura.open(tmp_path / "b")


def test_threads_change_no_byte():
    a, b = ("".join(random.Random(seed).choices("ACGT", k=150_000)) for seed in (0, 1))

    def union(threads):
        first, second = (KmerSet.from_sequences(one, k=10, threads=threads) for one in (a, b))
        return pickle.dumps(first.union(second, threads=threads))

    assert union(1) == union(3)


def stored_sets(make=kmers_of):
    """A mask with few zeros, one with few ones, and one with many of both over two superstrings."""
    genome = "".join(random.Random(5).choices("ACGT", k=2600))
    whole, start, end, most = (
        make([part], 21) for part in (genome, genome[:1500], genome[900:], genome[50:])
    )
    return {"": whole, "-sparse": whole - most, "-merged": start ^ end}


@pytest.mark.parametrize(("name", "members"), stored_sets().items(), ids=list(stored_sets()))
def test_stored_sets_open(name, members):
    kmers = sutura.open(STORED / f"kmer-set{name}.sut")
    assert set(kmers) == members and kmers.contains(list(members)).all()
    assert kmers | {"A" * 21} == members | {"A" * 21}
