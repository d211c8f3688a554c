"""`sutura.superstring` and its command. The Rust tests hold each join to the greedy rule."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sutura


@given(st.lists(st.text("ab é€😀\n", max_size=8), max_size=12) | st.lists(st.binary(max_size=6), max_size=12))
def test_offsets_lead_to_the_strings(strings):
    text, offsets = sutura.superstring(iter(strings))
    assert [text[at : at + len(string)] for at, string in zip(offsets, strings, strict=True)] == strings
    assert len(text) <= sum(map(len, set(strings)))


def test_names_are_no_part_of_it():
    text, offsets = sutura.superstring({"x": "ACAG", "y": "TACA", "z": "AGG"})
    assert (text, offsets.tolist()) == ("TACAGG", [1, 0, 3])
    assert sutura.superstring([sutura.Record("x", "acg"), ("y", "cgT")]).text == "acgT"


@pytest.mark.parametrize("strings", ["reads.txt", [1], ["\udcff"], None])
def test_what_is_not_strings_is_refused(strings):
    with pytest.raises(sutura.Error):
        sutura.superstring(strings)


@pytest.mark.parametrize(
    ("content", "flags", "expected"),
    [
        (b"\xef\xbb\xbfacg \r\n\r\n;a\r\ng \xff>", [], b";acg \xff>\n"),
        (b"acgu\ngtr\n", ["--alphabet", "dna"], b"ACGTN\n"),
        (b">a\nacg\nt\n>b\nGTA\n>c\n", [], b"ACGTA\n"),
        (b">a\nacgt\n>b\ngtA\n", ["--alphabet", "text"], b"acgtA\n"),
        (b"@ab\n>ab@a\n", ["--lines"], b">ab@ab\n"),
        (b"", [], b""),
    ],
)
def test_the_command_folds_only_what_has_an_alphabet(cli, content, flags, expected):
    done = cli("superstring", "-", *flags, stdin=content)
    assert (done.stdout, b"no records" in done.stderr) == (expected, not content)


def test_runs_and_long_strings_take_linear_time():
    strings = [b"a" * 1_000_000 + b"b", b"b" + b"a" * 999_999, *(b"a" * length for length in range(2000))]
    assert sutura.superstring(strings).text == b"b" + strings[0]
