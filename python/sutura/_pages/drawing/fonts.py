"""The fonts of a PDF, each with just the glyphs that were drawn."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sutura._pages.drawing import cff, paths
from sutura._pages.drawing.objects import Objects, numbers
from sutura._pages.folding import printed
from sutura._pages.model import ASCENT, DESCENT, EM, NO_SHAPE, SOFT_HYPHEN, Font, Glyph, Pen, Shape, Style

_MOST_GLYPHS = 65000
SPACE_EMS = 0.25


class Supplies(NamedTuple):
    """What pages refer to by number."""

    fonts: Sequence[Font]
    glyphs: Sequence[Glyph]
    styles: Sequence[Style]
    pens: Sequence[Pen]
    shape: Callable[[int], Shape]


class Code(NamedTuple):
    """Where a glyph is: its font's object, its code there in hexadecimal, and its width in ems."""

    font: int
    code: str
    ems: float


@dataclass
class _Subset:
    number: int
    font: Font
    glyphs: list[Glyph] = field(default_factory=list)


def to_unicode(mappings: Sequence[str]) -> bytes:
    """A map from codes of two bytes to text. Each mapping is a code and its text, in hexadecimal."""
    groups = [mappings[start : start + 100] for start in range(0, len(mappings), 100)]
    return "\n".join(
        [
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
            "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
            "1 begincodespacerange <0000> <ffff> endcodespacerange",
            *("\n".join([f"{len(group)} beginbfchar", *group, "endbfchar"]) for group in groups),
            "endcmap CMapName currentdict /CMap defineresource pop end end",
        ]
    ).encode()


def composite(name: str, descendant: int, texts: int) -> str:
    """The entries of a font whose codes are glyph numbers, given its objects."""
    parts = f"/DescendantFonts[{descendant} 0 R]/ToUnicode {texts} 0 R"
    return f"/Type/Font/Subtype/Type0/BaseFont/{name}/Encoding/Identity-H{parts}"


class Subsets:
    """Gives glyphs their codes as they come. Code 1 of every font is a space."""

    def __init__(self, objects: Objects, supplies: Supplies) -> None:
        self._objects, self._supplies = objects, supplies
        self._subsets: list[_Subset] = []
        self._open: dict[int, _Subset] = {}
        self._codes: dict[int, Code] = {}

    def code(self, number: int) -> Code:
        if number not in self._codes:
            glyph = self._supplies.glyphs[number]
            font, subset = self._supplies.fonts[glyph.font], self._open.get(glyph.font)
            if subset is None or len(subset.glyphs) == _MOST_GLYPHS:
                subset = self._open[glyph.font] = _Subset(self._objects.reserve(), font)
                self._subsets.append(subset)
            subset.glyphs.append(glyph)
            self._codes[number] = Code(
                subset.number, f"{len(subset.glyphs) + 1:04x}", _width(glyph, font) / EM
            )
        return self._codes[number]

    def finish(self) -> str:
        """Writes the fonts, and returns their entries among the resources."""
        for subset in self._subsets:
            self._write(subset)
        return "".join(f"/F{subset.number} {subset.number} 0 R" for subset in self._subsets)

    def _write(self, subset: _Subset) -> None:
        add, font, blank = self._objects.add, subset.font, np.zeros((0, 3), np.int64)
        tag = "".join(chr(ord("A") + subset.number // 26**place % 26) for place in range(6))
        name = f"{tag}+{re.sub('[^A-Za-z0-9-]+', '-', font.name)[:100]}"
        outlines = [blank] + [
            blank
            if glyph.shape == NO_SHAPE
            else paths.of_glyph(glyph, self._supplies.shape(glyph.shape), font.units)
            for glyph in subset.glyphs
        ]
        points = np.clip(np.concatenate(outlines)[:, 1:], -32000, 32000)
        box = [*points.min(axis=0, initial=0).tolist(), *points.max(axis=0, initial=1).tolist()]
        program = add(
            "/Subtype/CIDFontType0C", cff.font(name, [cff.charstring(rows) for rows in outlines], box)
        )
        descriptor = add(
            f"/Type/FontDescriptor/FontName/{name}/Flags {4 + 64 * font.italic}/FontBBox[{numbers(*box)}]"
            f"/ItalicAngle {-12 * font.italic}/Ascent {numbers(ASCENT * EM)}/Descent {numbers(-DESCENT * EM)}"
            f"/CapHeight 700/StemV {160 if font.bold else 80}/FontFile3 {program} 0 R"
        )
        widths = numbers(SPACE_EMS * EM, *(_width(glyph, font) for glyph in subset.glyphs))
        descendant = add(
            f"/Type/Font/Subtype/CIDFontType0/BaseFont/{name}/FontDescriptor {descriptor} 0 R/W[1[{widths}]]"
            "/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>"
        )
        texts = [" ", *(printed(glyph.text).replace(SOFT_HYPHEN, "-") for glyph in subset.glyphs)]
        mappings = [f"<{code:04x}> <{text.encode('utf-16-be').hex()}>" for code, text in enumerate(texts, 1)]
        add(composite(name, descendant, add("", to_unicode(mappings))), number=subset.number)


def _width(glyph: Glyph, font: Font) -> int:
    return round(glyph.advance * EM / font.units)
