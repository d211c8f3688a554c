from collections.abc import Sequence
from typing import ClassVar, Self, final

import numpy as np
from numpy.typing import NDArray

from .io import Container

__all__ = [
    "Matcher",
    "assemble",
    "decode_bitmaps",
    "decode_column",
    "encode_bitmaps",
    "encode_column",
    "label",
    "part",
    "polygons",
]

@final
class Matcher:
    LARGEST: ClassVar[int]
    def __new__(cls) -> Self: ...
    def add(
        self, ink: NDArray[np.bool_], text: int, fringes: tuple[int, int, int]
    ) -> tuple[int, int, int]: ...
    def averages(self) -> list[tuple[NDArray[np.bool_], int]]: ...

def assemble(kind: str, sections: Sequence[tuple[str, bytes]]) -> bytes: ...
def part(container: Container, name: str, start: int, end: int) -> bytes: ...
def encode_column(values: NDArray[np.int64], hints: Sequence[NDArray[np.int64]]) -> bytes: ...
def decode_column(data: bytes, count: int, hints: Sequence[NDArray[np.int64]]) -> NDArray[np.int64]: ...
def encode_bitmaps(pixels: NDArray[np.bool_], sizes: Sequence[tuple[int, int]]) -> bytes: ...
def decode_bitmaps(data: bytes, sizes: Sequence[tuple[int, int]]) -> NDArray[np.bool_]: ...
def label(ink: NDArray[np.bool_]) -> tuple[NDArray[np.uint32], NDArray[np.int64]]: ...
def polygons(ink: NDArray[np.bool_]) -> list[list[list[int]]]: ...
