"""Makes fonts of the shapes in scanned words, and sets the words in them.

A glyph is a shape with a text. Its place on the baseline and its advance are the medians of its prints, and
glyphs that keep appearing in the same words are one font.
"""

import math
from collections import Counter, defaultdict
from itertools import islice
from statistics import mode
from typing import NamedTuple

import numpy as np

from sutura._pages.arrays import Floats, Ints, ints, medians, rounded
from sutura._pages.folding import RIGHT_TO_LEFT
from sutura._pages.model import (
    ASCENT,
    BLACK,
    EM,
    MATRIX_UNIT,
    NO_SHAPE,
    PIXEL,
    POINTS_AN_INCH,
    TURN,
    Bitmap,
    Font,
    Glyph,
    Letter,
    Lettering,
    Line,
    Mode,
    Numbered,
    Page,
    Style,
    Typecase,
)
from sutura._pages.scan.prints import Shapes
from sutura._pages.scan.proofreading import Proofreader, Read
from sutura._pages.scan.tesseract import Row, Word
from sutura._pages.scan.words import Inked, is_sure

# From the top of a b to the bottom of a p, and the mean stroke from which a font is bold, in ems.
_LINE_EMS, _BOLD_EMS = 0.92, 0.088
_ITALIC_SLANT = 0.12
# A family of fewer glyphs joins another of its size and style.
_LEAST_FAMILY = 12
# In pixels, how far a print may be from its place. Prints of a glyph differ by one anyway.
_GRAIN, _MOST_GRAIN_POINTS = 1.7, 0.45
_UNSEEN_FONT = Font("pictured")


class Scanned(NamedTuple):
    """A page that waits for its text. It was read after `turns` quarter turns anticlockwise."""

    page: Page
    rows: list[Row]
    lines: list[list[Inked]]
    turns: int


class _Prints(NamedTuple):
    """A column for each fact about all the prints in words."""

    glyph: Ints
    word: Ints
    line: Ints
    page: Ints
    left: Floats
    top: Floats
    baseline: Floats
    height: Floats


def set_text(pages: list[Scanned], shapes: Shapes, case: Typecase) -> None:
    """Gives each page its lettering."""
    _proofread(pages, shapes, case)
    keys, prints = _gathered(pages, shapes)
    bitmaps = _bitmaps(keys, case)
    slopes, tops = _baselines(prints, len(keys), len(pages))
    lefts, advances = _spacing(prints, ints([bitmap.width for bitmap in bitmaps]))
    fonts = [case.fonts.number(font) for font in _fonts(prints, [text for _, text in keys], bitmaps)]
    metrics = list(zip(advances.tolist(), lefts.tolist(), tops.tolist(), strict=True))
    x, y = prints.left - lefts[prints.glyph] / PIXEL, prints.top + tops[prints.glyph] / PIXEL
    placed = zip(prints.glyph.tolist(), x.tolist(), y.tolist(), strict=True)
    for scanned, slope in zip(pages, slopes.tolist(), strict=True):
        setter, lines = _Setter(scanned, case), []
        for row, line in zip(scanned.rows, scanned.lines, strict=True):
            words = []
            for word, pieces in line:
                own, letters = list(islice(placed, len(pieces))), []
                # Readers of PDFs end a word where its size changes, so a word has one font.
                font = mode(fonts[key] for key, _, _ in own) if own else 0
                for piece, (key, *origin) in zip(pieces, own, strict=True):
                    glyph = case.glyphs.number(Glyph(font, piece.text, keys[key][0], *metrics[key]))
                    em = case.fonts.items[font].units / PIXEL
                    letters.append(setter.letter(glyph, origin, (em, 0, 0, -em), piece.colour))
                words.append(letters or setter.unseen(word, row))
            lines += [Line(setter.angle(row, slope), words)] if words else []
        scanned.page.lettering = Lettering.of(lines)
        scanned.page.grain = min(_GRAIN * setter.scale, _MOST_GRAIN_POINTS)


def _proofread(pages: list[Scanned], shapes: Shapes, case: Typecase) -> None:
    keys, prints = _gathered(pages, shapes)
    texts, uses = [text for _, text in keys], np.bincount(prints.glyph, minlength=len(keys))
    tops, families = _baselines(prints, len(keys), len(pages))[1], _families(prints, texts, uses)
    reader = Proofreader(list(map(Read, texts, _bitmaps(keys, case), tops.tolist(), families, uses.tolist())))
    glyphs = iter(prints.glyph.tolist())
    for line in (line for scanned in pages for line in scanned.lines):
        for at, (word, pieces) in enumerate(line):
            texts = reader.corrected(list(islice(glyphs, len(pieces))), word.confidence)
            pieces = [piece._replace(text=text) for piece, text in zip(pieces, texts, strict=True)]
            line[at] = Inked(word._replace(text="".join(texts) or word.text), pieces if is_sure(word) else [])


def _bitmaps(keys: list[tuple[int, str]], case: Typecase) -> list[Bitmap]:
    return [shape for key in keys if isinstance(shape := case.shapes.items[key[0]], Bitmap)]


class _Setter:
    """Takes letters from the pixels of the picture that Tesseract read to the points of the page."""

    def __init__(self, scanned: Scanned, case: Typecase) -> None:
        page, self._case, self._turns = scanned.page, case, scanned.turns
        self.scale = POINTS_AN_INCH / page.artwork.dpi
        self._turn = self.scale * 1j**scanned.turns
        width, height = (round(side / self.scale) * self.scale for side in (page.width, page.height))
        self._corner = (0, width, complex(width, height), 1j * height)[scanned.turns]

    def angle(self, row: Row, slope: float) -> int:
        own = -TURN // 4 if row.is_sideways else round(math.atan(slope) / math.tau * TURN)
        return (own + self._turns * TURN // 4) % TURN

    def letter(
        self, glyph: int, origin: list[float], matrix: tuple[float, ...], colour: int = BLACK
    ) -> Letter:
        font, _, shape = self._case.glyphs.items[glyph][:3]
        along, up = (complex(*matrix[at : at + 2]) * self._turn * MATRIX_UNIT for at in (0, 2))
        a, b, c, d = (round(entry) for entry in (along.real, along.imag, up.real, up.imag))
        style = Style(font, a, b, c, d, colour, Mode.UNSEEN if shape == NO_SHAPE else Mode.FILLED)
        point = self._corner + complex(*origin) * self._turn
        return Letter(glyph, self._case.styles.number(style), point.real, point.imag)

    def unseen(self, word: Word, row: Row) -> list[Letter]:
        """Letters of one width that fill the word's box. Sizes come in steps, so that styles are few."""
        (left, top, right, bottom), font = word.box, self._case.fonts.number(_UNSEEN_FONT)
        if row.is_sideways:
            left, right = min(other.box[0] for other in row.words), max(other.box[2] for other in row.words)
            start, length, heading = complex(left + ASCENT * (right - left), bottom), bottom - top, -1j
            em = float(right - left)
        else:
            start, length, heading = complex(left, row.baseline + row.slope * left), right - left, 1
            em = row.height / _LINE_EMS
        pitch, em = max(round(2 * length / len(word.text)), 1) / 2, 1.15 ** round(math.log(em, 1.15))
        along, up = 2 * pitch * heading, -1j * em * heading
        places = range(len(word.text))[:: -1 if RIGHT_TO_LEFT.search(word.text) else 1]
        origins = (start + heading * (length / 2 + pitch * (place - len(places) / 2)) for place in places)
        glyphs = (self._case.glyphs.number(Glyph(font, char, NO_SHAPE, EM // 2)) for char in word.text)
        matrix = along.real, along.imag, up.real, up.imag
        return [
            self.letter(glyph, [at.real, at.imag], matrix) for glyph, at in zip(glyphs, origins, strict=True)
        ]


def _gathered(pages: list[Scanned], shapes: Shapes) -> tuple[list[tuple[int, str]], _Prints]:
    """The shape and text of each glyph, and its prints."""
    keys, tables, word_count, line_count = Numbered[tuple[int, str]](), [np.zeros((0, 8))], 0, 0
    numbers, boxes = shapes.numbers.tolist(), shapes.boxes.tolist()
    for page, scanned in enumerate(pages):
        table = []
        for row, line in zip(scanned.rows, scanned.lines, strict=True):
            for word in line:
                for text, shape, x, y, _ in word.pieces:
                    glyph, left, top = (
                        keys.number((numbers[shape], text)),
                        x + boxes[shape][0],
                        y + boxes[shape][1],
                    )
                    table.append(
                        (
                            glyph,
                            word_count,
                            line_count,
                            page,
                            left,
                            top,
                            row.baseline + row.slope * left,
                            row.height,
                        )
                    )
                word_count += 1
            line_count += 1
        tables.append(np.array(table).reshape(-1, 8))
    glyph, word, line, page, *measures = np.concatenate(tables).T
    return keys.items, _Prints(ints(glyph), ints(word), ints(line), ints(page), *measures)


def _baselines(prints: _Prints, glyph_count: int, page_count: int) -> tuple[Floats, Ints]:
    """The slope of each page's lines, and each glyph's top above the baseline, in a font's units."""
    line_count, baselines = int(prints.line.max(initial=0)) + 1, prints.baseline
    offsets = prints.left - medians(prints.left, prints.line, line_count)[prints.line]
    for _ in range(3):
        tops = medians(baselines - prints.top, prints.glyph, glyph_count)
        feet = prints.top + tops[prints.glyph]
        drops = feet - medians(feet, prints.line, line_count)[prints.line]
        # Only prints far from their line's middle say much of the slope.
        is_far = np.abs(offsets) > medians(np.abs(offsets), prints.page, page_count)[prints.page]
        slopes = medians(drops[is_far] / offsets[is_far], prints.page[is_far], page_count)
        tilts = slopes[prints.page] * offsets
        baselines = medians(feet - tilts, prints.line, line_count)[prints.line] + tilts
    return slopes, rounded(medians(baselines - prints.top, prints.glyph, glyph_count)) * PIXEL


def _spacing(prints: _Prints, widths: Ints) -> tuple[Ints, Ints]:
    """Each glyph's left bearing and advance, so that a gap is about the sum of the bearings on its sides."""
    first, second = prints.glyph[:-1], prints.glyph[1:]
    gaps = np.diff(prints.left) - widths[first]
    is_pair = (np.diff(prints.word) == 0) & (np.diff(prints.left) > 0)
    first, second, gaps = first[is_pair], second[is_pair], gaps[is_pair]
    usual = float(np.median(gaps)) / 2 if len(gaps) else 1
    uses = np.bincount(prints.glyph, minlength=len(widths))

    def bearings(values: Floats, glyphs: Ints) -> Floats:
        """Means that lean to the usual bearing while few prints show it, and that no one gap moves far."""
        middle = medians(values, glyphs, len(widths))[glyphs]
        sums = np.bincount(glyphs, np.clip(values, middle - 2, middle + 2), len(widths))
        shown = np.bincount(glyphs, minlength=len(widths))
        doubts = (1 + uses / (shown + 1)) / 8
        return (sums + usual * doubts) / (shown + doubts)

    lefts = np.full(len(widths), usual)
    for _ in range(4):
        rights = bearings(gaps - lefts[second], first)
        lefts = bearings(gaps - rights[first], second)
    return rounded(lefts * PIXEL), np.maximum(rounded((lefts + widths + rights) * PIXEL), 1)


def _fonts(prints: _Prints, texts: list[str], bitmaps: list[Bitmap]) -> list[Font]:
    """The font of each glyph."""
    uses, heights = (
        np.bincount(prints.glyph, minlength=len(texts)),
        medians(prints.height, prints.glyph, len(texts)),
    )
    families = defaultdict[int, list[int]](list)
    for glyph, family in enumerate(_families(prints, texts, uses)):
        families[family].append(glyph)
    fonts, founded = [_UNSEEN_FONT] * len(texts), list[Font]()
    for members in sorted(families.values(), key=lambda members: -uses[members].sum()):
        common = sorted(members, key=lambda glyph: (not texts[glyph].isalpha(), -uses[glyph]))[:24]
        em = min(max(float(np.median(heights[common])) / _LINE_EMS, 4), 10_000)
        inks = [bitmaps[glyph].ink for glyph in common]
        traits = (
            bool(np.median([_stroke(ink) for ink in inks]) > _BOLD_EMS * em),
            bool(np.median([_slant(ink) for ink in inks]) > _ITALIC_SLANT),
        )
        similar = (
            font for font in founded if font[2:] == traits and abs(math.log(font.units / PIXEL / em)) < 0.15
        )
        if (font := next(similar, None) if len(members) < _LEAST_FAMILY else None) is None:
            founded.append(font := Font(f"scanned {len(founded) + 1}", round(em) * PIXEL, *traits))
        for glyph in members:
            fonts[glyph] = font
    return fonts


def _families(prints: _Prints, texts: list[str], uses: Ints) -> list[int]:
    """Each glyph takes most of its neighbours' family. Punctuation, being shared, has no say."""
    neighbours = defaultdict[int, Counter[int]](Counter)
    for distance in 1, 2:
        pairs = np.stack([prints.glyph[:-distance], prints.glyph[distance:]], axis=1)
        distinct, counts = np.unique(
            pairs[prints.word[:-distance] == prints.word[distance:]], axis=0, return_counts=True
        )
        for (first, second), count in zip(distinct.tolist(), counts.tolist(), strict=True):
            for glyph, other in (first, second), (second, first):
                if texts[other].isalnum() and other != glyph:
                    neighbours[glyph][other] += count
    families = list(range(len(texts)))
    for glyph in np.argsort(uses, kind="stable").tolist() * 6:
        votes = Counter[int]()
        for other, count in neighbours[glyph].items():
            votes[families[other]] += count
        families[glyph] = max(votes, key=votes.__getitem__, default=families[glyph])
    return families


def _stroke(ink: np.ndarray) -> float:
    """The mean thickness, as twice the area over the perimeter."""
    edges = sum(np.count_nonzero(np.diff(np.pad(ink, 1), axis=axis)) for axis in (0, 1))
    return float(2 * np.count_nonzero(ink) / max(edges, 1))


def _slant(ink: np.ndarray) -> float:
    """The shear that best stands its strokes upright."""
    y, x = np.nonzero(ink)
    return max((0, 0.08, 0.16, 0.24), key=lambda slant: int((np.bincount(rounded(x + slant * y)) ** 2).sum()))
