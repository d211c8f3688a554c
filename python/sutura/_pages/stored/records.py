"""A record is a series of numbers, byte strings and coded columns, which is read as it was written."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from sutura._native import pages as native
from sutura._native.coding import BoxCode
from sutura._pages.arrays import Floats, Ints, bounds, code_points, ints
from sutura._pages.model import MOST_ITEMS

# What is regular takes next to no bits, so a few forged bytes could ask for minutes and gigabytes. A record
# is therefore padded to a byte for this many values, or pixels.
VALUES_A_BYTE, PIXELS_A_VALUE = 256, 64


class DamageError(Exception):
    """A record contradicts itself. Whoever knows the file's name makes a `FormatError` of this."""


def ensure(holds: object) -> None:
    if not holds:
        raise DamageError


def within(values: Ints, least: int, limit: int) -> Ints:
    """`values`, if all are from `least` to just below `limit`."""
    ensure(not values.size or (least <= values.min() and values.max() < limit))
    return values


class Writer:
    def __init__(self) -> None:
        self._data, self._values = bytearray(), 0

    def charge(self, values: int) -> None:
        self._values += values

    def finish(self) -> bytes:
        return bytes(self._data).ljust(-(-self._values // VALUES_A_BYTE), b"\0")

    def number(self, number: int) -> None:
        while number >= 0x80:
            self._data.append(number & 0x7F | 0x80)
            number >>= 7
        self._data.append(number)

    def blob(self, data: bytes) -> None:
        self.number(len(data))
        self._data += data

    def column(self, values: ArrayLike, *hints: ArrayLike) -> None:
        """Its length is not stored. A hint is a column that the reader will have by then."""
        self.charge(len(column := ints(values)))
        self.blob(native.encode_column(column, [ints(hint) for hint in hints]))

    def table(self, rows: Sequence[Sequence[int]] | Ints, width: int) -> None:
        """Each column has the one before it as its hint."""
        columns = ints(rows).reshape(-1, width).T
        self.number(len(rows))
        for at, column in enumerate(columns):
            self.column(column, *columns[max(at - 1, 0) : at])

    def strings(self, strings: Sequence[str]) -> None:
        self.column([len(string) for string in strings])
        self.column(code_points("".join(strings)))


class Reader:
    def __init__(self, data: bytes) -> None:
        self._data, self._at, self._values = data, 0, 0

    def charge(self, values: int) -> None:
        """Comes before the work, which must be in proportion to the record's size."""
        self.expect(values)
        self._values += values

    def expect(self, values: int) -> None:
        ensure(self._values + values <= VALUES_A_BYTE * len(self._data))

    def number(self, limit: int = MOST_ITEMS + 1) -> int:
        number = 0
        for place, byte in enumerate(self._data[self._at : self._at + 9]):
            number |= (byte & 0x7F) << 7 * place
            if byte < 0x80:
                self._at += place + 1
                ensure(number < limit)
                return number
        raise DamageError

    def blob(self) -> bytes:
        size = self.number(len(self._data))
        self._at += size
        ensure(self._at <= len(self._data))
        return self._data[self._at - size : self._at]

    def column(self, count: int, *hints: ArrayLike) -> Ints:
        ensure(count <= 2 * MOST_ITEMS + 1)
        self.charge(int(count))
        return native.decode_column(self.blob(), count, [ints(hint) for hint in hints])

    def sizes(self, count: int, *hints: ArrayLike, least: int = 0) -> Ints:
        """A column of the sizes of groups, as their bounds. Each item has a value in the record."""
        limits = bounds(within(self.column(count, *hints), least, MOST_ITEMS + 1))
        ensure(limits[-1] <= MOST_ITEMS)
        self.expect(int(limits[-1]))
        return limits

    def table(self, width: int) -> Ints:
        count, columns = self.number(), list[Ints]()
        for _ in range(width):
            columns.append(self.column(count, *columns[-1:]))
        return np.stack(columns, axis=1)

    def strings(self, count: int) -> list[str]:
        limits = self.sizes(count)
        return cut_text(self.column(limits[-1]), limits)

    def boxes(self, code: BoxCode, count: int) -> Floats:
        numbers = code.decode(self.blob(), count)
        if numbers is None:
            raise DamageError
        ensure(np.abs(numbers).max(initial=0) < 1 << 24)
        return numbers.reshape(-1, 4)

    def end(self) -> None:
        ensure(self._data[self._at :] == bytes(max(-(-self._values // VALUES_A_BYTE) - self._at, 0)))


def cut_text(points: Ints, limits: Ints) -> list[str]:
    """The strings of which these are the code points and the bounds."""
    try:
        text = within(points, 0, 0x110000).astype("<u4").tobytes().decode("utf-32-le")
    except UnicodeDecodeError:
        raise DamageError from None
    return [text[start:end] for start, end in zip(limits[:-1].tolist(), limits[1:].tolist(), strict=True)]
