"""Takes one page of a PDF apart into text, rules and pictures.

The parts are then drawn and compared with the original. Whatever differs becomes a picture, so that
features which are not understood here, such as clipping and blending, are never lost.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from sutura._pages import pictures, raster, regions
from sutura._pages.arrays import Floats, Pixels, ints, rounded
from sutura._pages.drawing import document
from sutura._pages.drawing.fonts import Supplies
from sutura._pages.extra import raw
from sutura._pages.model import (
    ASCENT,
    NO_SHAPE,
    POINTS_AN_INCH,
    RULE_UNIT,
    WHITE,
    Artwork,
    Box,
    Lettering,
    Mode,
    Outline,
    Page,
    Pen,
    Rule,
    Step,
    Style,
    Typecase,
)
from sutura._pages.pdf import lines, objects, proof
from sutura._pages.pdf.letters import Sort
from sutura._pages.pdf.objects import Item
from sutura._pages.scan import layers
from sutura._pages.scan.prints import Prints

_FINEST_DPI, _DRAWING_DPI, _MOST_PICTURE_PIXELS = 300, 200, 1 << 25
# Pictures closer than this many points are joined.
_GAP = 4
# Beyond this many points of paths, a picture is smaller.
_MOST_POINTS = 100_000
_MOST_PROOFS = 4


class PageReader:
    """Reads one page, whose `items` and `sorts` are known."""

    def __init__(self, page: Any, items: list[Item], sorts: list[Sort], case: Typecase) -> None:
        self._page, self._case, self._sorts = page, case, sorts
        width, height = page.get_size()
        self._whole: Box = (0, 0, width, height)
        self._items = [
            item for item in items if regions.overlap(np.array([item.box]), np.array(self._whole))[0]
        ]
        # The addresses of the objects whose text is left to a picture.
        self._pictured = {sort.item for sort in sorts if _lacks_shape(sort)}
        self._rules: list[tuple[Rule, Box]] = []
        others, points = [], 0
        for item in self._items:
            is_path = item.kind == raw.FPDF_PAGEOBJ_PATH
            points += raw.FPDFPath_CountSegments(item.handle) if is_path else 0
            if is_path and points <= _MOST_POINTS and (rule := objects.rule(item, case)):
                self._rules.append((rule, item.box))
            elif item.kind != raw.FPDF_PAGEOBJ_TEXT:
                others.append(item.box)
        self._regions = np.zeros((0, 4))
        self._cover([*others, *self._boxes_of(self._pictured)])

    def read(self, prints: Callable[[], Prints], warn: Callable[[str], None]) -> Page:
        for font in sorted({sort.style.font for sort in self._sorts if _lacks_shape(sort)}):
            name = self._case.fonts.items[font].name
            warn(f"the font {name} will not give all its outlines, so some of its text is kept as pictures")
        page = self._proved()
        marks = [page.artwork.marks]
        unseen = np.array([sort.box for sort in self._settled() if sort.style.mode == Mode.UNSEEN]).reshape(
            -1, 4
        )
        for region in self._regions:
            box, is_text = tuple(region.tolist()), regions.overlap(unseen, region).any()
            dpi = min(self._dpi(region), _dpi_for(box, _MOST_PICTURE_PIXELS))
            if is_text and dpi > _DRAWING_DPI / 2 and _dpi_for(box, _MOST_PICTURE_PIXELS) >= page.artwork.dpi:
                scale = page.artwork.dpi / POINTS_AN_INCH
                sides = ints(np.concatenate([np.floor(region[:2] * scale), np.ceil(region[2:] * scale)]))
                pixels = pictures.simplest(raster.of_page(self._page, tuple(sides / scale), scale))
                split = layers.split(pixels, page.artwork.dpi, sides[:2] / scale)
                page.artwork.pictures += split.pictures
                marks.append(prints().marks(split.ink) + np.array([0, *sides[:2], 0]))
            else:
                pixels = pictures.simplest(raster.of_page(self._page, box, dpi / POINTS_AN_INCH))
                page.artwork.pictures += pictures.encode(pixels, box) if pixels.min() < 255 else []
        page.artwork.marks = np.concatenate(marks)
        return page

    def _proved(self) -> Page:
        """The page without its pictures. The original is left showing only what those must hold."""
        scale = proof.scale_of(self._page)
        original, case = raster.of_page(self._page, self._whole, scale), self._case
        supplies = Supplies(
            case.fonts.items,
            case.glyphs.items,
            case.styles.items,
            case.pens.items,
            case.shapes.items.__getitem__,
        )
        for attempt in range(_MOST_PROOFS):
            page = self._draft()
            differing = proof.differences(original, self._drawn(page, supplies, scale)) / scale
            if not len(differing):
                return page
            # The first guess is that something behind the text is wrong, and the second that the text is.
            if attempt:
                boxes = np.array([sort.box for sort in self._sorts]).reshape(-1, 4)
                for box in regions.joined(differing, _GAP):
                    self._pictured.update(
                        self._sorts[at].item for at in np.flatnonzero(regions.overlap(boxes, box))
                    )
            self._cover([*map(tuple, differing + np.array([-1, -1, 1, 1])), *self._boxes_of(self._pictured)])
        return self._draft()

    def _drawn(self, page: Page, supplies: Supplies, scale: float) -> Pixels:
        """The draft in pixels, with parts of the original where its pictures will be."""
        if not len(self._regions):
            return raster.of_pdf(document.single(page, supplies), self._whole, scale)
        pixels = raster.of_pdf(
            document.single(replace(page, lettering=Lettering.of([])), supplies), self._whole, scale
        )
        shown = raster.of_page(self._page, self._whole, scale)
        for left, top, right, bottom in ints(self._regions * scale).tolist():
            pixels[top : bottom + 1, left : right + 1] = shown[top : bottom + 1, left : right + 1]
        return raster.of_pdf(
            document.single(replace(page, artwork=Artwork()), supplies), self._whole, scale, pixels
        )

    def _draft(self) -> Page:
        drawn = {sort.item for sort in self._sorts} - self._pictured
        for item in self._items:
            if item.kind == raw.FPDF_PAGEOBJ_TEXT:
                raw.FPDFPageObj_SetIsActive(item.handle, item.address not in drawn)
        boxes, is_hidden = (
            np.array([box for _, box in self._rules]).reshape(-1, 4),
            np.zeros(len(self._rules), bool),
        )
        blanks = []
        for region in self._regions:
            is_hidden |= regions.inside(boxes, region)
            if (regions.overlap(boxes, region) & ~is_hidden).any():
                blanks.append(self._blank(region))
        rules = [rule for (rule, _), hidden in zip(self._rules, is_hidden, strict=True) if not hidden]
        lettering = Lettering.of(lines.lines(self._settled(), self._case))
        return Page(*self._whole[2:], lettering, Artwork(rules + blanks))

    def _blank(self, region: Floats) -> Rule:
        """Hides the rules under a picture, whose white may be left out. It is smaller, to avoid seams."""
        left, top, right, bottom = rounded((region + np.array([1, 1, -1, -1]) / 2) * RULE_UNIT).tolist()
        rows = [
            (Step.MOVE, left, top),
            (Step.LINE, right, top),
            (Step.LINE, right, bottom),
            (Step.LINE, left, bottom),
        ]
        return Rule(self._case.pens.number(Pen(2, WHITE)), Outline.of(ints(rows)))

    def _settled(self) -> list[Sort]:
        """The glyphs, of which those in pictures are unseen."""
        sizes = _sizes_by_ink([sort for sort in self._sorts if _lacks_shape(sort)])
        return [
            _unseen(sort, sizes.get(sort.style, 1)) if sort.item in self._pictured else sort
            for sort in self._sorts
        ]

    def _boxes_of(self, addresses: set[int]) -> list[Box]:
        boxes = (item.box for item in self._items if item.address in addresses)
        return [(left - 1, top - 1, right + 1, bottom + 1) for left, top, right, bottom in boxes]

    def _cover(self, boxes: list[Box]) -> None:
        cut = np.clip(np.concatenate([self._regions, np.array(boxes).reshape(-1, 4)]), 0, self._whole[2:] * 2)
        self._regions = regions.joined(cut[(cut[:, 2:] - cut[:, :2] > 0.01).all(axis=1)], _GAP)

    def _dpi(self, region: Floats) -> float:
        """That of its finest image, or more if it holds anything else."""
        images, dpi = [], 0.0
        is_there = regions.overlap(np.array([item.box for item in self._items]).reshape(-1, 4), region)
        for item in (self._items[at] for at in np.flatnonzero(is_there)):
            if item.address in self._pictured:
                return _FINEST_DPI
            if item.kind == raw.FPDF_PAGEOBJ_IMAGE:
                images.append(item.box)
                dpi = max(dpi, item.dpi())
        drawings = np.array([box for _, box in self._rules]).reshape(-1, 4)
        is_one_image = len(images) == 1 and regions.inside(region[None], np.array(images[0]))[0]
        least = (
            POINTS_AN_INCH if is_one_image and not regions.inside(drawings, region).any() else _DRAWING_DPI
        )
        return min(max(dpi, least), _FINEST_DPI)


def _dpi_for(box: Box, pixels: int) -> float:
    return POINTS_AN_INCH * math.sqrt(pixels / ((box[2] - box[0]) * (box[3] - box[1])))


def _lacks_shape(sort: Sort) -> bool:
    return (
        sort.glyph.shape == NO_SHAPE
        and sort.style.mode != Mode.UNSEEN
        and sort.box[0] < sort.box[2]
        and sort.box[1] < sort.box[3]
    )


def _sizes_by_ink(sorts: list[Sort]) -> dict[Style, int]:
    """By what to multiply each style. A Type 3 font has a matrix of its own, so its em may be tiny."""
    tallest: dict[Style, float] = {}
    for sort in sorts:
        left, top, right, bottom = sort.box
        height = bottom - top if abs(sort.style.a) > abs(sort.style.b) else right - left
        tallest[sort.style] = max(tallest.get(sort.style, 0), height)
    factors = {style: height / ASCENT / style.size for style, height in tallest.items()}
    return {style: round(min(factor, 1000)) for style, factor in factors.items() if factor > 3}


def _unseen(sort: Sort, factor: int) -> Sort:
    a, b, c, d = (entry * factor for entry in sort.style[1:5])
    style = Style(sort.style.font, a, b, c, d, mode=Mode.UNSEEN)
    glyph = sort.glyph._replace(shape=NO_SHAPE, advance=round(sort.glyph.advance / factor))
    return sort._replace(glyph=glyph, style=style)
