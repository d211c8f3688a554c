"""Merges word indexes, which is their union."""

from collections.abc import Sequence

from sutura._errors import ArgumentError
from sutura._native.io import Source
from sutura._progress import runner
from sutura._sequences import Alphabet, SequenceFile, source
from sutura._words.index import WordIndex


def merge(
    inputs: Sequence[WordIndex | str | SequenceFile | Source], threads: int | None, alphabet: Alphabet
) -> WordIndex:
    """The union of the inputs, of which at least one is an index. The rest are indexed as it was."""
    indexes = [given for given in inputs if isinstance(given, WordIndex)]
    model = next((index for index in indexes if len(index)), indexes[0])
    for other in indexes:
        model._native.check_alike(other._native)
    if len(model) and alphabet not in ("auto", model.alphabet or "text"):
        raise ArgumentError(
            f"{model._label}: holds {model.alphabet or 'words'}, not {alphabet}; leave out --alphabet"
        )
    if files := [given for given in inputs if not isinstance(given, WordIndex)]:
        opened = (_fitting(given, model) for given in files)
        indexes.append(WordIndex._of_files(opened, model.kind, model.alphabet or alphabet, threads))
    # In pairs, so that no word is merged more than log n times.
    parts = [index._native for index in indexes]
    while len(parts) > 1:
        parts.append(parts.pop(0).merge(parts.pop(0), runner(threads, "Merging")))
    return WordIndex._wrap(parts[0])


def _fitting(given: str | SequenceFile | Source, model: WordIndex) -> Source:
    """Opens records that can join `model`."""
    records, file = Source.open(given) if isinstance(given, str) else source(given), model._label
    if model.kind != "circular" and not isinstance(given, SequenceFile):
        raise ArgumentError(
            f"{records.file}: looks like sequences, but {file} is a {model.kind} index; "
            f"index it first, with `sutura words build --kind {model.kind}`"
        )
    if model.alphabet and (found := records.clearly_other(model.alphabet)):
        raise ArgumentError(
            f"{records.file}: looks like {found}, but {file} holds {model.alphabet}; index it apart"
        )
    return records
