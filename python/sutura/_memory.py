"""How much memory this process has, and may have."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sutura._arguments import whole_number
from sutura._errors import ArgumentError, OutOfMemoryError


class Budget(NamedTuple):
    """A process stays within `total` bytes, of which it has `room` to spare."""

    total: int
    room: int

    def enough_for(self, room: float) -> str:
        """The budget that would leave `room`. The next run starts a little larger or smaller than this."""
        return format_size(self.total - self.room + 1.02 * room + (2 << 20))

    def refusal(self, room: float, purpose: str, hint: str = "") -> OutOfMemoryError:
        """The error for work that needs `room`."""
        return OutOfMemoryError(
            f"{format_size(self.total)} of memory is too little {purpose}; "
            f"allow at least {self.enough_for(room)}{hint}"
        )


def budget(memory: int | str | None, slack: int, process: tuple[int, int] | None = None) -> Budget:
    """The argument `memory`, less `slack`. `process` is what one other than this may use, and uses."""
    most, used = process or (allowed(), in_use())
    total = most if memory is None else size("memory", memory)
    return Budget(total, total - used - slack)


def size(name: str, value: int | str) -> int:
    """An argument in bytes, or as in "12G"."""
    return parse_size(value) if isinstance(value, str) else whole_number(name, value, 1)


def parse_size(text: str) -> int:
    """Bytes. Every unit is a power of 1024, as in Slurm and `sort -S`."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(?:([KMGT])I?)?B?", text.strip().upper(), re.ASCII)
    count = float(match[1]) * 1024 ** " KMGT".index(match[2] or " ") if match else 0
    if not 1 <= count < 2**63:
        raise ArgumentError(f"{text!r} is not a size such as 300M, 12G or 1.5GiB")
    return int(count)


def format_size(count: float) -> str:
    """Bytes rounded up, as `parse_size` reads them."""
    mebibytes = -int(-count // 2**20)
    return f"{mebibytes}M" if mebibytes < 10 * 1024 else f"{-(-mebibytes // 1024)}G"


def in_use() -> int:
    """The resident size of this process, or where that is unknown its peak so far."""
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    with suppress(ImportError):
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return 0


def allowed(root: Path = Path("/")) -> int:
    """The machine's memory, or less if this process's cgroup or one above it says so."""
    limits = list(_cgroup_limits(root))
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min(limits, default=sys.maxsize)


def _cgroup_limits(root: Path) -> Iterator[int]:
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, group = membership.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        inner = Path(group.lstrip("/"))
        for folder in (inner, *inner.parents):
            with suppress(OSError, ValueError):  # no limit reads `max`
                yield int((root / "sys/fs/cgroup" / mount / folder / name).read_text())
