"""Adds files, and the files of other archives, to an archive."""

from collections.abc import Sequence
from itertools import chain, count
from typing import Any

from sutura._archive.archive import Archive
from sutura._archive.inputs import Item, named
from sutura._archive.pack import Choices
from sutura._errors import warn
from sutura._native import archive as native
from sutura._native.io import Output
from sutura._progress import runner


def merge(opened: Sequence[Any], threads: int | None, output: Output | None) -> Archive | None:
    """If an archive comes first, it is extended. Else all is compressed anew, with the first one's codec.

    The result is written to `output` as it is made, and returned only if there is none.
    """
    first = next(given for given in opened if isinstance(given, Archive))
    base = first._native if opened[0] is first else None
    files = iter(named([given for given in opened if not isinstance(given, Archive)]))
    items: list[Item] = []
    for given in opened[1:] if base else opened:
        if isinstance(given, Archive):
            if given.codec == "rlz" and first.codec != "rlz":
                warn(
                    f"{given._label}: its files get the codec {first.codec}, under which FASTA has no records"
                )
            members = enumerate(given._native.files())
            items += [(name, (given._native, number)) for number, (name, _, _) in members]
        else:
            items += next(files)
    # Standard input has no name of its own to change.
    taken = {name for name, origin in items if origin != "-"} | {name for name, _, _ in first._native.files()}
    free = next(name for name in chain([b"stdin"], (b"stdin.%d" % n for n in count(2))) if name not in taken)
    items = [(free if origin == "-" else name, origin) for name, origin in items]
    container = native.write(base, items, Choices(first.codec), output, runner(threads, "Merging"))
    return None if container is None else Archive._from_container(container)
