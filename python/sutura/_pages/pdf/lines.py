"""Gathers a page's glyphs into words and lines, in reading order."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise
from statistics import median

from sutura._pages.folding import RIGHT_TO_LEFT, breaks_word
from sutura._pages.model import EM, MATRIX_UNIT, SOFT_HYPHEN, TURN, Letter, Line, Style, Typecase
from sutura._pages.pdf.letters import Sort

# In ems: the gap between words without and with a space there, and how far a line may stray or go back.
_WORD_GAP, _SPACE_GAP, _STRAY, _BACK = 0.13, 0.04, 0.6, 2.5
# TeX sets an accent as a glyph of its own, over the letter.
_ACCENTS = {"`": "\u0300", "^": "\u0302", "\u02c6": "\u0302", "~": "\u0303", "\u02c7": "\u030c"} | {
    accent: unicodedata.normalize("NFKD", accent)[1]
    for accent in "\xa8\xaf\xb4\xb8\u02d8\u02d9\u02da\u02db\u02dc\u02dd"
}


@dataclass(slots=True)
class _Placed:
    """A glyph with its extent along its line, and its baseline."""

    sort: Sort
    text: str
    start: float
    end: float
    middle: float
    across: float
    size: float


# A letter with its accents. A gap between words is an empty one.
_Cluster = list[_Placed]


def lines(sorts: list[Sort], case: Typecase) -> list[Line]:
    found, placed = [], list(_lines(sorts))
    for number, (angle, glyphs) in enumerate(placed, 1):
        is_mixed = any(RIGHT_TO_LEFT.match(glyph.text) for glyph in glyphs)
        clusters = _clusters(glyphs)
        if is_mixed:
            clusters.sort(key=lambda cluster: cluster[0].start)
        clusters = list(_with_gaps(clusters, is_mixed))
        ordered = _logical(clusters) if is_mixed else clusters
        words = [
            [glyph for cluster in word for glyph in cluster]
            for is_word, word in groupby(ordered, bool)
            if is_word
        ]
        if len(last := words[-1]) > 1 and breaks_word(last[-2].text, last[-1].text):
            is_apart = number < len(placed) and _is_apart(last[-1], placed[number][1][0])
            last[-1].text = "-" if is_apart else SOFT_HYPHEN
        found.append(Line(angle, [[_letter(glyph, case) for glyph in word] for word in words]))
    return found


def _is_apart(hyphen: _Placed, following: _Placed) -> bool:
    """A word goes on in the next line, or in lower case in another column."""
    return following.text[:1].isupper() and abs(following.across - hyphen.across) > 3 * hyphen.size


def _letter(placed: _Placed, case: Typecase) -> Letter:
    glyph, style, x, y = placed.sort[:4]
    glyph = glyph if glyph.text == placed.text else glyph._replace(text=placed.text)
    return Letter(case.glyphs.number(glyph), case.styles.number(style), x, y)


@lru_cache(1024)
def _frame(style: Style) -> tuple[int, float, float, float, float]:
    """The baseline's angle with its cosine and sine, the points in a unit of advance, and the size."""
    radians = math.atan2(style.b, style.a)
    scale = math.hypot(style.a, style.b) / MATRIX_UNIT / EM
    return round(radians / math.tau * TURN) % TURN, math.cos(radians), math.sin(radians), scale, style.size


def _lines(sorts: list[Sort]) -> Iterator[tuple[int, list[_Placed]]]:
    line, line_angle, is_mixed = list[_Placed](), 0, False
    largest: _Placed | None = None
    for sort in sorts:
        angle, cos, sin, scale, size = _frame(sort.style)
        (left, top, right, bottom), start = sort.box, sort.x * cos + sort.y * sin
        middle, across = ((left + right) * cos + (top + bottom) * sin) / 2, sort.y * cos - sort.x * sin
        glyph = _Placed(
            sort, sort.glyph.text, start, start + sort.glyph.advance * scale, middle, across, size
        )
        is_mixed = is_mixed or bool(RIGHT_TO_LEFT.match(glyph.text))
        if largest is not None:
            em = max(size, largest.size)
            goes_back = start < line[-1].start - _BACK * em and not is_mixed
            if angle != line_angle or abs(across - largest.across) > _STRAY * em or goes_back:
                yield line_angle, line
                line, largest, is_mixed = [], None, bool(RIGHT_TO_LEFT.match(glyph.text))
        if largest is None or size > largest.size:
            largest = glyph
        line.append(glyph)
        line_angle = angle
    if line:
        yield line_angle, line


def _clusters(glyphs: list[_Placed]) -> list[_Cluster]:
    """Puts each accent after the letter that it stands on, as a combining one."""
    clusters = [[glyph] for glyph in glyphs]
    for at, glyph in enumerate(glyphs):
        if not _is_accent(glyph.text):
            continue
        near = (
            other for other in range(max(at - 3, 0), min(at + 4, len(glyphs))) if glyphs[other].text.isalpha()
        )
        for other in near:
            base = glyphs[other]
            if base.start < glyph.middle < base.end and not _is_accent(base.text):
                glyph.text, base.text = _ACCENTS.get(glyph.text, glyph.text), base.text.replace("\u0131", "i")
                clusters[other].append(clusters[at].pop())
                break
    return [cluster for cluster in clusters if cluster]


def _is_accent(text: str) -> bool:
    return text in _ACCENTS or (len(text) == 1 and unicodedata.combining(text) > 0)


def _with_gaps(clusters: list[_Cluster], is_sorted: bool) -> Iterator[_Cluster]:
    bases = [cluster[0] for cluster in clusters]
    between = [
        (b.start - a.end) / b.size for a, b in pairwise(bases) if a.text.isalpha() and b.text.isalpha()
    ]
    tracking = median(between) if len(between) > 3 else 0
    least = _WORD_GAP + (tracking if 0 < tracking < 0.24 else 0)
    start, end, size = bases[0].start, bases[0].end, bases[0].size
    yield clusters[0]
    for cluster, base in zip(clusters[1:], bases[1:], strict=True):
        gap = max(base.start - end, start - base.end) / max(size, base.size)
        if gap > (_SPACE_GAP if base.sort.follows_space and not is_sorted else least):
            yield []
            start, end = base.start, base.end
        start, end, size = min(start, base.start), max(end, base.end), base.size
        yield cluster


def _logical(visual: list[_Cluster]) -> list[_Cluster]:
    """Undoes the reordering of right-to-left text, which may hold numbers and left-to-right words."""
    texts = [cluster[0].text if cluster else "" for cluster in visual]
    senses = [-1 if RIGHT_TO_LEFT.match(text) else int(text[:1].isalnum()) for text in texts]
    main = -1 if senses.count(-1) >= sum(text.isalpha() for text in texts) / 2 else 1
    strong = [at for at, sense in enumerate(senses) if sense]
    against = [sense == -main for sense in senses]
    for before, after in pairwise(strong):
        are_numbers = texts[before].isdigit() and texts[after].isdigit() and "" in texts[before:after]
        if against[before] and against[after] and not are_numbers:
            against[before:after] = [True] * (after - before)
    ordered = []
    for is_against, run in groupby(list(zip(against, visual, strict=True))[::main], lambda pair: pair[0]):
        ordered += [cluster for _, cluster in run][:: -1 if is_against else 1]
    return ordered
