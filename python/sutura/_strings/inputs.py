"""Opens sequences, and settles which alphabet they are read in."""

from sutura._errors import ArgumentError
from sutura._native.io import Source
from sutura._sequences import Alphabet, Sequences, check_alphabet, refuse_path, source


def open_records(sequences: Sequences, alphabet: Alphabet, label: str) -> tuple[Source, str | None]:
    """The records, and the alphabet that the call or its `sutura.read` names, if either does."""
    check_alphabet(alphabet)
    refuse_path(sequences, alphabet)
    records = source(sequences, label)
    named = "text" if records.format == "raw" else records.alphabet
    if alphabet == "auto":
        return records, named
    if named not in (None, alphabet):
        raise ArgumentError(f"{records.file}: is read as {named}, so its alphabet cannot be {alphabet}")
    return records, alphabet
