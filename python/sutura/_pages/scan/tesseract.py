"""Runs Tesseract, and reads the hOCR that it prints."""

import os
import re
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from sutura._errors import ArgumentError, FormatError, MissingExtraError
from sutura._pages.arrays import Ints, Pixels, ints
from sutura._pages.extra import Image

_LINES = ("ocr_line", "ocr_header", "ocr_caption", "ocr_textfloat")


class Word(NamedTuple):
    """Its box is in pixels, and its confidence from 0 to 100."""

    text: str
    box: tuple[int, int, int, int]
    confidence: float

    @property
    def roomy_box(self) -> Ints:
        """Its ink may reach this far, since Tesseract has its own threshold."""
        return ints(np.add(self.box, [-2, -2, 2, 2]))


class Row(NamedTuple):
    """A line on y = `baseline` + `slope` x. Its `height` reaches from descenders to ascenders."""

    words: list[Word]
    baseline: float
    slope: float
    height: float
    is_sideways: bool


class Tesseract:
    """The program, once it is known to have the languages. `where` names the page that first needs it."""

    def __init__(self, language: str, where: str) -> None:
        program = shutil.which("tesseract")
        if program is None:
            raise MissingExtraError(
                f"{where}: has no text, and reading it takes Tesseract, which is not on PATH; install it "
                "(on Debian, `apt install tesseract-ocr`), or keep such pages as pictures with --ocr never"
            )
        listed = subprocess.run([program, "--list-langs"], stdin=subprocess.DEVNULL, capture_output=True)
        installed = listed.stdout.decode(errors="replace").splitlines()[1:]
        for wanted in language.split("+"):
            if wanted not in installed:
                raise ArgumentError(
                    f"Tesseract has no language {wanted!r}, only {', '.join(installed) or 'none at all'}; "
                    "choose among those, or install it (on Debian, as in `apt install tesseract-ocr-deu`)"
                )
        self._program, self._language = program, language

    def start(self, where: str, pixels: Pixels, dpi: float) -> "Reading":
        options = (
            "-l",
            self._language,
            "--dpi",
            str(min(max(round(dpi), 70), 2400)),
            "-c",
            "tessedit_create_hocr=1",
        )
        return Reading(where, [self._program, "stdin", "stdout", *options], pixels)


class Reading:
    """One run, which goes on beside this process."""

    def __init__(self, where: str, command: list[str], pixels: Pixels) -> None:
        self._where = where
        with ExitStack() as stack, tempfile.TemporaryFile() as picture:
            self._output, self._messages = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(2))
            is_bilevel = not ((pixels > 0) & (pixels < 255)).any()
            Image.fromarray(pixels > 0 if is_bilevel else pixels).save(picture, "PPM")
            picture.seek(0)
            # Its own threads gain little, and pages are read side by side.
            environment = {**os.environ, "OMP_THREAD_LIMIT": "1"}
            self._process = subprocess.Popen(
                command, stdin=picture, stdout=self._output, stderr=self._messages, env=environment
            )
            self._files = stack.pop_all()

    def rows(self) -> list[Row]:
        """Waits for the result."""
        try:
            status = self._process.wait()
            self._output.seek(0)
            self._messages.seek(0)
            hocr, messages = self._output.read(), self._messages.read().decode(errors="replace")
        finally:
            self.close()
        try:
            if not status:
                return _rows(hocr)
        except (ElementTree.ParseError, KeyError, ValueError) as error:
            messages = f"its output is not hOCR: {error}"
        cause = messages.strip().rpartition("\n")[2] or f"exit status {status}"
        raise FormatError(f"{self._where}: Tesseract failed ({cause}); check it, or give --ocr never")

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._files.close()


def _rows(hocr: bytes) -> list[Row]:
    rows = []
    for line in ElementTree.fromstring(re.sub(rb"[\0-\x08\x0b\x0c\x0e-\x1f]", b"", hocr)).iter():
        if line.get("class") not in _LINES:
            continue
        words = []
        for word in line:
            facts, text = _facts(word), "".join("".join(word.itertext()).split())
            left, top, right, bottom = map(int, facts["bbox"])
            if text and left < right and top < bottom:
                words.append(Word(text, (left, top, right, bottom), facts["x_wconf"][0]))
        facts = _facts(line)
        (start, high, _, low), (slope, offset) = facts["bbox"], facts.get("baseline", (0, 0))
        height = max(facts.get("x_size", [low - high])[0], 4)
        if words:
            rows.append(Row(words, low + offset - slope * start, slope, height, "textangle" in facts))
    return rows


def _facts(element: ElementTree.Element) -> dict[str, list[float]]:
    entries = (entry.split() for entry in element.get("title", "").split(";"))
    return {name: [float(value) for value in values] for name, *values in entries}
