"""The pipelines for records of bytes, which the command and the functions share. They need no NumPy."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from sutura._errors import ArgumentError, FormatError
from sutura._native.io import Source
from sutura._native.suffix import Coded, Collector
from sutura._paths import check_inputs
from sutura._progress import runner
from sutura._sequences import (
    Alphabet,
    SequenceFile,
    Sequences,
    named_alphabet,
    source,
    unless_auto,
    warn_if_empty,
)

Method: TypeAlias = Literal["sais", "partition"]

DOLLAR = ord("$")
_LABEL = "data"


def collect(
    inputs: Sequence[Sequences],
    alphabet: Alphabet,
    both_strands: bool,
    threads: int | None,
    marker: int | None = None,
    one_line: bool = False,
) -> Coded:
    """All the records as one collection. With a `marker`, refuse those whose BWT could not be written."""
    check_inputs(file for file in inputs if isinstance(file, SequenceFile))
    collector = Collector(unless_auto(named_alphabet(alphabet, inputs)), marker, one_line)
    for sequences in inputs:
        records = source(sequences, _LABEL)
        collector.add(records, runner(threads, f"Reading {records.file}"))
        warn_if_empty(records)
    text = collector.finish(bool(both_strands), runner(threads, "Reading"))
    if text.alphabet == "dna" and marker is not None and marker in b"ACGTN":
        raise ArgumentError(f"the end marker cannot be {chr(marker)!r}, which is a letter of DNA")
    return text


def transform(text: Coded, method: Method, threads: int | None) -> None:
    """Turn a collection into its BWT."""
    if method == "sais":
        text.transform(runner(threads, "Sorting"))
    elif text.alphabet == "dna":
        text.partition(runner(threads, "Inserting pieces"))
    else:
        raise ArgumentError(f"the method partition is for DNA, and the alphabet is {text.alphabet}; use sais")


def invert(bwt: SequenceFile | bytes, alphabet: Alphabet, marker: int, threads: int | None) -> Coded:
    """The collection of a BWT. A file holds it as one line."""
    named = unless_auto(named_alphabet(alphabet, [bwt]))
    whole = Source.open(bwt.path, raw=True) if isinstance(bwt, SequenceFile) else source(bwt, _LABEL)
    try:
        text = Coded.of_bwt(whole, named, marker, whole.is_file, runner(threads, f"Reading {whole.file}"))
        text.invert(runner(threads, "Inverting"))
    except FormatError as error:
        if not whole.is_file or str(error).startswith(f"{whole.file}: "):
            raise
        raise FormatError(f"{whole.file}: {error}") from None
    return text
