from collections.abc import Callable
from typing import Self, final

from . import archive as archive
from . import coding as coding
from . import counting as counting
from . import gap as gap
from . import index as index
from . import io as io
from . import kmers as kmers
from . import lcs as lcs
from . import pages as pages
from . import sets as sets
from . import strings as strings
from . import succinct as succinct
from . import suffix as suffix
from . import superstring as superstring
from . import words as words

__all__ = [
    "Runner",
    "__version__",
    "archive",
    "coding",
    "counting",
    "gap",
    "index",
    "io",
    "kmers",
    "lcs",
    "pages",
    "sets",
    "strings",
    "succinct",
    "suffix",
    "superstring",
    "words",
]
__version__: str

@final
class Runner:
    def __new__(
        cls, threads: int | None = None, on_progress: Callable[[int, int], object] | None = None
    ) -> Self: ...
    @property
    def threads(self) -> int: ...
