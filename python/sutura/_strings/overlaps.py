"""All-pairs suffix-prefix matches."""

from typing import TYPE_CHECKING

from sutura._arguments import whole_number
from sutura._errors import ArgumentError, warn
from sutura._native import strings as native
from sutura._native.io import Output, Source
from sutura._progress import runner
from sutura._sequences import (
    Alphabet,
    FilePath,
    Sequences,
    file_path,
    open_sequences,
    unless_auto,
    warn_if_empty,
)

if TYPE_CHECKING:
    from sutura._columns import Columns

_LABEL = "Finding overlaps"


def overlaps(
    sequences: Sequences,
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
    from sutura._columns import strands, strings

    least, run = whole_number("min_length", min_length, 1), runner(threads, _LABEL)
    records, named = _open(sequences, alphabet)
    batch, (sources, targets, lengths) = native.overlaps(records, named, least, not forward_only, run)
    warn_if_empty(records)
    names = strings(batch.names())
    return {
        "source": names[sources >> 1],
        "source_strand": strands(sources & 1),
        "target": names[targets >> 1],
        "target_strand": strands(targets & 1),
        "length": lengths,
        "source_number": sources >> 1,
        "target_number": targets >> 1,
    }


def write_overlaps(
    sequences: Sequences,
    output: FilePath,
    min_length: int = 30,
    *,
    forward_only: bool = False,
    alphabet: Alphabet = "auto",
    threads: int | None = None,
) -> None:
    """Stream what `sutura overlaps` prints, which is GFA 1."""
    least, run = whole_number("min_length", min_length, 1), runner(threads, _LABEL)
    records, named = _open(sequences, alphabet)
    with Output(file_path(output)) as lines:
        renamed = native.write_overlaps(records, named, least, not forward_only, lines, run)
    warn_if_empty(records)
    if renamed:
        warn(
            f"{records.file}: renamed {renamed:,} of {records.records:,} reads, "
            "whose names are repeated or not allowed in GFA"
        )


def _open(sequences: Sequences, alphabet: Alphabet) -> tuple[Source, str | None]:
    records, named = open_sequences(sequences, alphabet)
    if records.single:
        raise ArgumentError("one read has no other to overlap; pass a list of them, or sutura.read(path)")
    return records, unless_auto(named)
