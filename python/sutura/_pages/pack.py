"""Makes an archive of PDFs and scans."""

import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import BinaryIO

from sutura import _progress
from sutura._errors import ArgumentError, FormatError, InputWarning, file_error
from sutura._pages.model import Page, Typecase
from sutura._pages.pdf.reader import Pdf
from sutura._pages.progress import counted
from sutura._pages.scan import files
from sutura._pages.scan.prints import Prints, settle
from sutura._pages.scan.reader import Scanner
from sutura._pages.stored import writing

# A PDF may start with this much junk.
_HEAD_BYTES = 1024


def pack(paths: Sequence[str], language: str, ocr: str, dpi: float | None, threads: int | None) -> bytes:
    """The bytes of the archive."""
    if not paths:
        raise ArgumentError("there is nothing to pack; give at least one PDF or scan")
    if paths.count("-") > 1:
        raise ArgumentError("standard input can be read only once; give - at most once")
    # A wrong name at the end must not cost the hours before it.
    for path in paths:
        if path != "-" and (Path(path).is_file() or not Path(path).exists()):
            with _opened(path) as (name, file):
                if not _is_pdf(name, file):
                    files.Scans(name, file, dpi)

    case, prints, pages, sources = Typecase(), Prints(), list[Page](), list[tuple[str, int]]()
    warn = cache(lambda message: warnings.warn(message, InputWarning, stacklevel=2))
    workers = _progress.runner(threads, "Packing").threads
    with closing(Scanner(prints, None if ocr == "never" else language, workers, warn)) as scanner:
        for path in paths:
            with _opened(path) as (name, file):
                before = len(pages)
                if _is_pdf(name, file):
                    pages += _of_pdf(name, file.read(), ocr, case, prints, scanner, warn)
                else:
                    scans = files.Scans(name, file, dpi)
                    pages += (
                        scanner.add(scans.page(number)) for number in counted(scans.count, f"Reading {name}")
                    )
                sources.append((os.fsencode(Path(name).name).decode(errors="replace"), len(pages) - before))
        scanner.drain()
    shapes = prints.finish(case)
    scanner.finish(shapes, case)
    for page in pages:
        settle(page.artwork.marks, shapes)
    return writing.write(pages, case, sources, threads)


def _of_pdf(
    name: str,
    data: bytes,
    ocr: str,
    case: Typecase,
    prints: Prints,
    scanner: Scanner,
    warn: Callable[[str], None],
) -> Iterator[Page]:
    def in_turn() -> Prints:
        """Shapes are matched in the order of the pages, so that threads change no byte."""
        scanner.drain()
        return prints

    with closing(Pdf(name, data, case, in_turn, lambda message: warn(f"{name}: {message}"))) as pdf:
        for number in counted(pdf.count, f"Reading {name}"):
            page = pdf.page(number, ocr)
            yield page if isinstance(page, Page) else scanner.add(page)


@contextmanager
def _opened(path: str) -> Iterator[tuple[str, BinaryIO]]:
    """The input's name in messages, and its bytes, in which one can seek."""
    if path == "-":
        yield "standard input", io.BytesIO(sys.stdin.buffer.read())
        return
    try:
        file = Path(path).open("rb")  # noqa: SIM115 (only its opening is to be guarded)
    except OSError as error:
        raise file_error(path, error.errno) from None
    with file:
        yield path, file if file.seekable() else io.BytesIO(file.read())


def _is_pdf(name: str, file: BinaryIO) -> bool:
    """Or else it is a scan."""
    head = file.read(_HEAD_BYTES)
    file.seek(0)
    if head.startswith(files.MAGICS):
        return False
    if b"%PDF-" not in head:
        cause = "is empty" if not head else "is not a PDF, PNG, JPEG or TIFF"
        raise FormatError(f"{name}: {cause}; give one of those formats, uncompressed")
    return True
