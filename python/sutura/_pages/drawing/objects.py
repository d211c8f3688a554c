"""Writes the objects of a PDF in one pass."""

import zlib
from collections.abc import Callable


def numbers(*values: float, digits: int = 3) -> str:
    """Numbers as a PDF has them, which is without exponents."""
    return " ".join(f"{value:.{digits}f}".rstrip("0").rstrip(".") for value in values)


class Objects:
    """A PDF being written. An object may be referred to as soon as it has a number."""

    def __init__(self, write: Callable[[bytes], object], level: int = 6) -> None:
        self._write, self._level, self._written = write, level, 0
        self._offsets: list[int] = []
        self._send(b"%PDF-1.6\n%\xe2\xe3\xcf\xd3\n")

    def reserve(self) -> int:
        self._offsets.append(0)
        return len(self._offsets)

    def add(self, entries: str, stream: bytes | None = None, number: int | None = None) -> int:
        """Writes a dictionary, with a stream if there is one, and returns its number."""
        number = number or self.reserve()
        self._offsets[number - 1] = self._written
        tail = b""
        if stream is not None:
            packed = zlib.compress(stream, self._level)
            entries += f"/Filter/FlateDecode/Length {len(packed)}"
            tail = b"\nstream\n" + packed + b"\nendstream"
        self._send(f"{number} 0 obj\n<<{entries}>>".encode() + tail + b"\nendobj\n")
        return number

    def finish(self, root: int) -> None:
        count = len(self._offsets) + 1
        rows = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets)
        trailer = f"trailer\n<</Size {count}/Root {root} 0 R>>\nstartxref\n{self._written}\n%%EOF\n"
        self._send(f"xref\n0 {count}\n0000000000 65535 f \n{rows}{trailer}".encode())

    def _send(self, data: bytes) -> None:
        self._write(data)
        self._written += len(data)
