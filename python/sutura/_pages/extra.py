"""The packages of the extra `pages`. Searching an archive needs none of them."""

from sutura._errors import missing_extra

try:
    import pypdfium2
    import pypdfium2.raw as raw
    from PIL import Image, ImageFilter, ImageOps, UnidentifiedImageError, WebPImagePlugin
except ImportError:
    raise missing_extra("pages", "packing and drawing pages needs pypdfium2 and Pillow") from None

__all__ = [
    "Image",
    "ImageFilter",
    "ImageOps",
    "UnidentifiedImageError",
    "WebPImagePlugin",
    "pypdfium2",
    "raw",
]
