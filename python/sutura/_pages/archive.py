"""The class `PageArchive`."""

import math
import numbers
import operator
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sutura._arguments import one_of
from sutura._errors import ArgumentError, ArgumentTypeError, RangeError
from sutura._native.io import Container, Output
from sutura._pages import search
from sutura._pages.arrays import Floats, Pixels, ints, owners
from sutura._pages.folding import fold_phrase
from sutura._pages.model import Box
from sutura._pages.progress import counted
from sutura._pages.sheet import Sheet
from sutura._pages.stored.reading import Store
from sutura._sequences import FilePath, file_path

if TYPE_CHECKING:
    from sutura._pages.render import Renderer

Columns: TypeAlias = dict[str, NDArray[Any]]

_PARTS = ("text", "layout", "fonts", "pictures", "index")
_KEPT_PAGES = 256


class Word(NamedTuple):
    """A word and its box."""

    text: str
    x0: float
    y0: float
    x1: float
    y1: float


class PageArchive:
    """Printed pages as text, layout and pictures, which can be searched and drawn again, though not exactly.

    Make one with `build` or `sutura.open`. Pages count from 1. Coordinates are in points from the top left
    corner of the page as it is shown, with y pointing down.
    """

    _store: Store
    _sheet: Callable[[int], Sheet]

    def __init__(self, *_: object) -> None:
        raise ArgumentTypeError("make an archive of pages with PageArchive.build or sutura.open")

    @classmethod
    def build(
        cls,
        *paths: FilePath,
        language: str = "eng",
        ocr: Literal["auto", "always", "never"] = "auto",
        dpi: float | None = None,
        threads: int | None = None,
    ) -> Self:
        """Pack the pages of PDF, PNG, JPEG and TIFF files, in order. This is not lossless.

        Pages without text are read by Tesseract in `language`, such as "deu" or "eng+fra", `threads` at a
        time. `ocr="always"` reads all pages so, and `"never"` none. `dpi` overrides that of picture files.
        """
        from sutura._pages.pack import pack

        one_of("ocr", ocr, ("auto", "always", "never"))
        dpi = None if dpi is None else _resolution(dpi)
        data = pack([file_path(path) for path in paths], _text("language", language), ocr, dpi, threads)
        return cls._from_container(Container.from_bytes(data, "the archive"))

    @classmethod
    def _from_container(cls, container: Container) -> Self:
        archive = cls.__new__(cls)
        archive._load(container)
        return archive

    def _load(self, container: Container) -> None:
        self._store = store = Store(container)
        self._sheet = lru_cache(_KEPT_PAGES)(lambda page: Sheet(store.text(page), store.fonts))

    def __getstate__(self) -> bytes:
        return self._store.container.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._load(Container.from_bytes(state, "the archive"))

    def save(self, path: FilePath) -> None:
        """Write it to a file. Any old file stays whole until the new one is."""
        with Output(file_path(path)) as output:
            self._write(output)

    def _write(self, output: Output) -> None:
        output.write(self._store.container.to_bytes())

    def __len__(self) -> int:
        """The number of pages."""
        return len(self._store.sides)

    def __repr__(self) -> str:
        return f"<sutura.PageArchive of {len(self):,} pages, {self._store.container.size:,} bytes>"

    @property
    def sources(self) -> list[tuple[str, int]]:
        """The name of each input file, and how many of the pages in turn came from it."""
        return list(self._store.sources)

    def size(self, page: int) -> tuple[float, float]:
        """A page's width and height."""
        width, height = self._store.sides[self._place(page)].tolist()
        return width, height

    def search(self, text: str) -> Columns:
        """Every occurrence of `text`, as the columns page, x0, y0, x1, y1 and text, in reading order.

        Case, ligatures and the hyphens that break words make no difference, and blanks match any gap between
        words. The box of a match that goes over several lines is around all its parts.
        """
        query = fold_phrase(_text("text", text))
        pages, boxes, texts = list[int](), [np.zeros((0, 4))], list[str]()
        for page, sheet, spans in search.spans(self._store, self._sheet, query):
            pages += [page + 1] * len(spans)
            boxes.append(sheet.boxes(spans))
            texts += sheet.texts(spans, "-" if "-" in query else "")
        return {"page": ints(pages), **_sides(np.concatenate(boxes)), "text": np.array(texts, object)}

    def words(self, page: int) -> Columns:
        """A page's words in reading order.

        The columns are text, x0, y0, x1, y1, block, line, font, size, bold and italic. Blocks and lines count
        from 0 through the page. The font is that of the word's middle letter.
        """
        sheet, fonts = self._sheet(self._place(page)), self._store.fonts
        limits, lines = sheet.lettering.words, sheet.line_of_word
        styles = [
            fonts.styles[style] for style in sheet.lettering.styles[(limits[:-1] + limits[1:] - 1) // 2]
        ]
        faces = [fonts.fonts[style.font] for style in styles]
        return {
            "text": np.array(sheet.words(np.arange(len(lines))), object),
            **_sides(sheet.word_boxes),
            "block": owners(sheet.blocks)[lines],
            "line": lines.copy(),
            "font": np.array([face.name for face in faces], object),
            "size": np.array([round(style.size, 2) for style in styles], float),
            "bold": np.array([face.bold for face in faces], bool),
            "italic": np.array([face.italic for face in faces], bool),
        }

    def word_at(self, page: int, x: float, y: float) -> Word | None:
        """The word whose box holds a point, if any. Of several, it is the one whose middle is nearest."""
        sheet, point = self._sheet(self._place(page)), np.array([_real("x", x), _real("y", y)])
        boxes = sheet.word_boxes
        holders = np.flatnonzero(((boxes[:, :2] <= point) & (point <= boxes[:, 2:])).all(axis=1))
        if not len(holders):
            return None
        nearest = holders[[np.hypot(*(_middles(boxes[holders]) - point).T).argmin()]]
        return Word(sheet.words(nearest)[0], *boxes[nearest[0]].round(2).tolist())

    def text(self, page: int, box: Box | Sequence[float] | None = None) -> str:
        """A page's text line by line, or that of the words whose middle lies in the box x0, y0, x1, y1."""
        sheet = self._sheet(self._place(page))
        chosen = np.arange(len(sheet.line_of_word))
        if box is not None:
            if isinstance(box, str) or not hasattr(box, "__len__") or len(box) != 4:
                raise ArgumentTypeError(f"box must be the four numbers x0, y0, x1 and y1, not {box!r}")
            corners, middles = (
                np.sort(np.reshape([_real("box", side) for side in box], (2, 2)), axis=0),
                _middles(sheet.word_boxes),
            )
            chosen = np.flatnonzero(((corners[0] <= middles) & (middles <= corners[1])).all(axis=1))
        lines: dict[int, list[str]] = {}
        for line, word in zip(sheet.line_of_word[chosen].tolist(), sheet.words(chosen), strict=True):
            lines.setdefault(line, []).extend([word] if word else [])
        return "\n".join(" ".join(words) for words in lines.values() if words)

    def image(self, page: int, *, dpi: float = 150, highlight: str | None = None) -> Pixels:
        """A page as rows of RGB pixels, with every occurrence of `highlight` marked."""
        return self._renderer(highlight).pixels(self._place(page), _resolution(dpi))

    def render(
        self, path: FilePath, page: int | None = None, *, dpi: float = 150, highlight: str | None = None
    ) -> list[str]:
        """Draw one page or all, and return the names of the files written.

        `path` ends in .pdf, which has selectable text, or in .png, which has `dpi` pixels an inch. Several
        pages as PNG go to F-1.png, F-2.png and so on. `-` is a PDF on standard output.
        """
        name, dpi, renderer = file_path(path), _resolution(dpi), self._renderer(highlight)
        pages = range(len(self)) if page is None else range(first := self._place(page), first + 1)
        suffix = PurePath(name).suffix
        if suffix.lower() == ".png":
            stem, width = name[: -len(suffix)], len(str(len(self)))
            names = (
                [name] if len(pages) == 1 else [f"{stem}-{number + 1:0{width}}{suffix}" for number in pages]
            )
            renderer.write_pngs(names, pages, dpi)
            return names
        if suffix.lower() != ".pdf" and name != "-" and not name.startswith("/dev/"):
            raise ArgumentError(f"{name}: pages are drawn as PDF or PNG; end the name in .pdf or .png")
        renderer.write_pdf(name, pages)
        return [name]

    def _renderer(self, highlight: str | None) -> "Renderer":
        from sutura._pages.render import Renderer

        return Renderer(
            self._store, self._sheet, "" if highlight is None else fold_phrase(_text("highlight", highlight))
        )

    def _place(self, page: int) -> int:
        try:
            number = operator.index(page)
        except TypeError:
            raise ArgumentTypeError(f"page must be an integer, not {type(page).__name__}") from None
        if not 1 <= number <= len(self):
            raise RangeError(f"{self._store.container.file}: has pages 1 to {len(self)}, not {number}")
        return number - 1

    def _statistics(self, threads: int | None) -> dict[str, Any]:
        store, totals = self._store, np.zeros(5, np.int64)
        store.index._statistics(threads)
        for page in counted(len(self), f"Checking {store.container.file}"):
            store.artwork(page)
            lettering = store.text(page).lettering
            totals += [
                len(lettering.angles),
                len(lettering.words) - 1,
                len(lettering.glyphs),
                *store.box_bytes(page),
            ]
        for shape in range(store.shape_count):
            store.shape(shape)
        lines, words, glyphs, blocks, box_bytes = totals.tolist()
        sections = store.container.sections
        parts = {
            part: sum(size for name, size in sections if name.partition(".")[0] == part) for part in _PARTS
        }
        return {
            "pages": len(self),
            "blocks": blocks,
            "lines": lines,
            "words": words,
            "glyphs": glyphs,
            "layout_bits_a_number": round(2 * box_bytes / max(blocks, 1), 2),
            "parts": parts | {"other": store.container.size - sum(parts.values())},
            "fonts": [{"name": font.name} for font in store.fonts.fonts],
            "sources": [{"name": name, "pages": count} for name, count in store.sources],
        }


def _sides(boxes: Floats) -> Columns:
    return dict(zip(("x0", "y0", "x1", "y1"), boxes.round(2).T, strict=True))


def _middles(boxes: Floats) -> Floats:
    return (boxes[:, :2] + boxes[:, 2:]) / 2


def _text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise ArgumentTypeError(f"{name} must be str, not {type(value).__name__}")
    return value


def _real(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real):
        raise ArgumentTypeError(f"{name} takes numbers, not {type(value).__name__}")
    return float(value)


def _resolution(dpi: float) -> float:
    if not 1 <= _real("dpi", dpi) < math.inf:
        raise ArgumentError(f"dpi must be 1 or more, not {dpi}")
    return float(dpi)
