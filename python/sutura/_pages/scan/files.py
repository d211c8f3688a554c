"""Reads PNG, JPEG and TIFF files as upright pictures on white, at a resolution that suits OCR."""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, NamedTuple

import numpy as np

from sutura._errors import Error, FormatError
from sutura._pages import pictures, raster
from sutura._pages.arrays import Pixels
from sutura._pages.extra import Image, ImageFilter, ImageOps, UnidentifiedImageError
from sutura._pages.model import LONGEST_SIDE, MOST_PIXELS, POINTS_AN_INCH

MAGICS = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
USUAL_DPI = 300
# Screens' resolutions are what programs write when they know none. No page is this many inches long.
_SCREEN_DPI, _LONGEST_INCHES = 100, 20
_LONGEST_PIXELS = 32000
_ORIENTATION, _SUBFILE_TYPE = 0x112, 254


class Scan(NamedTuple):
    """A picture of a page, in greys or RGB. `where` names it in messages, and `size` is in points."""

    where: str
    pixels: Pixels
    dpi: float
    size: tuple[float, float]


def check_pixels(where: str, width: int, height: int) -> None:
    if width * height > MOST_PIXELS:
        raise FormatError(
            f"{where}: has a picture of {width:,} by {height:,} pixels, "
            f"over the limit of {MOST_PIXELS:,}; scale it down"
        )


class Scans:
    """The pages of one file. Only a TIFF has several."""

    def __init__(self, name: str, file: BinaryIO, dpi: float | None) -> None:
        self._name, self._dpi, self._frames = name, dpi, list[int]()
        with self._decoding():
            self._image = image = Image.open(file, formats=["PNG", "JPEG", "TIFF"])
            for frame in range(getattr(image, "n_frames", 1) if image.format == "TIFF" else 1):
                image.seek(frame)
                check_pixels(name, *image.size)
                is_thumbnail = frame and getattr(image, "tag_v2", {}).get(_SUBFILE_TYPE, 0) & 1
                self._frames += [] if is_thumbnail else [frame]
        self.count = len(self._frames)

    def page(self, number: int) -> Scan:
        where = self._name if self.count == 1 else f"{self._name}: page {number + 1}"
        with self._decoding():
            self._image.seek(self._frames[number])
            across, down = self._resolution()
            if self._image.getexif().get(_ORIENTATION) in (5, 6, 7, 8):
                across, down = down, across
            image = _on_white(ImageOps.exif_transpose(self._image))
        size = image.width * POINTS_AN_INCH / across, image.height * POINTS_AN_INCH / down
        if not 1 <= min(size) <= max(size) <= LONGEST_SIDE:
            raise FormatError(f"{where}: a side must be from 1 to {LONGEST_SIDE:,} pt; give its true dpi")
        dpi = max(across, down)
        if dpi > 1.5 * USUAL_DPI:
            dpi /= round(dpi / USUAL_DPI)
        elif dpi < 0.6 * USUAL_DPI and image.width * image.height < MOST_PIXELS / 16:
            dpi *= min(round(USUAL_DPI / dpi), 3)
        limits = _LONGEST_PIXELS / max(size), (MOST_PIXELS / 1.01 / size[0] / size[1]) ** 0.5
        dpi = round(min(dpi, POINTS_AN_INCH * min(limits)), 2)
        width, height = (max(round(side * dpi / POINTS_AN_INCH), 1) for side in size)
        image = image.resize((width, height), Image.Resampling.LANCZOS)
        if (growth := dpi / max(across, down)) > 1.5:
            # Or thin strokes would be too pale to count as ink.
            image = image.filter(ImageFilter.UnsharpMask(0.8 * growth, 150, 0))
        return Scan(where, pictures.simplest(np.asarray(image)), dpi, size)

    def _resolution(self) -> tuple[float, float]:
        if self._dpi:
            return self._dpi, self._dpi
        across, down = (float(dpi) for dpi in self._image.info.get("dpi", (0, 0)))
        is_default = max(across, down) < _SCREEN_DPI and max(self._image.size) > _LONGEST_INCHES * across
        if is_default or not (10 <= across <= 10_000 and 10 <= down <= 10_000):
            return USUAL_DPI, USUAL_DPI
        # PNG counts pixels a metre.
        return round(across, 1), round(down, 1)

    @contextmanager
    def _decoding(self) -> Iterator[None]:
        try:
            # Pillow warns of metadata that is not used here, and of sizes that are checked here.
            # Two threads that swapped the filters at once would leave all warnings off, hence the lock.
            with raster.PDFIUM, warnings.catch_warnings(action="ignore"):
                yield
        except Error:
            raise
        except Image.DecompressionBombError:
            raise FormatError(
                f"{self._name}: has a picture over the limit of {MOST_PIXELS:,} pixels; scale it down"
            ) from None
        except (OSError, EOFError, SyntaxError, ValueError, TypeError, KeyError, struct.error) as error:
            cause = "" if isinstance(error, UnidentifiedImageError) else f" ({error})"
            raise FormatError(f"{self._name}: the picture is broken{cause}; get or save it again") from None


def _on_white(image: Image.Image) -> Image.Image:
    """In greys or RGB of eight bits."""
    if image.mode.startswith(("I", "F")):
        levels = np.asarray(image, np.float32)
        white = next(most for most in (1, 255, 65535, np.inf) if not levels.max() > most)
        return Image.fromarray(
            np.rint(np.nan_to_num(levels).clip(0) * (255 / min(white, levels.max() + 65535))).astype(np.uint8)
        )
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("L" if image.mode in ("1", "L") else "RGB")
