"""From a PDF's spaces to ours, in which a page is upright and y points down."""

from ctypes import c_double, c_uint
from typing import Any, NamedTuple, Self

from sutura._pages.extra import raw
from sutura._pages.model import Box


class Matrix(NamedTuple):
    """Takes (x, y) to (ax + cy + e, bx + dy + f)."""

    a: float
    b: float
    c: float
    d: float
    e: float = 0
    f: float = 0

    @classmethod
    def of(cls, matrix: Any) -> Self:
        return cls(matrix.a, matrix.b, matrix.c, matrix.d, matrix.e, matrix.f)

    @classmethod
    def of_page(cls, page: Any) -> Self:
        """It undoes the page's cropping and rotation."""
        x, y, corners = c_double(), c_double(), []
        for corner in (0, 0), (1, 0), (0, 1):
            raw.FPDF_DeviceToPage(page, 0, 0, 1, 1, 0, *corner, x, y)
            corners.append((x.value, y.value))
        (left, top), across, down = corners
        width, height = page.get_size()
        a, c = (round((end - start) / width) for start, end in zip(corners[0], across, strict=True))
        b, d = (round((end - start) / height) for start, end in zip(corners[0], down, strict=True))
        return cls(a, b, c, d, -a * left - c * top, -b * left - d * top)

    def point(self, x: float, y: float) -> tuple[float, float]:
        return self.a * x + self.c * y + self.e, self.b * x + self.d * y + self.f

    def box(self, x0: float, y0: float, x1: float, y1: float) -> Box:
        """The box around a box's image."""
        xs, ys = zip(*(self.point(x, y) for x in (x0, x1) for y in (y0, y1)), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def then(self, outer: "Matrix") -> "Matrix":
        turn = Matrix(*outer[:4])
        return Matrix(*turn.point(self.a, self.b), *turn.point(self.c, self.d), *outer.point(self.e, self.f))


def colour(getter: Any, item: Any) -> int:
    """An object's fill or stroke colour, or black if it has none."""
    red, green, blue, alpha = c_uint(), c_uint(), c_uint(), c_uint(255)
    getter(item, red, green, blue, alpha)
    return (255 - alpha.value & 255) << 24 | red.value << 16 | green.value << 8 | blue.value
