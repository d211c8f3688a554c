"""All-pairs suffix-prefix matches."""

import warnings
from typing import TYPE_CHECKING

from sutura._arguments import whole_number
from sutura._errors import ArgumentError, InputWarning
from sutura._native import strings as native
from sutura._native.io import Output, Source
from sutura._progress import runner
from sutura._sequences import Alphabet, FilePath, Sequences, file_path, warn_if_empty
from sutura._strings.inputs import open_records

if TYPE_CHECKING:
    from sutura._index.columns import Columns

_LABEL = "Finding overlaps"


def overlaps(
    reads: Sequences,
    min_length: int = 30,
    *,
    forward_only: bool = False,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> "Columns":
    """For each ordered pair of reads, the longest proper suffix of one that is a proper prefix of the other.

    The columns are source, source_strand, target, target_strand, length, source_number and target_number.
    DNA is read on both strands, and a link is listed once, though it can be spelt from either.

        sutura.overlaps({"a": "AACCGT", "b": "CCGTGG"}, 4)  # a, +, b, +, 4, 0, 1
    """
    import numpy as np

    least, run = whole_number("min_length", min_length, 1), runner(threads, _LABEL)
    records, named = _open(reads, alphabet)
    batch, (sources, targets, lengths) = native.overlaps(records, named, least, not forward_only, run)
    warn_if_empty(records)
    names, strands = np.array(batch.names(), dtype=object), np.array(["+", "-"])
    return {
        "source": names[sources >> 1],
        "source_strand": strands[sources & 1],
        "target": names[targets >> 1],
        "target_strand": strands[targets & 1],
        "length": lengths,
        "source_number": sources >> 1,
        "target_number": targets >> 1,
    }


def write_overlaps(
    reads: Sequences,
    output: FilePath,
    min_length: int = 30,
    *,
    forward_only: bool = False,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> None:
    """Stream what `sutura overlaps` prints, which is GFA 1."""
    least, run = whole_number("min_length", min_length, 1), runner(threads, _LABEL)
    records, named = _open(reads, alphabet)
    with Output(file_path(output)) as lines:
        renamed = native.write_overlaps(records, named, least, not forward_only, lines, run)
    warn_if_empty(records)
    if renamed:
        warnings.warn(
            f"{records.file}: renamed {renamed:,} of {records.records:,} reads, "
            "whose names are repeated or not allowed in GFA",
            InputWarning,
            stacklevel=2,
        )


def _open(reads: Sequences, alphabet: Alphabet) -> tuple[Source, str | None]:
    records, named = open_records(reads, alphabet, "reads")
    if records.single:
        raise ArgumentError("one read has no other to overlap; pass a list of them, or sutura.read(path)")
    return records, named
