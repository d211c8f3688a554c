"""Changes what an archive of pages stores, and leaves its coding and its checksums valid."""

from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from unittest.mock import patch

import numpy as np

import sutura
from sutura._native import pages as native
from sutura._native.io import Container
from sutura._pages.stored import reading
from sutura._pages.stored.records import DamageError, Reader, Writer, ensure

# The fields of the directory that hold the lengths of each section's records.
_LENGTHS = dict(zip((*reading.PAGE_SECTIONS, *reading.SHAPE_SECTIONS), (7, 8, 9, 12, 15, 18), strict=True))


def sections(data):
    container = Container.from_bytes(data)
    return {name: native.part(container, name, 0, size) for name, size in container.sections}


def assemble(parts):
    return native.assemble("pages", list(parts.items()))


def opened(data):
    return sutura.PageArchive._from_container(Container.from_bytes(data, "forged.sut"))


def use(data, output):
    """The errors of ours from asking everything of an archive. Any other is raised."""
    try:
        archive = opened(data)
    except sutura.Error as error:
        return [error]
    calls = [lambda query=query: archive.search(query) for query in ("a", " b", "a-", "-", "1", "é", "o")]
    for page in range(1, min(len(archive), 4) + 1):
        calls += [
            lambda page=page: (archive.words(page), archive.text(page), archive.word_at(page, 20, 20)),
            lambda page=page: archive.image(page, dpi=min(20, 4000 / max(archive.size(page)) + 1)),
        ]
    errors = []
    for call in *calls, lambda: archive.render(output, highlight="a"), lambda: archive._statistics(1):
        try:
            call()
        except sutura.Error as error:
            errors.append(error)
    return errors


def _read_all(data, reader):
    """Reads every record through `reader((section, number), its bytes)`."""

    @contextmanager
    def record(store, name, number=None):
        yield reader((name, number or 0), store._bytes(name, number))

    with patch.object(reading.Store, "_record", record), suppress(DamageError):
        store = opened(data)._store
        for page in range(len(store.sides)):
            store.text(page), store.artwork(page)
        for bundle in range(len(store._bundles)):
            store._read_bundle(bundle)


@cache
def records(data):
    """For each section and record, its bytes and its fields: numbers, blobs and columns."""
    found = {}

    class Noting(Reader):
        def __init__(self, key, data):
            super().__init__(data)
            self.fields = []
            found[key] = data, self.fields

        def number(self, *limit):
            self.fields.append(super().number(*limit))
            return self.fields[-1]

        def blob(self):
            self.fields[-1] = super().blob()
            return self.fields[-1]

        def column(self, *how):
            self.fields[-1] = super().column(*how)
            return self.fields[-1].copy()

    _read_all(data, Noting)
    return found


def forged(data, *edits):
    """An edit is a section, a record, a field, a place in that or None for all, and the new value."""
    written = {}

    class Forging(Reader):
        """Codes each field as it is asked for, since only then are its length and its hints known."""

        def __init__(self, key, _):
            self.out = written[key] = Writer()
            self.fields = enumerate(records(data)[key][1])
            self.edits = [edit[2:] for edit in active if edit[:2] == key]

        def expect(self, values):
            """What is larger is left uncoded and unpaid for."""
            ensure(values <= 1 << 14)

        def charge(self, values):
            self.expect(values)
            self.out.charge(values)

        def values(self, count):
            at, old = next(self.fields, (-1, 0))
            values = np.resize(0 if isinstance(old, bytes) else old, count)
            for field, place, value in self.edits:
                if field == at and count:
                    values[slice(None) if place is None else place % count] = value
            return values

        def number(self, limit=reading.MOST_ITEMS + 1):
            self.out.number(number := abs(int(self.values(1)[0])))
            ensure(number < limit)
            return number

        def blob(self):
            old = next(self.fields, (-1, 0))[1]
            self.out.blob(blob := old if isinstance(old, bytes) else b"")
            return blob

        def column(self, count, *hints):
            self.expect(count)
            self.out.column(values := self.values(count), *hints)
            return values

    active = [edit for edit in edits if edit[0] != "directory"]
    _read_all(data, Forging)
    coded = {key: written[key].finish() if key in written else old for key, (old, _) in records(data).items()}
    active = [
        ("directory", 0, _LENGTHS[name], at, len(new))
        for (name, at), new in coded.items()
        if name in _LENGTHS
    ]
    active += [edit for edit in edits if edit[0] == "directory"]
    parts = sections(data)
    for name in {name for name, _ in coded}:
        parts[name] = b"".join(new for (section, _), new in coded.items() if section == name)
    with (
        patch.object(reading.Store, "_record", lambda *_: nullcontext(Forging(("directory", 0), b""))),
        suppress(DamageError),
    ):
        opened(assemble(parts))
    return assemble(parts | {"directory": written["directory", 0].finish()})
