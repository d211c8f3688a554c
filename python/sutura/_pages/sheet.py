"""A decoded page's text with its geometry, ready for questions."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sutura._pages.arrays import Floats, Ints, bounds, code_points, ints, owners
from sutura._pages.model import ASCENT, DESCENT, SOFT_HYPHEN
from sutura._pages.stored.fonts import Fonts
from sutura._pages.stored.reading import Text

# With these signs, the least of each side gives the box around several.
_OUTWARD = np.array([1, 1, -1, -1], np.float32)


class Sheet:
    """`letters` is the page's folded text, with a soft hyphen wherever the index has dropped one."""

    def __init__(self, text: Text, fonts: Fonts) -> None:
        self.lettering, self.blocks, self._spelling, self._fonts = (
            text.lettering,
            text.blocks,
            text.spelling,
            fonts,
        )
        lettering, starts, points = text.lettering, text.spelling.starts, code_points(text.folded)
        line_ends = lettering.words[lettering.lines[1:]] - 1
        hyphens = ints(
            [at for at in line_ends.tolist() if fonts.glyphs[lettering.glyphs[at]].text == SOFT_HYPHEN]
        )
        self.letters = (
            np.insert(points, starts[hyphens], ord(SOFT_HYPHEN)).astype("<u4").tobytes().decode("utf-32-le")
        )
        places = np.arange(len(points))
        # For each letter its glyph, which for a space is the one before.
        self.glyph_of = np.insert(starts.searchsorted(places, "right") - 1, starts[hyphens], hyphens).astype(
            np.int32
        )
        utf8_sizes = 1 + np.searchsorted([0x80, 0x800, 0x10000], points, "right")
        # For each byte of the page's record in the index, its letter.
        self.letter_of: NDArray[Any] = np.repeat(
            places + starts[hyphens].searchsorted(places, "right"), utf8_sizes
        ).astype(np.int32)

        a, b, c, d = fonts.matrices[lettering.styles].T
        ems = fonts.advances[lettering.glyphs] / fonts.units[lettering.styles]
        self._sides = np.zeros((len(ems) + 1, 4), np.float32)
        for axis, (origin, along, up) in enumerate([(lettering.x, a * ems, c), (lettering.y, b * ems, d)]):
            self._sides[:-1, axis] = origin + np.minimum(along, 0) + np.minimum(ASCENT * up, -DESCENT * up)
            self._sides[:-1, axis + 2] = -(
                origin + np.maximum(along, 0) + np.maximum(ASCENT * up, -DESCENT * up)
            )

    def boxes(self, spans: Ints) -> Floats:
        """The box around the glyphs of each row of start and end."""
        if not len(spans):
            return np.zeros((0, 4))
        return np.asarray(np.minimum.reduceat(self._sides, spans.ravel())[::2] * _OUTWARD, float)

    def line_boxes(self, start: int, end: int) -> Floats:
        """The boxes around some glyphs, one for each line."""
        limits = self.lettering.words[self.lettering.lines]
        cuts = np.concatenate([[start], limits[(limits > start) & (limits < end)], [end]])
        return self.boxes(np.stack([cuts[:-1], cuts[1:]], axis=1))

    @cached_property
    def word_boxes(self) -> Floats:
        return self.boxes(np.stack([self.lettering.words[:-1], self.lettering.words[1:]], axis=1))

    @cached_property
    def line_of_word(self) -> Ints:
        return owners(self.lettering.lines)

    @cached_property
    def _printed(self) -> tuple[str, Ints, Ints]:
        """The text as it is read, and where each glyph starts and ends in that."""
        glyphs = self.lettering.glyphs
        spaced, sizes, is_spaced = (
            self._fonts.texts[glyphs],
            self._fonts.text_sizes[glyphs],
            np.zeros(len(glyphs), bool),
        )
        is_spaced[self.lettering.words[1:] - 1] = self._spelling.spaced
        spaced[is_spaced] += " "
        starts = bounds(sizes + is_spaced)[:-1]
        return "".join(spaced.tolist()), starts, starts + sizes

    def texts(self, spans: Ints, hyphen: str) -> list[str]:
        """The text of each row of start and end, with `hyphen` where a line's end breaks a word."""
        text, starts, ends = self._printed
        cuts = zip(starts[spans[:, 0]].tolist(), ends[spans[:, 1] - 1].tolist(), strict=True)
        return [text[start:end].replace(SOFT_HYPHEN, hyphen) for start, end in cuts]

    def words(self, numbers: Ints) -> list[str]:
        limits = self.lettering.words
        return self.texts(np.stack([limits[numbers], limits[numbers + 1]], axis=1), "-")
