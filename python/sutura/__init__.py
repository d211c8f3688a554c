"""Compressed indexes for large sequence collections, which grow by merging."""

from importlib import import_module
from typing import TYPE_CHECKING

from sutura._errors import Error, FormatError, InputWarning
from sutura._native import __version__

# A name's module is imported on first use, so that no command pays for NumPy unless it needs it.
# Each name stands three times: for type checkers, in `_HOMES` and in `__all__`.
if TYPE_CHECKING:
    from sutura import coding, gap, succinct
    from sutura._archive.archive import Archive
    from sutura._archive.pack import compress
    from sutura._archive.unpack import decompress
    from sutura._index.index import Index
    from sutura._index.repetitiveness import repetitiveness
    from sutura._info import info
    from sutura._kmers.counts import KmerCounts
    from sutura._lcs.api import lcs, max_lcp
    from sutura._merge import merge
    from sutura._open import open
    from sutura._pages.archive import PageArchive
    from sutura._sequences import Record, read
    from sutura._sets.kmer_set import KmerSet
    from sutura._sets.masked import MaskedSuperstring
    from sutura._strings.overlaps import overlaps, write_overlaps
    from sutura._strings.repeats import count_squares, repeats, squares, write_repeats
    from sutura._strings.superstring import superstring
    from sutura._suffix.arrays import lcp_array, suffix_array
    from sutura._suffix.transform import bwt, inverse_bwt
    from sutura._words.index import WordIndex

_HOMES = {
    "Archive": "_archive.archive",
    "Index": "_index.index",
    "KmerCounts": "_kmers.counts",
    "KmerSet": "_sets.kmer_set",
    "MaskedSuperstring": "_sets.masked",
    "PageArchive": "_pages.archive",
    "Record": "_sequences",
    "WordIndex": "_words.index",
    "bwt": "_suffix.transform",
    "coding": "coding",
    "compress": "_archive.pack",
    "count_squares": "_strings.repeats",
    "decompress": "_archive.unpack",
    "gap": "gap",
    "info": "_info",
    "inverse_bwt": "_suffix.transform",
    "lcp_array": "_suffix.arrays",
    "lcs": "_lcs.api",
    "max_lcp": "_lcs.api",
    "merge": "_merge",
    "open": "_open",
    "overlaps": "_strings.overlaps",
    "read": "_sequences",
    "repetitiveness": "_index.repetitiveness",
    "repeats": "_strings.repeats",
    "squares": "_strings.repeats",
    "succinct": "succinct",
    "suffix_array": "_suffix.arrays",
    "superstring": "_strings.superstring",
    "write_overlaps": "_strings.overlaps",
    "write_repeats": "_strings.repeats",
}

__all__ = [
    "Archive",
    "Error",
    "FormatError",
    "Index",
    "InputWarning",
    "KmerCounts",
    "KmerSet",
    "MaskedSuperstring",
    "PageArchive",
    "Record",
    "WordIndex",
    "__version__",
    "bwt",
    "coding",
    "compress",
    "count_squares",
    "decompress",
    "gap",
    "info",
    "inverse_bwt",
    "lcp_array",
    "lcs",
    "max_lcp",
    "merge",
    "open",
    "overlaps",
    "read",
    "repeats",
    "repetitiveness",
    "squares",
    "succinct",
    "suffix_array",
    "superstring",
    "write_overlaps",
    "write_repeats",
]

if not TYPE_CHECKING:  # where it would make every misspelt name look valid

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'sutura' has no attribute {name!r}")
        home = import_module(f"sutura.{_HOMES[name]}")
        value = globals()[name] = home if _HOMES[name] == name else getattr(home, name)
        return value

    def __dir__() -> list[str]:
        return __all__
