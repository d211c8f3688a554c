"""What only the kind `grammar` has, and what came with it for every kind."""

import pickle
import random
from itertools import groupby
from pathlib import Path

import pytest

import sutura
from brute_force import fold, reverse_complement
from test_index_settings import rows_of, write_fasta

pytest_plugins = ["test_index_settings"]

STORED = Path(__file__).parent / "files" / "v1"
GENOME = "".join(random.Random(0).choices("ACGT", k=3000))
RULES = {"S": ["la", b"!", ("la", 1000)], "T": ("la", "none", (b"al", 2)), "la": b"la", "none": []}


def fibonacci(length):
    before, word = "A", "AC"
    while len(word) < length:
        before, word = word, word + before
    return word[:length]


def grammar(records, **options):
    return sutura.Index.from_sequences(records, kind="grammar", **options)


@pytest.mark.parametrize(
    "records",
    [["A" * 50_000], [fibonacci(50_000)], [GENOME], list("ACGTN" * 50), ["N" * 99, "", "NANNCN"], []],
    ids=["one-letter", "fibonacci", "random", "short", "gaps", "none"],
)
def test_odd_records_give_the_answers_of_fm(records):
    queries = [*(record[len(record) // 3 :] + "G" + record[:900] for record in records[:5]), "AT", "NGN"]
    fm, parsed = sutura.Index.from_sequences(records, kind="fm"), grammar(records)
    for options in ({}, {"min_count": 3}, {"rare": 2}):
        found = [index.mems(queries, 1, **options) for index in (fm, parsed)]
        assert rows_of(found[0], *found[0]) == rows_of(found[1], *found[1])
    assert [parsed.extract(number) for number in range(len(records))] == records


def test_copies_add_next_to_nothing(tmp_path):
    for copies in (1, 4):
        grammar([GENOME, GENOME[::-1]] * copies).save(tmp_path / str(copies))
    assert (tmp_path / "4").stat().st_size < 1.05 * (tmp_path / "1").stat().st_size


@pytest.mark.parametrize(
    ("kinds", "expected"), [(("auto", "grammar", "fm"), "grammar"), (("runs", "grammar", "auto"), "runs")]
)
def test_kinds_merge_into_the_first_that_was_named(run, kinds, expected):
    for number, kind in enumerate(kinds):
        write_fasta(f"{number}.fa", [("g", GENOME[number:500] + "NN" + GENOME[: 99 * number]), ("e", "")])
        run("index", f"{number}.fa", "-o", f"{number}.sut", "--kind", kind)
    direct = run("index", "0.fa", "1.fa", "2.fa", "0.fa", "--kind", expected).out
    assert run("merge", "0.sut", "1.sut", "2.sut", "0.fa").out == direct


def test_a_users_rules_are_searched_stored_and_merged():
    index = pickle.loads(pickle.dumps(sutura.Index.from_rules(RULES, ["S", "T", "none"])))
    records = {"S": "la!" + "la" * 1000, "T": "laalal", "none": ""}
    assert {name: index.extract(name) for name in index.names} == records
    plain = sutura.Index.from_sequences(records, alphabet="text")
    for searched in (index, sutura.merge(index)):
        found = [each.mems("xlaalalala!l", 1, positions="all") for each in (searched, plain)]
        assert rows_of(found[0], *found[0]) == rows_of(found[1], *found[1])
    huge = sutura.Index.from_rules({"S": (b"ac gn", 10**15)}, "S", alphabet="dna")
    assert huge.count(["CG", "GN"]).tolist() == [2 * 10**15, 0]
    assert huge.extract("S", 4 * 10**15 - 5) == "NACGN"


@pytest.mark.parametrize(
    ("rules", "error", "words"),
    [
        ({"S": ["T"], "T": [b"a", ("T", 2)]}, ValueError, '"T" is part of its own expansion'),
        ({"S": ["T"], "T": ["a"]}, ValueError, "'T' uses 'a', which has no rule"),
        ({"T": b"a"}, ValueError, "record 'S' has no rule"),
        ({"S": [(b"a", -1)]}, ValueError, "count in the rule 'S'"),
        ({"S": [(b"ab", 10**30)]}, ValueError, '"S" spells more than'),
        ({"S": [7]}, TypeError, "'S' holds int"),
        ([("S", b"a")], TypeError, "must be a dict"),
    ],
)
def test_bad_rules_are_refused_by_name(rules, error, words):
    with pytest.raises(error, match=words) as caught:
        sutura.Index.from_rules(rules, "S")
    assert isinstance(caught.value, sutura.Error)


def test_what_a_kind_cannot_do_is_refused(run):
    write_fasta("x.fa", [("g", GENOME)])
    assert "LCP" in run("index", "x.fa", "--kind", "grammar", "--lcp", status=1).err
    assert "outgrows the memory" in run("index", "x.fa", "--kind", "grammar", "--memory", "1M", status=1).err
    with_lcp = sutura.Index.from_sequences(GENOME, lcp=True)
    assert grammar(GENOME).lcp is None
    with pytest.raises(sutura.Error, match="LCP array would be lost"):
        sutura.merge(grammar(GENOME), with_lcp)
    with pytest.raises(sutura.Error, match="needs the kind grammar"):
        with_lcp.fingerprint(0)
    with pytest.raises(sutura.Error, match="needs the kind grammar"):
        with_lcp.suffix_prefix_matches("ACGT")


def test_fingerprints_and_suffix_prefix_matches():
    reads = {"a": GENOME[:100], "b": GENOME[60:160], "c": GENOME[150:250]}
    index = grammar(reads)
    assert index.fingerprint("a", 60) == grammar(GENOME).fingerprint(0, 60, 100) != index.fingerprint("a", 61)
    assert rows_of(index.suffix_prefix_matches(reads, 20), "query", "record", "length") == [
        ("a", "a", 100),
        ("b", "a", 40),
        ("b", "b", 100),
        ("c", "c", 100),
    ]


def test_rlz_takes_the_longest_piece_each_time(setting):
    case = setting.case(0)
    for (_, query), factors in zip(case.queries, case.index.rlz(case.queries), strict=True):
        longest, spelled = case.model.matching_statistics(query), ""
        for length, record, strand, at in rows_of(factors, "length", "record_number", "strand", "position"):
            assert length == longest[len(spelled)]
            piece = case.index.extract(record, at, at + length) if length else chr(at)
            spelled += reverse_complement(piece) if strand == "-" else piece
        assert spelled == fold(query, setting.alphabet)


@pytest.mark.parametrize("kind", ["fm", "runs", "grammar"])
def test_in_all_asks_each_file_through_a_merge(run, kind):
    write_fasta("a.fa", [("a", GENOME[:300]), ("again", GENOME[200:300])])
    write_fasta("b.fa", [("b", GENOME[50:150] + "N" + reverse_complement(GENOME[200:400]))])
    write_fasta("q.fa", [("q", GENOME[:500])])
    Path("empty.fa").touch()
    run("index", "a.fa", "empty.fa", "-o", "x.sut", "--kind", kind)
    run("merge", "x.sut", "b.fa", "-o", "x.sut")
    shared = [["q", "50", "150", "2"], ["q", "200", "300", "3"]]
    assert run("mems", "x.sut", "q.fa", "--in-all").rows == shared
    assert run("mems", "x.sut", "q.fa", "--in-all", "--rare", 1).rows == shared[:1]
    assert run("mems", "x.sut", "q.fa", "--in-all", "--min-count", 2).rows == []


@pytest.mark.parametrize("kind", ["fm", "grammar"])
def test_in_all_locates_a_satellite_that_one_file_lacks_once(kind):
    # Locating it for each window would take billions of steps.
    satellite = "TTAGGG" * 20_000
    parts = [sutura.Index.from_sequences([text], kind=kind) for text in (satellite, GENOME)]
    assert len(sutura.merge(*parts).mems(satellite[:60_000], in_all=True)["start"]) == 0


def delta(strings):
    sizes = range(1, max(map(len, strings)) + 2)
    return max(len({s[at : at + k] for s in strings for at in range(len(s) - k + 1)}) / k for k in sizes)


@pytest.mark.parametrize("text", ["", "a", "banana", "a" * 70, fibonacci(200), GENOME[:150] * 2])
def test_measures_follow_their_definitions(text, tmp_path):
    phrases = at = 0
    while at < len(text):
        lengths = range(1, len(text) - at + 1)
        at += max((n for n in lengths if text.find(text[at : at + n]) < at), default=1)
        phrases += 1
    bwt = [
        text[start - 1] if start else "$" for start in sorted(range(len(text) + 1), key=lambda s: text[s:])
    ]
    grammar([text], alphabet="text").save(tmp_path / "x")
    assert sutura.repetitiveness(text) == {
        "delta": delta([text]),
        "lz77_phrases": phrases,
        "bwt_runs": len(list(groupby(bwt))),
        "grammar_size": sutura.info(tmp_path / "x")["grammar_size"],
    }


def test_an_index_with_an_lcp_array_knows_delta(tmp_path):
    records = [GENOME[:90], "", GENOME[40:50], "A"]
    sutura.Index.from_sequences(records, lcp=True).save(tmp_path / "x")
    assert sutura.info(tmp_path / "x")["delta"] == delta([*records, *map(reverse_complement, records)])


@pytest.mark.parametrize("alphabet", ["dna", "text"])
def test_grammars_of_format_1_open_and_parse_as_they_did(alphabet, tmp_path):
    records = {"first": GENOME + "GATTACA" * 30 + "NNCCGGTA", "empty": "", "last": GENOME[900:2100]}
    index = sutura.open(STORED / f"grammar-{alphabet}.sut")
    assert {name: index.extract(name) for name in index.names} == records
    assert index.count([GENOME[at : at + 700] for at in range(900, 1400)]).tolist() == [2] * 500
    # A query is parsed by today's code, so that must cut as the code that wrote the file did.
    grammar(records, alphabet=alphabet).save(tmp_path / "new")
    assert (tmp_path / "new").read_bytes() == (STORED / f"grammar-{alphabet}.sut").read_bytes()


def test_a_users_grammar_of_format_1_opens():
    index = sutura.open(STORED / "grammar-rules.sut")
    assert (index.names, index.extract("T"), index.count("ala")) == (("S", "T"), "laalal", 1000)
