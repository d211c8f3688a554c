"""Finds records by name, and reads regions as `samtools faidx` does."""

import re
from collections.abc import Iterable
from typing import Any, Protocol

from sutura._arguments import whole_number
from sutura._errors import ArgumentError, ArgumentTypeError, RangeError, UnknownNameError, warn
from sutura._native import Runner
from sutura._native.io import Output
from sutura._progress import runner
from sutura._sequences import FilePath, file_path

_SPAN = re.compile(r"([\d,]{0,40})(?:-([\d,]{0,40}))?", re.ASCII)


class Records(Protocol):
    """The records of an index or of an archive."""

    @property
    def file(self) -> str: ...
    @property
    def record_count(self) -> int: ...
    def record(self, number: int, /) -> tuple[str, int]: ...
    def find_record(self, name: bytes, /) -> tuple[int | None, int]: ...
    def write_regions(
        self, regions: list[tuple[bytes, int, int, int]], output: Output, runner: Runner, /
    ) -> None: ...


def _offset(name: str, value: Any) -> int:
    """A position, which is out of range if it is negative."""
    try:
        return whole_number(name, value, 0)
    except ArgumentError as negative:
        raise RangeError(str(negative)) from None


def span(records: Records, record: Any, start: Any, end: Any) -> tuple[int, int, int]:
    """The arguments of `extract` as numbers. A record is given by name or by number."""
    number = _record_named(records, record) if isinstance(record, str) else _offset("record", record)
    if number >= records.record_count:
        raise RangeError(f"{records.file}: has {records.record_count} records, so none is number {number}")
    return number, _offset("start", start), records.record(number)[1] if end is None else _offset("end", end)


def write(
    records: Records, regions: str | Iterable[str], output: FilePath, must_overlap: bool, threads: int | None
) -> None:
    """Write one region or several as FASTA. With `must_overlap`, none may start past its record's end."""
    listed = regions if isinstance(regions, Iterable) and not isinstance(regions, str) else [regions]
    parsed = [(_parse(records, region, must_overlap), region) for region in listed]
    with Output(file_path(output)) as lines:
        headed = [(encoded(region), *place) for place, region in parsed]
        records.write_regions(headed, lines, runner(threads, "Extracting"))


def encoded(name: str) -> bytes:
    """The bytes that `name` had in its file."""
    try:
        return name.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        raise ArgumentError(f"{name!r} is no valid text, so it cannot be a name") from None


def _record_named(records: Records, name: str) -> int:
    """The number of the first record called `name`."""
    number, namesakes = records.find_record(encoded(name))
    if number is None:
        hint = f", such as {records.record(0)[0]!r}" if records.record_count else ""
        raise UnknownNameError(
            f"{records.file}: has no record called {name!r}; give a name that it has{hint}"
        )
    if namesakes > 1:
        message = f"{records.file}: {namesakes} records are called {name!r}, so the first is taken"
        warn(message)
    return number


def _parse(records: Records, region: str, must_overlap: bool) -> tuple[int, int, int]:
    """The record, start and end of `name`, `name:first` or `name:first-last`, which count from 1.

    A record's whole name wins over reading its end as positions. `{name}:first-last` overrides that.
    """
    if not isinstance(region, str):
        raise ArgumentTypeError(f"a region must be str, not {type(region).__name__}")
    name, place = region, ""
    if not records.find_record(encoded(region))[1]:
        if braced := re.fullmatch(r"\{(.*)\}(?::(.*))?", region):
            name, place = braced[1], braced[2] or ""
        elif ":" in region:
            name, _, place = region.rpartition(":")
    record = _record_named(records, name)
    length = records.record(record)[1]
    if not (bounds := _SPAN.fullmatch(place)):
        raise ArgumentError(f"{region!r} is not a region; write name or name:first-last")
    first, last = (int(digits) if (digits := text.replace(",", "")) else None for text in bounds.groups(""))
    if last is not None and last < (first or 1):
        raise ArgumentError(f"the region {region!r} ends before it starts; positions count from 1")
    if must_overlap and (first or 0) > length:
        raise RangeError(f"{records.file}: {region!r} is out of range; {name} has positions 1-{length}")
    if max(first or 0, last or 0) > length:
        warn(f"{region!r} is cut short, as its record ends at {length}")
    return record, min(max(first or 1, 1) - 1, length), length if last is None else min(last, length)
