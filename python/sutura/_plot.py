"""What every plot shares: the check for matplotlib, the formats and the colours."""

import io
import warnings
from pathlib import PurePath

from sutura._errors import ArgumentError, missing_extra

try:
    from matplotlib import rc_context
    from matplotlib.figure import Figure
except ImportError:
    raise missing_extra("plot", "a plot needs matplotlib") from None

# These stay apart for colour-blind readers.
BLUE, VERMILION = "#0072b2", "#d55e00"
DPI = 150
_FORMATS = ("png", "pdf", "svg")


def picture_format(path: str) -> str:
    """The format that a file's name asks for."""
    suffix = PurePath(path).suffix.lower().lstrip(".") or "png"
    if suffix not in _FORMATS:
        raise ArgumentError(
            f"{path}: a plot cannot be written as {suffix}; end the name in .png, .pdf or .svg"
        )
    return suffix


def figure(width: float, height: float) -> Figure:
    """An empty figure of so many inches."""
    return Figure(figsize=(width, height), dpi=DPI, layout="constrained")


def encoded(drawn: Figure, image_format: str) -> bytes:
    """The bytes of the picture file."""
    picture = io.BytesIO()
    # Drawn whole, a path of many long lines overflows the rasteriser.
    with warnings.catch_warnings(), rc_context({"agg.path.chunksize": 900}):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        drawn.savefig(picture, format=image_format)
    return picture.getvalue()
