"""`compress`."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, Literal, NamedTuple

from sutura._archive.inputs import named
from sutura._arguments import one_of, whole_number
from sutura._errors import ArgumentError
from sutura._memory import size
from sutura._native import archive as native
from sutura._native.io import Output
from sutura._paths import check_inputs, identity, protect
from sutura._progress import runner
from sutura._sequences import FilePath, file_path

# Nothing shorter is sure to be found in a dictionary.
_SHORTEST_SAMPLE = 64


class Choices(NamedTuple):
    """What the kernel takes. None leaves a choice to it."""

    codec: str = "rlz"
    reference: str | None = None
    dictionary: str | None = None
    dictionary_size: int | None = None
    sample_length: int | None = None
    sample_count: int | None = None


def compress(
    *inputs: FilePath | Mapping[str, Any],
    output: FilePath,
    codec: Literal["rlz", "huffman", "shannon", "vitter"] = "rlz",
    reference: FilePath | None = None,
    dictionary: Literal["auto", "grown", "samples", "superstring"] = "auto",
    dictionary_size: int | str | None = None,
    sample_length: int | None = None,
    sample_count: int | None = None,
    threads: int | None = None,
) -> None:
    """Write an archive that gives each input back byte for byte, and any part of it without the rest.

    An input is a path, `-` for standard input, or a dict from names to bytes or to `Path`s. With `rlz` the
    dictionary starts from `reference`, or is of the kind `dictionary`, and takes `dictionary_size` bytes
    at most. Whatever is left open is chosen by trial. The other codecs code each byte on its own.

        sutura.compress("a.fa", "b.fa", output="genomes.sut")
        sutura.open("genomes.sut").extract("chr1", 100, 200, file="b.fa")
    """
    choices = checked(codec, reference, dictionary, dictionary_size, sample_length, sample_count)
    if choices.reference is not None:
        protect(identity(choices.reference), "the reference", file_path(output))
    with Output(file_path(output)) as sink:
        write(inputs, choices, sink, threads)


def checked(
    codec: str,
    reference: FilePath | None,
    dictionary: str,
    dictionary_size: int | str | None,
    sample_length: int | None,
    sample_count: int | None,
) -> Choices:
    """The choices, unless one is invalid or would have no effect."""
    one_of("dictionary", dictionary, ("auto", "grown", "samples", "superstring"))
    choices = Choices(
        one_of("codec", codec, ("rlz", "huffman", "shannon", "vitter")),
        None if reference is None else file_path(reference),
        None if dictionary == "auto" else dictionary,
        None if dictionary_size is None else size("dictionary_size", dictionary_size),
        None if sample_length is None else whole_number("sample_length", sample_length, _SHORTEST_SAMPLE),
        None if sample_count is None else whole_number("sample_count", sample_count, 1),
    )
    sizes_samples = sample_length is not None or sample_count is not None
    if codec != "rlz" and choices != Choices(codec):
        raise ArgumentError(f"the codec {codec} has no dictionary; drop the options for one, or use rlz")
    if reference is not None and (sizes_samples or dictionary != "auto"):
        raise ArgumentError("a reference is the dictionary; drop it, or the options that choose another")
    if dictionary == "grown" and sizes_samples:
        raise ArgumentError("a grown dictionary has no samples; choose samples or superstring")
    return choices


def write(inputs: Sequence[Any], choices: Choices, output: Output, threads: int | None) -> None:
    """Compress to an output that is already open."""
    items = list(chain.from_iterable(named(inputs)))
    if not items:
        raise ArgumentError("there is nothing to compress; give at least one file")
    check_inputs([choices.reference, *(origin for _, origin in items)])
    native.write(None, items, choices, output, runner(threads, "Compressing"))
