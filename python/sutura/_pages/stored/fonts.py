"""The fonts, with their glyphs and kerning, and the styles in which pages use them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from sutura._pages.arrays import Bools, Floats, Ints, code_points, ints, medians, owners, rounded
from sutura._pages.folding import printed
from sutura._pages.model import MATRIX_UNIT, NO_SHAPE, Font, Glyph, Lettering, Mode, Style
from sutura._pages.stored.records import Reader, Writer, cut_text, ensure, within

_CODE_POINTS = 0x110000
LONGEST_GLYPH_TEXT = 64


@dataclass
class Fonts:
    """Glyphs are in order of font and lead, which is the first code point of their folded text, or 0.

    `pairs` is ascending, and holds the first glyph's number times the number of glyphs, plus the second's.
    """

    fonts: list[Font]
    glyphs: list[Glyph]
    leads: Ints
    styles: list[Style]
    pairs: Ints
    kerns: Ints

    @cached_property
    def advances(self) -> Ints:
        return ints([glyph.advance for glyph in self.glyphs])

    @cached_property
    def matrices(self) -> Floats:
        """For each style a, b, c and d, in points an em."""
        return ints([style[1:5] for style in self.styles]).reshape(-1, 4) / MATRIX_UNIT

    @cached_property
    def units(self) -> Ints:
        """For each style, its font's units in an em."""
        return ints([self.fonts[style.font].units for style in self.styles])

    @cached_property
    def scales(self) -> Floats:
        """For each style, the points in a unit of advance."""
        return np.asarray(np.hypot(self.matrices[:, 0], self.matrices[:, 1]) / self.units)

    @cached_property
    def texts(self) -> NDArray[np.object_]:
        """Each glyph's text as a reader would type it."""
        return np.array([printed(glyph.text) for glyph in self.glyphs], object)

    @cached_property
    def text_sizes(self) -> Ints:
        return ints([len(text) for text in self.texts])

    @cached_property
    def _keys(self) -> Ints:
        return ints([glyph.font for glyph in self.glyphs]) * _CODE_POINTS + self.leads

    @cached_property
    def _font_of_style(self) -> Ints:
        return ints([style.font for style in self.styles])

    def candidates(self, styles: Ints, leads: Ints) -> tuple[Ints, Ints]:
        """The range of the glyphs with each lead in each style's font."""
        keys = self._font_of_style[styles] * _CODE_POINTS + leads
        return ints(self._keys.searchsorted(keys)), ints(self._keys.searchsorted(keys, "right"))

    def steps(self, glyphs: Ints, styles: Ints, words: Ints) -> Floats:
        """How far the pen moves after each glyph, in points."""
        units = self.advances[glyphs]
        if len(self.pairs):
            pairs, is_pair = self.pairs_in(glyphs, styles, words)
            at = np.minimum(self.pairs.searchsorted(pairs), len(self.pairs) - 1)
            units[:-1] += self.kerns[at] * (is_pair & (self.pairs[at] == pairs))
        return units * self.scales[styles]

    def pairs_in(self, glyphs: Ints, styles: Ints, words: Ints) -> tuple[Ints, Bools]:
        """Each glyph with the next, and whether the two share a word and a style."""
        is_pair = styles[:-1] == styles[1:]
        is_pair[words[1:-1] - 1] = False
        return glyphs[:-1] * len(self.glyphs) + glyphs[1:], is_pair

    def learn_kerning(self, pages: list[tuple[Lettering, Floats, float]]) -> None:
        """Keeps the pairs that pay. A page comes with its glyphs' places along their lines, and its grain."""
        seen = [np.zeros((3, 0))]
        for text, along, grain in pages:
            pairs, is_pair = self.pairs_in(text.glyphs, text.styles, text.words)
            scales = self.scales[text.styles[:-1]]
            surplus = np.diff(along) / scales - self.advances[text.glyphs[:-1]]
            seen.append(np.stack([pairs, surplus, scales / grain])[:, is_pair])
        all_pairs, surpluses, grains_a_unit = np.concatenate(seen, axis=1)
        pairs, groups, counts = np.unique(ints(all_pairs), return_inverse=True, return_counts=True)
        kerns = medians(surpluses, groups, len(pairs))
        saved = (np.abs(surpluses) - np.abs(surpluses - kerns[groups])) * grains_a_unit
        # A pair costs about as much as three corrections, and a grain of error causes one.
        pays = (np.bincount(groups, np.clip(saved, -1, 1), len(pairs)) > 3) & (np.abs(kerns) < 1 << 20)
        self.pairs, self.kerns = pairs[pays & (counts > 1)], rounded(kerns[pays & (counts > 1)])

    def put(self, record: Writer) -> None:
        record.table([font[1:] for font in self.fonts], 3)
        record.strings([font.name for font in self.fonts])
        fonts, shapes, advances, lefts, tops = ints([(g.font, *g[2:]) for g in self.glyphs]).reshape(-1, 5).T
        record.column(np.bincount(fonts, minlength=len(self.fonts)))
        record.column(np.diff(self.leads, prepend=0))
        sizes = ints([len(glyph.text) for glyph in self.glyphs])
        leads = np.repeat(self.leads, sizes)
        record.column(sizes, self.leads)
        record.column(code_points("".join(glyph.text for glyph in self.glyphs)) - leads, leads)
        record.column(shapes - np.maximum.accumulate(np.append(NO_SHAPE, shapes))[:-1] - 1)
        for column in advances, lefts, tops:
            record.column(column, self.leads, fonts)
        record.table(self.styles, len(Style._fields))
        firsts, seconds = np.divmod(self.pairs, max(len(self.glyphs), 1))
        record.table(np.stack([np.diff(firsts, prepend=0), seconds - firsts], axis=1), 2)
        record.column(self.kerns, firsts, seconds)

    @classmethod
    def take(cls, record: Reader, shape_count: int) -> Self:
        traits = record.table(3)
        within(traits[:, 0], 1, 1 << 20)
        names = record.strings(len(traits))
        fonts = [
            Font(name, row[0], bool(row[1]), bool(row[2]))
            for name, row in zip(names, traits.tolist(), strict=True)
        ]
        font_of = owners(record.sizes(len(fonts)))
        count = len(font_of)
        leads = within(record.column(count).cumsum(), 0, _CODE_POINTS)
        limits = record.sizes(count, leads)
        repeated = np.repeat(leads, within(np.diff(limits), 0, LONGEST_GLYPH_TEXT + 1))
        texts = cut_text(record.column(len(repeated), repeated) + repeated, limits)
        beyond = record.column(count) + 1
        highest = np.append(NO_SHAPE, np.maximum(beyond, 0)).cumsum()[:-1]
        shapes = within(highest + beyond, NO_SHAPE, shape_count).tolist()
        metrics = [record.column(count, leads, font_of).tolist() for _ in range(3)]
        glyphs = [Glyph(*row) for row in zip(font_of.tolist(), texts, shapes, *metrics, strict=True)]
        styles = [Style(*row) for row in record.table(len(Style._fields)).tolist()]
        for style in styles:
            ensure(0 <= style.font < len(fonts) and style.a * style.d != style.b * style.c)
            ensure(style.colour >= 0 and 0 <= style.mode < len(Mode))
        gaps, offsets = record.table(2).T
        firsts = within(gaps.cumsum(), 0, count)
        seconds = within(firsts + offsets, 0, count)
        taken = cls(
            fonts,
            glyphs,
            leads,
            styles,
            firsts * count + seconds,
            record.column(len(firsts), firsts, seconds),
        )
        ensure((np.diff(taken.pairs) > 0).all() and (np.diff(taken._keys) >= 0).all())
        return taken
