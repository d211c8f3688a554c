"""Finds a text on pages."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from sutura._pages.arrays import Ints, ints
from sutura._pages.folding import CONTINUATION
from sutura._pages.model import SOFT_HYPHEN
from sutura._pages.sheet import Sheet
from sutura._pages.stored.reading import Store

# The hyphen of "12-15" at a line's end breaks no word, so it has to be typed.
_NUMBERS_HYPHEN = re.compile(rf"\d{SOFT_HYPHEN}|{SOFT_HYPHEN}\d")
_UNTYPED_HYPHEN = rf"(?:(?<!\d){SOFT_HYPHEN}(?!\d))??"


def spans(
    store: Store, sheet_of: Callable[[int], Sheet], query: str, only: int | None = None
) -> Iterator[tuple[int, Sheet, Ints]]:
    """For each page from 0 that has the folded `query`, each match's first glyph and end."""
    if not query.strip():
        return
    found = (
        _by_pattern(store, sheet_of, query, only)
        if "-" in query or only is not None
        else _by_index(store, sheet_of, query)
    )
    # A space has no glyph.
    skipped = query.startswith(" ")
    for page, sheet, firsts, lasts in found:
        if not sheet.letters.isascii():
            is_whole = [not CONTINUATION.match(sheet.letters, last + 1) for last in lasts.tolist()]
            firsts, lasts = firsts[is_whole], lasts[is_whole]
        rows = np.empty((len(firsts), 2), np.int64)
        rows[:, 0], rows[:, 1] = sheet.glyph_of[firsts + skipped], sheet.glyph_of[lasts] + 1
        # Both halves of a ligature may match.
        yield page, sheet, rows if sheet.letters.isascii() else np.unique(rows, axis=0)


def _by_index(
    store: Store, sheet_of: Callable[[int], Sheet], query: str
) -> Iterator[tuple[int, Sheet, Ints, Ints]]:
    found, has_digit = store.index.locate(query, threads=1), re.search(r"\d", query)
    pages, cuts = np.unique(found["record_number"], return_index=True)
    for page, start, end in zip(pages.tolist(), cuts.tolist(), [*cuts[1:].tolist(), None], strict=False):
        sheet = sheet_of(page)
        firsts, lasts = (
            sheet.letter_of[found["start"][start:end]],
            sheet.letter_of[found["end"][start:end] - 1],
        )
        if has_digit:
            places = zip(firsts.tolist(), lasts.tolist(), strict=True)
            is_typed = [not _NUMBERS_HYPHEN.search(sheet.letters, first, last + 1) for first, last in places]
            firsts, lasts = firsts[is_typed], lasts[is_typed]
        yield page, sheet, firsts, lasts


def _by_pattern(
    store: Store, sheet_of: Callable[[int], Sheet], query: str, only: int | None
) -> Iterator[tuple[int, Sheet, Ints, Ints]]:
    """Any hyphen may stand at a line's end, where the index has none. So it only names the pages to try."""
    longest = max((part.strip() for part in query.split("-")), key=len)
    if only is not None:
        pages = [only]
    elif longest:
        pages = np.unique(store.index.locate(longest, threads=1)["record_number"]).tolist()
    else:
        pages = list(range(len(store.sides)))
    meanings = {"-": f"[-{SOFT_HYPHEN}]", "- ": f"(?:- |{SOFT_HYPHEN})"}
    tokens = re.findall("- (?!$)|.", query)
    pattern = re.compile(_UNTYPED_HYPHEN.join(meanings.get(token, re.escape(token)) for token in tokens))
    for page in pages:
        sheet, places = sheet_of(page), []
        match = pattern.search(sheet.letters)
        while match:
            places.append((match.start(), match.end() - 1))
            match = pattern.search(sheet.letters, match.start() + 1)
        if places:
            yield page, sheet, ints(places)[:, 0], ints(places)[:, 1]
