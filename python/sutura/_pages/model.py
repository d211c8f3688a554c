"""What a page is made of. Lengths are in points, from the top left corner, with y pointing down."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Generic, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from sutura._pages.arrays import Bools, Floats, Ints, bounds, ints, owners

T = TypeVar("T", bound=Hashable)
Box: TypeAlias = tuple[float, float, float, float]

POINTS_AN_INCH = 72
MOST_PIXELS = 100_000_000
# Of all the pictures on a page together.
MOST_PAGE_PIXELS = 2 * MOST_PIXELS
# Of glyphs, marks or points of rules on a page, and of the rows of any table.
MOST_ITEMS = 1 << 22
LONGEST_SIDE = 200_000
# The text of a glyph that breaks a word at the end of a line.
SOFT_HYPHEN = "\xad"
NO_SHAPE = -1
# The units of an em in a font of outlines, and of a pixel in a font of bitmaps.
EM, PIXEL = 1000, 4
# The units of a point in a style's matrix and in a rule, and those of a full turn.
MATRIX_UNIT, RULE_UNIT, TURN = 256, 16, 36000
# How far a glyph's box reaches above and below the baseline, in ems.
ASCENT, DESCENT = 0.78, 0.22
# Colours are 0xTTRRGGBB, where TT is the transparency.
BLACK, WHITE = 0, 0xFFFFFF


class Step(IntEnum):
    """What a point of a path is. A curve is two control points and a third that ends it."""

    MOVE = 0
    LINE = 1
    CURVE = 2
    CLOSE = 3


class Outline(NamedTuple):
    """A path, as the bytes of its rows of step, x and y, so that it can be a key."""

    data: bytes

    @classmethod
    def of(cls, rows: Ints) -> Self:
        return cls(ints(rows).tobytes())

    @property
    def rows(self) -> Ints:
        return np.frombuffer(self.data, np.int64).reshape(-1, 3)


class Bitmap(NamedTuple):
    """A black and white shape, with eight pixels a byte."""

    width: int
    height: int
    data: bytes

    @classmethod
    def of(cls, ink: Bools) -> Self:
        return cls(ink.shape[1], ink.shape[0], np.packbits(ink).tobytes())

    @property
    def ink(self) -> Bools:
        bits = np.unpackbits(np.frombuffer(self.data, np.uint8), count=self.width * self.height)
        return bits.view(np.bool_).reshape(self.height, self.width)


Shape: TypeAlias = Outline | Bitmap


class Font(NamedTuple):
    name: str
    units: int = EM
    bold: bool = False
    italic: bool = False


class Glyph(NamedTuple):
    """A shape that stands for some text. A bitmap's corner is at `left` and `top`, with y up."""

    font: int
    text: str
    shape: int
    advance: int
    left: int = 0
    top: int = 0


class Mode(IntEnum):
    FILLED = 0
    # It is found and selected, but a picture shows it.
    UNSEEN = 1
    THICKENED = 2


class Style(NamedTuple):
    """An em to the right goes to (a, b) on the page, and an em up to (c, d), in `MATRIX_UNIT`s."""

    font: int
    a: int
    b: int
    c: int
    d: int
    colour: int = BLACK
    mode: int = Mode.FILLED

    @property
    def size(self) -> float:
        """The height of an em, square to the baseline."""
        return abs(self.a * self.d - self.b * self.c) / math.hypot(self.a, self.b) / MATRIX_UNIT


class Pen(NamedTuple):
    """How a rule is painted. `fills` is 0 for no, 1 by the even-odd rule and 2 by the nonzero rule."""

    fills: int
    fill_colour: int
    strokes: int = 0
    stroke_colour: int = BLACK
    width: int = 0
    cap: int = 0
    join: int = 0
    dash_phase: int = 0
    dashes: tuple[int, ...] = ()


class Rule(NamedTuple):
    """Any vector drawing, in `RULE_UNIT`s."""

    pen: int
    path: Outline


class Picture(NamedTuple):
    box: Box
    webp: bytes


class Numbered(Generic[T]):
    """Distinct items, numbered as they first come."""

    def __init__(self) -> None:
        self.items: list[T] = []
        self._numbers: dict[T, int] = {}

    def number(self, item: T) -> int:
        number = self._numbers.setdefault(item, len(self.items))
        if number == len(self.items):
            self.items.append(item)
        return number


@dataclass
class Typecase:
    """What the pages of an archive share, while it is being made."""

    shapes: Numbered[Shape] = field(default_factory=Numbered)
    fonts: Numbered[Font] = field(default_factory=Numbered)
    glyphs: Numbered[Glyph] = field(default_factory=Numbered)
    styles: Numbered[Style] = field(default_factory=Numbered)
    pens: Numbered[Pen] = field(default_factory=Numbered)


class Letter(NamedTuple):
    """A glyph in a style, with its origin on the page."""

    glyph: int
    style: int
    x: float
    y: float


class Line(NamedTuple):
    """Words in reading order. `angle` is the baseline's, clockwise in `TURN`s."""

    angle: int
    words: list[list[Letter]]


@dataclass
class Lettering:
    """A page's text in reading order. `words` bounds groups of glyphs, and `lines` groups of words."""

    glyphs: Ints
    styles: Ints
    x: Floats
    y: Floats
    words: Ints
    lines: Ints
    angles: Ints

    @classmethod
    def of(cls, lines: list[Line]) -> Self:
        words = [word for line in lines for word in line.words]
        glyphs, styles, x, y = np.array([letter for word in words for letter in word]).reshape(-1, 4).T
        limits = bounds([len(word) for word in words]), bounds([len(line.words) for line in lines])
        return cls(
            ints(glyphs), ints(styles), x.copy(), y.copy(), *limits, ints([line.angle for line in lines])
        )

    @property
    def line_of_glyph(self) -> Ints:
        return owners(self.words[self.lines])


@dataclass
class Artwork:
    """What is not text. A row of `marks` is a bitmap's number, its left and top in pixels, and its colour."""

    rules: list[Rule] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    marks: Ints = field(default_factory=lambda: np.zeros((0, 4), np.int64))
    dpi: float = 300


@dataclass
class Page:
    """It is drawn in this order: rules, pictures, marks, text."""

    width: float
    height: float
    lettering: Lettering = field(default_factory=lambda: Lettering.of([]))
    artwork: Artwork = field(default_factory=Artwork)
    # Glyphs may be this far from their places within a word. More would show, less would store noise.
    grain: float = 0.2


def turned(x: Floats, y: Floats, angles: Ints) -> tuple[Floats, Floats]:
    """Points turned clockwise around the page's corner."""
    radians = angles * (2 * math.pi / TURN)
    cos, sin = np.cos(radians), np.sin(radians)
    return x * cos - y * sin, x * sin + y * cos
