"""What is asked, and how the answers for several shares of the starts add up."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

Device: TypeAlias = Literal["cpu", "opencl"]
# The record's number, the start, the length and the support.
Row: TypeAlias = tuple[int, int, int, int]


class Query(NamedTuple):
    """The kernels take these fields in this order."""

    k: int
    support: int
    min_length: int
    each_record: bool


class Leaders:
    """The best row so far, of all or of each record. The order of offers does not matter."""

    def __init__(self, query: Query) -> None:
        self._query = query
        self._rows: dict[int | None, Row] = {}

    def offer(self, rows: Iterable[Row]) -> None:
        for row in rows:
            contest = row[0] if self._query.each_record else None
            self._rows[contest] = min(row, self._rows.get(contest, row), key=_rank)

    def query_for_the_rest(self) -> Query:
        """What to ask of starts that come after all that were offered, and so lose a tie."""
        best = self._rows.get(None)
        return self._query._replace(min_length=best[2] + 1) if best else self._query

    def rows(self) -> list[Row]:
        return sorted(self._rows.values())


def _rank(row: Row) -> tuple[int, int, int]:
    record, start, length, _ = row
    return -length, record, start


def paced(size: int, seconds: float, wanted_seconds: float) -> int:
    """The size of the next share, after one of `size` took `seconds`. Costs are not known ahead."""
    return int(size * min(wanted_seconds / max(seconds, 1e-9), 4))
