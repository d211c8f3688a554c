"""Reads an archive's records, each when it is first needed."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from sutura import _open
from sutura._errors import FormatError
from sutura._index.index import Index
from sutura._native import pages as native
from sutura._native.coding import BoxCode
from sutura._native.io import Container
from sutura._pages.arrays import Ints, bounds
from sutura._pages.model import LONGEST_SIDE, MOST_ITEMS, RULE_UNIT, Artwork, Lettering, Shape
from sutura._pages.stored import artwork, layout, spelling
from sutura._pages.stored.fonts import Fonts
from sutura._pages.stored.records import VALUES_A_BYTE, DamageError, Reader, ensure, within
from sutura._pages.stored.shapes import take_bitmaps, take_paths

KIND = "pages"
PAGE_SECTIONS = ("text", "layout", "pictures")
SHAPE_SECTIONS = ("fonts.outlines", "fonts.bitmaps", "pictures.bitmaps")


class Text(NamedTuple):
    """All that is known of a page's text. `blocks` bounds groups of lines."""

    folded: str
    spelling: spelling.Spelling
    lettering: Lettering
    blocks: Ints


class Store:
    """An open archive. Pages count from 0 here."""

    def __init__(self, container: Container) -> None:
        self.container, self._sizes = container, dict(container.sections)
        self._bundle = lru_cache(64)(self._read_bundle)
        with self._record("directory") as record:
            counts = within(record.table(1)[:, 0], 0, MOST_ITEMS + 1).tolist()
            self.sources = list(zip(record.strings(len(counts)), counts, strict=True))
            self.sides = within(record.table(2), 1, LONGEST_SIDE * RULE_UNIT + 1) / RULE_UNIT
            ensure(sum(counts) == len(self.sides) > 0)
            lengths = {name: record.column(len(self.sides)) for name in PAGE_SECTIONS}
            self._bundles: list[tuple[str, int, int]] = []
            for name in SHAPE_SECTIONS:
                shapes, lengths[name] = within(record.table(2), 1, 1 << 32).T
                self._bundles += [(name, *bundle) for bundle in enumerate(shapes.tolist())]
            self._limits = {name: bounds(within(sizes, 1, 1 << 32)) for name, sizes in lengths.items()}
            ensure(all(self._sizes.get(name) == limits[-1] for name, limits in self._limits.items()))
            self._first_shapes = within(bounds([count for _, _, count in self._bundles]), 0, MOST_ITEMS + 1)
            self.shape_count = int(self._first_shapes[-1])
            self.pens = artwork.take_pens(record)

    @cached_property
    def fonts(self) -> Fonts:
        with self._record("fonts") as record:
            return Fonts.take(record, self.shape_count)

    @cached_property
    def index(self) -> Index:
        """A record for each page, with its folded text."""
        with self.checking("index"):
            inner = Container.from_bytes(
                zlib.decompress(self._bytes("index")), f"{self.container.file}: its index"
            )
        index = _open.load(inner, Index, "an index")
        with self.checking("index"):
            ensure(index.alphabet == "text" and len(index) == len(self.sides))
            within(index.lengths, 0, 8 * MOST_ITEMS)
            # The text record has a value for each code point, of up to four bytes.
            ensure((index.lengths <= 4 * VALUES_A_BYTE * np.diff(self._limits["text"])).all())
        return index

    @cached_property
    def box_code(self) -> BoxCode:
        read = BoxCode.read(self._bytes("layout.code"))
        with self.checking("layout.code"):
            if read is None or read[1] != self._sizes["layout.code"]:
                raise DamageError
        return read[0]

    def text(self, page: int) -> Text:
        folded = self.index.extract(page, threads=1)
        with self._record("text", page) as record:
            spelt = spelling.take(record, folded, self.fonts)
        with self._record("layout", page) as record:
            return Text(folded, spelt, *layout.take(record, spelt, self.fonts, self.box_code))

    def box_bytes(self, page: int) -> tuple[int, int]:
        """The number of a page's blocks, and the bytes that their rectangles take."""
        with self.checking("layout"):
            record = Reader(self._bytes("layout", page))
            return record.number(), len(record.blob())

    def artwork(self, page: int) -> Artwork:
        outlines = self._first_shapes[len(self._limits[SHAPE_SECTIONS[0]]) - 1]
        with self._record("pictures", page) as record:
            return artwork.take(record, len(self.pens), range(outlines, self.shape_count))

    def shape(self, number: int) -> Shape:
        bundle = int(np.searchsorted(self._first_shapes, number, "right")) - 1
        return self._bundle(bundle)[number - int(self._first_shapes[bundle])]

    def _read_bundle(self, bundle: int) -> list[Shape]:
        name, number, count = self._bundles[bundle]
        with self._record(name, number) as record:
            return [*(take_paths if name == SHAPE_SECTIONS[0] else take_bitmaps)(record, count)]

    def _bytes(self, name: str, number: int | None = None) -> bytes:
        start, end = (
            (0, self._sizes.get(name, 0)) if number is None else self._limits[name][number : number + 2]
        )
        return native.part(self.container, name, start, end)

    @contextmanager
    def _record(self, name: str, number: int | None = None) -> Iterator[Reader]:
        record = Reader(self._bytes(name, number))
        with self.checking(name):
            yield record
            record.end()

    @contextmanager
    def checking(self, section: str) -> Iterator[None]:
        """Names the file and the section in which damage is found. Text that is not Unicode is damage too."""
        try:
            yield
        except (DamageError, UnicodeEncodeError, zlib.error):
            raise FormatError(
                f"{self.container.file}: the file is damaged: section {section} is inconsistent; "
                "copy or build it again"
            ) from None
