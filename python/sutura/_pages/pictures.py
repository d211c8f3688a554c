"""Pictures in shades or colours, which are kept as WebP."""

import io
from collections.abc import Iterator

import numpy as np

from sutura._pages.arrays import Pixels
from sutura._pages.extra import Image, WebPImagePlugin
from sutura._pages.model import Box, Picture
from sutura._pages.stored.records import DamageError, ensure

_QUALITY = 50
_LONGEST_SIDE = 8192


def encode(pixels: Pixels, box: Box, quality: int = _QUALITY) -> Iterator[Picture]:
    """The picture that fills `box`, in tiles if it is very large."""
    height, width = pixels.shape[:2]
    scale = np.tile([(box[2] - box[0]) / width, (box[3] - box[1]) / height], 2)
    for top in range(0, height, _LONGEST_SIDE):
        for left in range(0, width, _LONGEST_SIDE):
            tile = Image.fromarray(pixels[top : top + _LONGEST_SIDE, left : left + _LONGEST_SIDE])
            coded = [_webp(tile, quality=quality, method=6 if tile.width * tile.height < 1 << 20 else 4)]
            if tile.getcolors(64):
                coded.append(_webp(tile, lossless=True))
            sides = np.array([left, top, left + tile.width, top + tile.height]) * scale + np.tile(box[:2], 2)
            yield Picture(tuple(sides.tolist()), min(coded, key=len))


def _webp(image: Image.Image, **options: object) -> bytes:
    data = io.BytesIO()
    image.save(data, "WEBP", **options)
    return data.getvalue()


def decode(webp: bytes) -> Pixels:
    """Rows of RGB, or of greys if it has no colour."""
    try:
        # `Image.open` would warn of a large one, and warnings cannot be silenced for one thread alone.
        with WebPImagePlugin.WebPImageFile(io.BytesIO(webp)) as image:
            ensure(max(image.size) <= _LONGEST_SIDE)
            return simplest(np.asarray(image.convert("RGB")))
    except (OSError, EOFError, SyntaxError, ValueError):
        raise DamageError from None


def simplest(pixels: Pixels) -> Pixels:
    """One channel, if all three are the same."""
    is_grey = pixels.ndim == 3 and all(np.array_equal(pixels[..., 0], pixels[..., other]) for other in (1, 2))
    return np.ascontiguousarray(pixels[..., 0]) if is_grey else pixels
