"""What `sutura bwt` writes. Only the LCP array needs NumPy."""

from collections.abc import Sequence
from contextlib import ExitStack

from sutura._errors import warn
from sutura._native.io import Output
from sutura._progress import runner
from sutura._sequences import SequenceFile
from sutura._suffix import records
from sutura._suffix.records import DOLLAR, Method


def write_bwt(
    files: Sequence[SequenceFile],
    output: str,
    method: Method,
    both_strands: bool,
    lcp: str | None,
    threads: int | None,
) -> None:
    """Write the BWT of all the records as one line, and its LCP array to the NumPy file `lcp`."""
    with ExitStack() as outputs:
        line = outputs.enter_context(Output(output))
        array = None if lcp is None else outputs.enter_context(Output(lcp))
        text = records.collect(files, "auto", both_strands, threads, DOLLAR, one_line=True)
        if array is None:
            records.transform(text, method, threads)
        else:
            import numpy as np

            np.save(array, text.transform_with_lcp(runner(threads, "Sorting")))
        if text:
            text.spell(DOLLAR, runner(threads, "Writing")).write(line)
            line.write(b"\n")


def write_inverse(files: Sequence[SequenceFile], output: str, threads: int | None) -> None:
    """Write the records of the BWT in each file, one a line."""
    with Output(output) as lines:
        for file in files:
            text = records.invert(file, "auto", DOLLAR, threads)
            if not text:
                warn(f"{file.path}: holds no records")
            text.spell(ord("\n"), runner(threads, "Writing")).write(lines)
