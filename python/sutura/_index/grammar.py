"""Makes indexes of the kind `grammar`: from sequences, from other indexes, or from a user's rules."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, TypeAlias

from sutura._arguments import one_of, whole_number
from sutura._errors import ArgumentError, ArgumentTypeError
from sutura._native import index as native
from sutura._native.io import Source
from sutura._progress import runner
from sutura._regions import encoded
from sutura._sequences import Alphabet, SequenceFile, source, unless_auto, warn_if_empty

Part: TypeAlias = str | bytes | tuple[str | bytes, int]
Rules: TypeAlias = Mapping[str, Part | Sequence[Part]]


def refuse_options(lcp: bool, cluster: object) -> None:
    """Refuse what only a BWT can do."""
    if lcp:
        raise ArgumentError("an index of the kind grammar cannot hold an LCP array; use the kind fm or runs")
    if cluster is not None:
        raise ArgumentError("a grammar is built in one stream, not on a cluster; leave the cluster out")


def parse(
    inputs: Iterable[SequenceFile | Source | native.Index],
    alphabet: Alphabet,
    forward_only: bool,
    most_bytes: int,
    threads: int | None,
) -> native.Index:
    """The locally consistent grammar of all the records of `inputs`, with its sides sorted."""
    builder = native.GrammarBuilder(unless_auto(alphabet), max(most_bytes, 0))
    for given in inputs:
        if isinstance(given, native.Index):
            builder.add_index(given, runner(threads, f"Parsing {given.file}"))
        else:
            records = source(given)
            builder.add(records, runner(threads, f"Parsing {records.file}"))
            warn_if_empty(records)
    return builder.finish(forward_only, runner(threads, "Sorting the grammar"))


def from_rules(
    rules: Rules, records: str | Iterable[str], alphabet: str, forward_only: bool, threads: int | None
) -> native.Index:
    """`Index.from_rules`."""
    one_of("alphabet", alphabet, ("text", "dna", "protein"))
    if not isinstance(rules, Mapping) or not all(isinstance(name, str) for name in rules):
        raise ArgumentTypeError("rules must be a dict whose keys are str")
    numbers = {name: number for number, name in enumerate(rules)}
    numbered = [
        (encoded(name), [_numbered(name, part, numbers) for part in _parts(body)])
        for name, body in rules.items()
    ]
    names = list(records) if isinstance(records, Iterable) and not isinstance(records, str) else [records]
    for name in names:
        if not isinstance(name, str):
            raise ArgumentTypeError(f"records must be names of rules, not {type(name).__name__}")
        if name not in numbers:
            raise ArgumentError(f"the record {name!r} has no rule")
        if any(letter.isspace() for letter in name):
            raise ArgumentError(f"the record {name!r} has a blank in its name, which would split columns")
    roots = [numbers[name] for name in names]
    return native.from_rules(numbered, roots, alphabet, forward_only, runner(threads, "Sorting the grammar"))


def _is_run(part: Any) -> bool:
    return isinstance(part, tuple) and len(part) == 2 and isinstance(part[1], Integral)


def _parts(body: Any) -> Iterable[Any]:
    return body if isinstance(body, list | tuple) and not _is_run(body) else [body]


def _numbered(rule: str, part: Any, numbers: Mapping[str, int]) -> tuple[int | None, bytes, int]:
    unit, times = part if _is_run(part) else (part, 1)
    times = whole_number(f"a count in the rule {rule!r}", times, 0)
    if isinstance(unit, bytes):
        return None, unit, times
    if not isinstance(unit, str):
        raise ArgumentTypeError(
            f"the rule {rule!r} holds {type(unit).__name__}; give a name, bytes or (part, count)"
        )
    if unit not in numbers:
        raise ArgumentError(f"the rule {rule!r} uses {unit!r}, which has no rule; give letters as bytes")
    return numbers[unit], b"", times
