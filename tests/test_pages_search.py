"""Searches of pages, beside a search of the plain text, and the other questions that an archive answers."""

import pickle
import random
import re

import numpy as np
import pytest

import sutura
from printed_pages import pdf, text

PITCH, LEADING = 6, 13


def random_lines(rng):
    def word():
        return "".join(rng.choices("abAé-", [5, 5, 2, 1, 1], k=rng.randint(1, 4)))

    return [" ".join(word() for _ in range(rng.randint(1, 5))) + rng.choice(["", "", "b-"]) for _ in range(8)]


PAGES = [random_lines(random.Random(seed)) for seed in range(3)]
PAGES.insert(1, [])


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    path = tmp_path_factory.mktemp("pages") / "in.pdf"
    path.write_bytes(pdf(*(text(*lines, font="C", size=10) if lines else "" for lines in PAGES)))
    return sutura.PageArchive.build(path)


def match_end(cells, at, rest, is_first=False):
    """A cell of = is a hyphen at a line's end, which may be typed, with a space too, or left out."""
    if not rest or at == len(cells):
        return None if rest else at
    char, ways = cells[at][0], []
    if char == "=":
        ways += [rest[2:]] * (rest[:2] == "- " and len(rest) > 2) + [rest[1:]] * (rest[0] == "-")
        ways += [rest] * (not is_first)
    elif char == rest[0]:
        ways.append(rest[1:])
    return next(filter(None, (match_end(cells, at + 1, way) for way in ways)), None)


def brute_force(query):
    """The page and box of each match, from the grid on which Courier sets its letters."""
    for page, lines in enumerate(PAGES, 1):
        cells = []
        for row, line in enumerate(lines):
            cells += [(char, column, row) for column, char in enumerate(line.lower())]
            if re.search(r"\w-$", line):
                cells[-1] = ("=", *cells[-1][1:])
            elif row < len(lines) - 1:
                cells.append((" ", None, row))
        for start in range(len(cells)):
            if at := match_end(cells, start, query.lower(), is_first=True):
                columns, rows = zip(*(cell[1:] for cell in cells[start:at] if cell[0] != " "), strict=True)
                left, right = 20 + PITCH * min(columns), 20 + PITCH * (max(columns) + 1)
                yield page, left, 30 + LEADING * rows[0] - 7.8, right, 30 + LEADING * rows[-1] + 2.2


def test_every_substring_is_found_in_its_box(archive):
    rng, total = random.Random(5), 0
    queries = {"".join(rng.choices("abBÉ- ", [5, 5, 2, 1, 2, 2], k=rng.randint(1, 5))) for _ in range(300)}
    for query in sorted(query for query in queries if query.strip() and "  " not in query):
        found, expected = archive.search(query), np.reshape(list(brute_force(query)), (-1, 5))
        rows = np.stack([found[name] for name in ("page", "x0", "y0", "x1", "y1")], axis=1)
        assert rows == pytest.approx(expected, abs=0.1), query
        assert "-" in query or {match.lower() for match in found["text"]} <= {query.lower().strip()}
        total += len(rows)
    assert total > 500


def test_blanks_and_empty_queries(archive):
    assert archive.search("a\n\t b")["x0"].tolist() == archive.search("a b")["x0"].tolist() != []
    for query in "", " \n", "\0", "\udcff", "absent", "a.*", "(-[":
        assert [len(column) for column in archive.search(query).values()] == [0] * 6


def test_the_word_at_a_point_and_the_text_in_a_box(archive):
    assert [archive.text(page).splitlines() for page in range(1, 5)] == PAGES
    first = PAGES[0][2].split()[0]
    assert archive.word_at(1, 21, 54) == (first, 20, 48.2, 20 + PITCH * len(first), 58.2)
    assert archive.word_at(1, 5, 5) is archive.word_at(2, 21, 54) is None
    assert archive.text(1, (300, 62, 0, 35)).splitlines() == PAGES[0][1:3]
    assert archive.text(1, np.array([20, 50, 20 + PITCH * len(first), 58])) == first
    assert not len(archive.words(2)["text"]) and archive.words(1)["line"][-1] == 7


def test_a_highlight_marks_just_the_matches(archive):
    plain, marked = (archive.image(3, dpi=72, highlight=query) for query in (None, "BA"))
    is_marked, found = (plain != marked).any(axis=2), archive.search("ba")
    boxes = np.stack([found[name] for name in ("x0", "y0", "x1", "y1")], axis=1)[found["page"] == 3]
    assert len(boxes) and marked[is_marked][:, 2].max() < 255
    assert all(is_marked[top:bottom, left:right].any() for left, top, right, bottom in boxes.astype(int))
    for left, top, right, bottom in boxes.astype(int):
        is_marked[top : bottom + 2, left - 1 : right + 2] = False
    assert not is_marked.any()


def test_it_pickles(archive):
    assert pickle.loads(pickle.dumps(archive)).text(3) == archive.text(3)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda archive: archive.text(0), IndexError, "has pages 1 to 4, not 0"),
        (lambda archive: archive.size("1"), TypeError, "page must be an integer"),
        (lambda archive: archive.search(b"a"), TypeError, "text must be str"),
        (lambda archive: archive.text(1, (1, 2)), TypeError, "four numbers"),
        (lambda archive: archive.word_at(1, "a", 2), TypeError, "x takes numbers"),
        (lambda archive: archive.image(1, dpi=float("nan")), ValueError, "dpi must be 1 or more"),
        (lambda archive: archive.image(1, dpi=1e5), ValueError, "give at most 2939 dpi"),
        (lambda archive: archive.render("x.svg"), ValueError, "end the name in .pdf or .png"),
        (lambda archive: archive.build(), ValueError, "nothing to pack"),
        (lambda archive: archive.build("x", ocr="yes"), ValueError, "auto, always or never"),
        (lambda archive: type(archive)(), TypeError, "PageArchive.build"),
    ],
)
def test_bad_arguments(archive, call, kind, message):
    with pytest.raises(kind, match=message) as raised:
        call(archive)
    assert isinstance(raised.value, sutura.Error)
