"""Draws pages into a PDF whose text can be selected."""

import io
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np

from sutura._pages import pictures
from sutura._pages.drawing import paths
from sutura._pages.drawing.fonts import SPACE_EMS, Subsets, Supplies
from sutura._pages.drawing.objects import Objects, numbers
from sutura._pages.folding import RIGHT_TO_LEFT
from sutura._pages.model import (
    EM,
    MATRIX_UNIT,
    NO_SHAPE,
    POINTS_AN_INCH,
    RULE_UNIT,
    Artwork,
    Bitmap,
    Box,
    Letter,
    Lettering,
    Mode,
    Page,
    Picture,
    Rule,
    Style,
    turned,
)

# By whether a rule is stroked, and how it is filled.
_PAINTS = (("n", "f*", "f"), ("S", "B*", "B"))
_RENDERING_MODES = {Mode.FILLED.value: 0, Mode.UNSEEN.value: 3, Mode.THICKENED.value: 2}
_THICKENING_EMS = 0.03
# A larger mark may be a halftone, whose outline would take far more than its pixels.
_MOST_TRACED_PIXELS = 1 << 16


class Document:
    """A PDF being written. `level` is zlib's."""

    def __init__(self, write: Callable[[bytes], object], supplies: Supplies, level: int = 6) -> None:
        self._objects, self._supplies = Objects(write, level), supplies
        self._subsets = Subsets(self._objects, supplies)
        self._tree, self._fonts, self._states = (self._objects.reserve() for _ in range(3))
        self._pages: list[int] = []
        self._stamps: dict[int, int] = {}
        self._opacities: set[tuple[int, int]] = set()

    def add(self, page: Page, highlights: Iterable[Box] = ()) -> None:
        images = [self._image(picture) for picture in page.artwork.pictures]
        content = [
            f"1 0 0 -1 0 {numbers(page.height, digits=4)} cm",
            f"q {1 / RULE_UNIT} 0 0 {1 / RULE_UNIT} 0 0 cm",
            *map(self._rule, page.artwork.rules),
            "Q",
            *(
                f"q {numbers(right - left, 0, 0, top - bottom, left, bottom, digits=4)} cm /X{image} Do Q"
                for image, ((left, top, right, bottom), _) in zip(images, page.artwork.pictures, strict=True)
            ),
            *self._marks(page.artwork),
            *self._text(page.lettering),
            *(
                f"q /Highlight gs 1 .9 .2 rg {numbers(left, top, right - left, bottom - top)} re f Q"
                for left, top, right, bottom in highlights
            ),
        ]
        stream = self._objects.add("", "\n".join(content).encode())
        stamps = [self._stamps[shape] for shape in np.unique(page.artwork.marks[:, 0]).tolist()]
        drawn = "".join(f"/X{number} {number} 0 R" for number in [*images, *stamps])
        resources = f"/Resources<</Font {self._fonts} 0 R/ExtGState {self._states} 0 R/XObject<<{drawn}>>>>"
        size = f"/MediaBox[0 0 {numbers(page.width, page.height, digits=4)}]"
        entries = f"/Type/Page/Parent {self._tree} 0 R{size}{resources}/Contents {stream} 0 R"
        self._pages.append(self._objects.add(entries))

    def finish(self) -> None:
        add = self._objects.add
        add(self._subsets.finish(), number=self._fonts)
        states = (
            f"/T{fill}x{stroke}<</ca {numbers(1 - fill / 255)}/CA {numbers(1 - stroke / 255)}>>"
            for fill, stroke in sorted(self._opacities)
        )
        add("/Highlight<</BM/Multiply>>" + "".join(states), number=self._states)
        kids = " ".join(f"{page} 0 R" for page in self._pages)
        add(f"/Type/Pages/Count {len(self._pages)}/Kids[{kids}]", number=self._tree)
        self._objects.finish(add(f"/Type/Catalog/Pages {self._tree} 0 R"))

    def _colours(self, fill: int, stroke: int) -> str:
        self._opacities.add((fill >> 24, stroke >> 24))
        filled, stroked = (
            numbers(*(part / 255 for part in colour.to_bytes(4)[1:])) for colour in (fill, stroke)
        )
        return f"/T{fill >> 24}x{stroke >> 24} gs {filled} rg {stroked} RG"

    def _rule(self, rule: Rule) -> str:
        pen = self._supplies.pens[rule.pen]
        state = self._colours(pen.fill_colour, pen.stroke_colour)
        if pen.strokes:
            state += f" {pen.width} w {pen.cap} J {pen.join} j [{numbers(*pen.dashes)}] {pen.dash_phase} d"
        return f"{state} {paths.operators(rule.path.rows)} {_PAINTS[pen.strokes][pen.fills]}"

    def _image(self, picture: Picture) -> int:
        pixels = pictures.decode(picture.webp)
        space = "Gray" if pixels.ndim == 2 else "RGB"
        size = f"/Width {pixels.shape[1]}/Height {pixels.shape[0]}"
        return self._objects.add(
            f"/Subtype/Image{size}/ColorSpace/Device{space}/BitsPerComponent 8", pixels.tobytes()
        )

    def _marks(self, artwork: Artwork) -> Iterator[str]:
        scale, colour = numbers(POINTS_AN_INCH / artwork.dpi, digits=8), None
        yield f"q {scale} 0 0 {scale} 0 0 cm"
        for shape, left, top, ink in artwork.marks.tolist():
            if ink != colour:
                yield self._colours(colour := ink, ink)
            yield f"q 1 0 0 1 {left} {top} cm /X{self._stamp(shape)} Do Q"
        yield "Q"

    def _stamp(self, shape: int) -> int:
        """The object that draws a bitmap in the current colour."""
        if shape not in self._stamps:
            bitmap = self._supplies.shape(shape)
            assert isinstance(bitmap, Bitmap)
            width, height, _ = bitmap
            form = f"/Subtype/Form/BBox[-1 -1 {width + 1} {height + 1}]"
            if width * height <= _MOST_TRACED_PIXELS:
                content = f".5 0 0 .5 0 0 cm {paths.operators(paths.traced(bitmap))} f"
            else:
                entries = f"/Subtype/Image/Width {width}/Height {height}/ImageMask true/Decode[1 0]"
                mask = self._objects.add(entries, np.packbits(bitmap.ink, axis=1).tobytes())
                form += f"/Resources<</XObject<</M {mask} 0 R>>>>"
                content = f"{width} 0 0 {-height} 0 {height} cm /M Do"
            self._stamps[shape] = self._objects.add(form, content.encode())
        return self._stamps[shape]

    def _text(self, text: Lettering) -> Iterator[str]:
        """A run of glyphs goes on for as long as their style, font and baseline do."""
        textless, run, current = list[Letter](), list[str](), (-1, -1)
        # The run's origin, the inverse of its matrix, and how many ems its pen has moved.
        left = base = a = b = c = d = pen = 0.0
        yield "q BT"
        for word in self._words(text):
            for letter in word:
                if not self._supplies.glyphs[letter.glyph].text:
                    textless.append(letter)
                    continue
                font, code, width = self._subsets.code(letter.glyph)
                dx, dy = letter.x - left, letter.y - base
                along = dx * a + dy * c
                if current != (letter.style, font) or abs(dx * b + dy * d) > 0.002 or abs(along - pen) > 30:
                    if run:
                        yield f"[{''.join(run)}]TJ"
                    style = self._supplies.styles[letter.style]
                    if current != (letter.style, font):
                        yield self._text_state(style, font)
                    matrix = (entry / MATRIX_UNIT / style.size for entry in style[1:5])
                    yield f"{numbers(*matrix, digits=6)} {numbers(letter.x, letter.y)} Tm"
                    inverse = MATRIX_UNIT / (style.a * style.d - style.b * style.c)
                    a, b, c, d = style.d * inverse, -style.b * inverse, -style.c * inverse, style.a * inverse
                    run, current, left, base, pen = [], (letter.style, font), letter.x, letter.y, 0.0
                elif gap := round((pen - along) * EM):
                    run.append(str(gap))
                    pen -= gap / EM
                run.append(f"<{code}>")
                pen += width
            if not word and run:
                run.append("<0001>")
                pen += SPACE_EMS
        yield f"[{''.join(run)}]TJ ET" if run else "ET"
        yield from map(self._ornament, textless)
        yield "Q"

    def _text_state(self, style: Style, font: int) -> str:
        paint = f"{self._colours(style.colour, style.colour)} {numbers(_THICKENING_EMS * style.size)} w"
        return f"{paint} {_RENDERING_MODES[style.mode]} Tr /F{font} {numbers(style.size, digits=6)} Tf"

    def _words(self, text: Lettering) -> Iterator[list[Letter]]:
        """Each line from left to right, as readers of PDFs expect, with an empty word for each space."""
        columns = text.glyphs.tolist(), text.styles.tolist(), text.x.tolist(), text.y.tolist()
        letters, limits = list(map(Letter, *columns)), text.words.tolist()
        along = turned(text.x, text.y, -text.angles[text.line_of_glyph])[0].tolist()
        for first, end in pairwise(text.lines.tolist()):
            words = [list(range(*word)) for word in pairwise(limits[first : end + 1])]
            read = "".join(
                self._supplies.glyphs[letter.glyph].text for letter in letters[limits[first] : limits[end]]
            )
            if RIGHT_TO_LEFT.search(read):
                words = sorted(
                    (sorted(word, key=along.__getitem__) for word in words), key=lambda word: along[word[0]]
                )
            for place, word in enumerate(words):
                if place:
                    yield []
                yield [letters[at] for at in word]

    def _ornament(self, letter: Letter) -> str:
        """A glyph without text is drawn as a path, since readers would make some up for it."""
        glyph, style = self._supplies.glyphs[letter.glyph], self._supplies.styles[letter.style]
        if glyph.shape == NO_SHAPE or style.mode == Mode.UNSEEN:
            return ""
        rows = paths.of_glyph(
            glyph, self._supplies.shape(glyph.shape), self._supplies.fonts[glyph.font].units
        )
        matrix = numbers(*(entry / MATRIX_UNIT / EM for entry in style[1:5]), letter.x, letter.y, digits=8)
        return f"q {self._colours(style.colour, style.colour)} {matrix} cm {paths.operators(rows)} f Q"


def single(page: Page, supplies: Supplies, highlights: Iterable[Box] = ()) -> bytes:
    """A PDF of one page, to be turned into pixels at once."""
    data = io.BytesIO()
    document = Document(data.write, supplies, level=0)
    document.add(page, highlights)
    document.finish()
    return data.getvalue()
