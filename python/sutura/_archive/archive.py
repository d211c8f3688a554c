"""The class `Archive`."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple, Self, SupportsIndex

from sutura import _paths, _regions
from sutura._arguments import integer
from sutura._errors import ArgumentError, ArgumentTypeError, RangeError, UnknownNameError
from sutura._native import archive as native
from sutura._native.io import Container, Output
from sutura._progress import runner
from sutura._sequences import FilePath, file_path
from sutura._stored import Stored


class _File(NamedTuple):
    number: int
    start: int
    end: int


class Archive(Stored):
    """Compressed files, any part of which can be read. `sutura.compress` writes one, `sutura.open` opens it.

    Without `file`, positions count through all the files end to end, and records are sought in all of them.
    """

    _NAME, _MAKERS = "the archive", "sutura.compress and sutura.open"
    _native: native.Archive
    _files: dict[str, _File]
    _listed: dict[str | None, native.Records]
    _identity: tuple[int, int] | None

    @classmethod
    def _from_container(cls, container: Container, threads: int | None = None) -> Self:
        archive = cls._wrap(native.Archive(container))
        files = enumerate(archive._native.files())
        archive._files = {os.fsdecode(name): _File(number, *span) for number, (name, *span) in files}
        archive._listed = {}
        archive._identity = _paths.identity("-" if container.file == "standard input" else container.file)
        return archive

    def __getstate__(self) -> bytes:
        return self._native.container.to_bytes()

    def __repr__(self) -> str:
        return f"<sutura.Archive of {len(self._files):,} files, {self._native.size:,} bytes, {self.codec}>"

    @property
    def codec(self) -> str:
        """How it was compressed."""
        return self._native.codec

    @property
    def files(self) -> dict[str, int]:
        """The name and size of each file, in order."""
        return {name: file.end - file.start for name, file in self._files.items()}

    def records(self, file: str | None = None) -> list[tuple[str, int]]:
        """The name and length of each FASTA record, in order."""
        records = self._records(file)
        return [records.record(number) for number in range(records.record_count)]

    def read(
        self, start: int = 0, end: int | None = None, *, file: str | None = None, threads: int | None = None
    ) -> bytes:
        """The original bytes from `start` to `end`."""
        return self._native.read(*self._span(start, end, file), runner(threads, "Extracting"))

    def extract(
        self,
        record: str | SupportsIndex,
        start: int = 0,
        end: int | None = None,
        *,
        file: str | None = None,
        threads: int | None = None,
    ) -> str:
        """The letters of a FASTA record, given by name or number, as its file has them."""
        records = self._some_records(file)
        return records.extract(*_regions.span(records, record, start, end), runner(threads, "Extracting"))

    def write_bytes(
        self,
        output: FilePath,
        start: int = 0,
        end: int | None = None,
        *,
        file: str | None = None,
        threads: int | None = None,
    ) -> None:
        """Stream what `read` returns to the file `output`, or to standard output for `-`."""
        span = self._span(start, end, file)
        with Output(self._output(output)) as sink:
            self._native.write(*span, sink, runner(threads, f"Writing {sink.file}"))

    def write_regions(
        self,
        regions: str | Iterable[str],
        output: FilePath,
        *,
        file: str | None = None,
        threads: int | None = None,
    ) -> None:
        """Write regions as FASTA. As in `samtools faidx`, each is `name` or `name:first-last`, from 1."""
        _regions.write(self._some_records(file), regions, self._output(output), True, threads)

    @property
    def _label(self) -> str:
        return self._native.container.file

    def _output(self, output: FilePath) -> str:
        """The path of an output, unless it is the archive's own."""
        _paths.protect(self._identity, "the archive itself", path := file_path(output))
        return path

    def _restore(self, file: str, place: str, threads: int | None) -> None:
        """Write one file of many, for which waiting for the disk would take most of the time."""
        with Output(place) as sink:
            self._native.write(*self._span(0, None, file), sink, runner(threads, f"Writing {sink.file}"))
            sink.commit_quickly()

    def _file(self, name: str) -> _File:
        if not isinstance(name, str):
            raise ArgumentTypeError(f"file must be str, not {type(name).__name__}")
        if name not in self._files:
            hint = f", such as {next(iter(self._files))!r}" if self._files else ""
            raise UnknownNameError(f"{self._label}: has no file called {name!r}; give one that it has{hint}")
        return self._files[name]

    def _span(self, start: Any, end: Any, file: str | None) -> tuple[int, int]:
        """Positions in one file or in all, as positions in all."""
        _, first, last = (0, 0, self._native.size) if file is None else self._file(file)
        start, end = integer("start", start), last - first if end is None else integer("end", end)
        if not 0 <= start <= end <= last - first:
            holder = "has" if file is None else f"{file} has"
            raise RangeError(f"{self._label}: {holder} bytes 0:{last - first}, not {start}:{end}")
        return first + start, first + end

    def _records(self, file: str | None) -> native.Records:
        first, count = (0, len(self._files)) if file is None else (self._file(file).number, 1)
        if file not in self._listed:
            self._listed[file] = self._native.records(first, first + count, runner(None, "Listing records"))
        return self._listed[file]

    def _some_records(self, file: str | None) -> native.Records:
        records = self._records(file)
        if not records.record_count:
            raise ArgumentError(
                f"{self._label}: {f'{file} ' if file else ''}has no records, which takes the codec rlz and "
                "FASTA that is neither compressed nor UTF-16; ask for a range of bytes"
            )
        return records

    def _statistics(self, threads: int | None) -> dict[str, Any]:
        archive = self._native
        archive.write(0, archive.size, None, runner(threads, f"Checking {self._label}"))
        facts: dict[str, Any] = {"codec": self.codec, "original_bytes": archive.size}
        facts["records"] = self._records(None).record_count
        for stream, (kind, size, length, count) in zip(("text", "base"), archive.dictionaries(), strict=True):
            if size:
                facts |= {f"{stream}_dictionary": kind, f"{stream}_dictionary_bytes": size}
            if count:
                facts |= {f"{stream}_sample_length": length, f"{stream}_sample_count": count}
        facts["files"] = [{"name": name, "bytes": size} for name, size in self.files.items()]
        facts["tapes"] = {name.replace(" ", "_"): size for name, size in archive.tapes() if size}
        return facts
