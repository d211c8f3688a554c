"""Puts pages and what they share into one container."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sutura._errors import ArgumentError
from sutura._index.index import Index
from sutura._native import pages as native
from sutura._native.coding import BoxCode
from sutura._pages.arrays import Ints, ints, rounded
from sutura._pages.folding import fold
from sutura._pages.model import (
    MOST_ITEMS,
    MOST_PAGE_PIXELS,
    MOST_PIXELS,
    NO_SHAPE,
    RULE_UNIT,
    Outline,
    Page,
    Typecase,
    turned,
)
from sutura._pages.stored import artwork, layout, spelling
from sutura._pages.stored.fonts import Fonts
from sutura._pages.stored.reading import KIND, PAGE_SECTIONS, SHAPE_SECTIONS
from sutura._pages.stored.records import Writer
from sutura._pages.stored.shapes import put_bitmaps, put_paths
from sutura._progress import runner

# Shapes are coded in bundles, so that a page need not decode them all.
_BUNDLE = 2048


def write(pages: list[Page], case: Typecase, sources: list[tuple[str, int]], threads: int | None) -> bytes:
    """The whole file. `sources` names the inputs, each with its number of pages. `pages` are used up."""
    fonts, shelves = _arrange(pages, case)
    _check_counts(pages, fonts, shelves)
    alongs = [
        turned(text.x, text.y, -text.angles[text.line_of_glyph])[0]
        for text in (page.lettering for page in pages)
    ]
    fonts.learn_kerning(
        [(page.lettering, along, page.grain) for page, along in zip(pages, alongs, strict=True)]
    )
    plans = [layout.plan(page.lettering, fonts, page.grain) for page in pages]
    code = BoxCode.fit(np.concatenate([np.zeros(0), *(plan.boxes.ravel() for plan in plans)]))
    folded = [fold(glyph.text) for glyph in fonts.glyphs]

    records: dict[str, list[Writer]] = {name: [Writer() for _ in pages] for name in PAGE_SECTIONS}
    texts = []
    for page, plan, text, placing, pictures in zip(pages, plans, *records.values(), strict=True):
        texts.append(spelling.put(text, page.lettering, fonts, folded))
        layout.put(placing, page.lettering, plan, code)
        artwork.put(pictures, page.artwork)

    directory, shared = Writer(), Writer()
    directory.table([[count] for _, count in sources], 1)
    directory.strings([name for name, _ in sources])
    directory.table(rounded(np.array([(page.width, page.height) for page in pages]) * RULE_UNIT), 2)
    for name in PAGE_SECTIONS:
        directory.column([len(record.finish()) for record in records[name]])
    for name, shelf in zip(SHAPE_SECTIONS, shelves, strict=True):
        bundles = _bundles(shelf)
        put: Callable[[Writer, Any], None] = put_paths if name == SHAPE_SECTIONS[0] else put_bitmaps
        records[name] = [Writer() for _ in bundles]
        for record, bundle in zip(records[name], bundles, strict=True):
            put(record, bundle)
        directory.table(
            [
                (len(bundle), len(record.finish()))
                for record, bundle in zip(records[name], bundles, strict=True)
            ],
            2,
        )
    artwork.put_pens(directory, case.pens.items)
    fonts.put(shared)

    # The kind `runs` is the smaller one even for prose.
    index = Index.from_sequences(
        [("", text) for text in texts], alphabet="text", kind="runs", threads=threads
    )
    sections = {"directory": directory.finish(), "fonts": shared.finish(), "layout.code": code.tables()}
    sections |= {name: b"".join(record.finish() for record in written) for name, written in records.items()}
    # It has seven or eight bits for a letter, however rare, so a quarter of it is slack.
    sections["index"] = zlib.compress(index._native.to_bytes(runner(threads, "Storing the index")), 9)
    return native.assemble(KIND, list(sections.items()))


def _arrange(pages: list[Page], case: Typecase) -> tuple[Fonts, list[list[Any]]]:
    """Renumbers what the pages use, and drops the rest. Returns the shapes of each of `SHAPE_SECTIONS`."""
    glyph_uses = _uses([page.lettering.glyphs for page in pages], len(case.glyphs.items))
    style_uses = _uses([page.lettering.styles for page in pages], len(case.styles.items))
    glyphs, styles = case.glyphs.items, case.styles.items
    leads = [ord(fold(glyph.text)[:1] or "\0") for glyph in glyphs]
    # The commonest come first, since small numbers are cheap.
    glyph_order = sorted(
        np.flatnonzero(glyph_uses), key=lambda at: (glyphs[at].font, leads[at], -glyph_uses[at])
    )
    style_order = sorted(np.flatnonzero(style_uses), key=lambda at: -style_uses[at])
    font_order = sorted({glyphs[at].font for at in glyph_order})

    in_fonts = dict.fromkeys(glyphs[at].shape for at in glyph_order if glyphs[at].shape != NO_SHAPE)
    in_marks = dict.fromkeys(shape for page in pages for shape in page.artwork.marks[:, 0].tolist())
    is_outline = [isinstance(shape, Outline) for shape in case.shapes.items]
    shelves = [
        [shape for shape in in_fonts if is_outline[shape]],
        [shape for shape in in_fonts if not is_outline[shape]],
        [shape for shape in in_marks if shape not in in_fonts],
    ]
    new_shapes = _inverse([shape for shelf in shelves for shape in shelf], len(is_outline))
    new_glyphs, new_styles = _inverse(glyph_order, len(glyphs)), _inverse(style_order, len(styles))
    new_fonts = _inverse(font_order, len(case.fonts.items)).tolist()
    for page in pages:
        text = page.lettering
        page.lettering = replace(text, glyphs=new_glyphs[text.glyphs], styles=new_styles[text.styles])
        page.artwork.marks[:, 0] = new_shapes[page.artwork.marks[:, 0]]
    fonts = Fonts(
        [case.fonts.items[at] for at in font_order],
        [
            glyphs[at]._replace(font=new_fonts[glyphs[at].font], shape=int(new_shapes[glyphs[at].shape]))
            for at in glyph_order
        ],
        ints([leads[at] for at in glyph_order]),
        [styles[at]._replace(font=new_fonts[styles[at].font]) for at in style_order],
        ints([]),
        ints([]),
    )
    return fonts, [[case.shapes.items[shape] for shape in shelf] for shelf in shelves]


def _uses(columns: list[Ints], count: int) -> Ints:
    return np.bincount(np.concatenate([ints([]), *columns]), minlength=count)


def _inverse(order: Sequence[Any], count: int) -> Ints:
    """The new number for each old one. One more at the end takes `NO_SHAPE` to itself."""
    numbers = np.full(count + 1, NO_SHAPE)
    numbers[ints(order)] = np.arange(len(order))
    return numbers


def _check_counts(pages: list[Page], fonts: Fonts, shelves: list[list[Any]]) -> None:
    """A reader would take more for damage."""
    counts = [
        len(pages),
        len(fonts.styles),
        sum(len(glyph.text) + 1 for glyph in fonts.glyphs),
        sum(map(len, shelves)),
    ]
    if max(counts) > MOST_ITEMS:
        raise ArgumentError(f"an archive holds at most {MOST_ITEMS:,} pages, glyphs or shapes; make several")
    for number, page in enumerate(pages, 1):
        if max(len(page.lettering.glyphs), len(page.artwork.marks)) > MOST_ITEMS // 4:
            raise ArgumentError(f"page {number} has over {MOST_ITEMS // 4:,} letters or marks; leave it out")
        if artwork.picture_pixels(page.artwork) > MOST_PAGE_PIXELS:
            raise ArgumentError(
                f"page {number} has over {MOST_PAGE_PIXELS:,} pixels of pictures; leave it out"
            )


def _bundles(shapes: list[Any]) -> list[list[Any]]:
    bundles, share = list[list[Any]](), 1.0
    for shape in shapes:
        size = (
            len(shape.rows) / MOST_ITEMS
            if isinstance(shape, Outline)
            else shape.width * shape.height / MOST_PIXELS
        )
        if share + size > 1 / 16 or len(bundles[-1]) == _BUNDLE:
            bundles.append([])
            share = 0
        bundles[-1].append(shape)
        share += size
    return bundles
