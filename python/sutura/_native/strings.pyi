import numpy as np
from numpy.typing import NDArray

from sutura._native import Runner
from sutura._native.io import Batch, Output, Source
from sutura._strings.repeats import Request

__all__ = ["count_squares", "overlaps", "repeats", "write_overlaps", "write_repeats"]

def repeats(request: Request, squares: bool) -> tuple[Batch, list[NDArray[np.int64]]]: ...
def count_squares(request: Request) -> NDArray[np.int64]: ...
def write_repeats(request: Request, output: Output) -> None: ...
def overlaps(
    reads: Source, alphabet: str | None, min_length: int, both_strands: bool, runner: Runner
) -> tuple[Batch, list[NDArray[np.int64]]]: ...
def write_overlaps(
    reads: Source, alphabet: str | None, min_length: int, both_strands: bool, output: Output, runner: Runner
) -> int: ...
