"""Merges indexes and sequence files."""

import os
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from sutura._errors import ArgumentError
from sutura._index import grammar, plan, steps
from sutura._index.build import Builder, builder
from sutura._index.costs import Costs, Tally
from sutura._index.index import Index
from sutura._index.inputs import check_settings
from sutura._index.workspace import Workspace
from sutura._native import index as native
from sutura._native.io import Output, Source
from sutura._paths import can_reopen
from sutura._progress import runner
from sutura._regions import encoded
from sutura._sequences import Alphabet, FilePath, SequenceFile, named_alphabet, source


def merge(
    inputs: Sequence[Index | str | SequenceFile | Source],
    threads: int | None,
    origins: Sequence[object],
    method: str,
    alphabet: Alphabet,
    forward_only: bool,
    cluster: object,
    work_folder: FilePath | Workspace | None,
) -> Index:
    """`sutura.merge` for indexes and sequences. `origins` is what each was opened from."""
    alphabet = named_alphabet(alphabet, inputs)
    opened = [_opened(given) for given in inputs]
    indexes = [given for given in opened if isinstance(given, Index)]
    if indexes:
        model = next((index for index in indexes if len(index)), indexes[0])
        check_settings(model, alphabet, forward_only)
        alphabet, forward_only = _alphabet(model, opened, alphabet), model.forward_only
        if alphabet != model.alphabet:
            model = Index.from_sequences([], alphabet=alphabet, forward_only=forward_only)
        opened = [_fitted(given, model) for given in opened]
    kind = next((index._native.asked_kind for index in indexes if index._native.asked_kind != "auto"), "auto")
    finish = steps.Finish(kind, any(index._native.has_lcp for index in indexes))
    if kind == "grammar":
        if finish.lcp:
            file = next(index._label for index in indexes if index._native.has_lcp)
            raise ArgumentError(
                f"{file}: its LCP array would be lost in a grammar; index it again without --lcp, or with "
                "--kind fm and give it first"
            )
        grammar.refuse_options(False, cluster)

    with builder(threads, None, cluster, work_folder) as build:
        if kind == "grammar":
            natives = [given._native if isinstance(given, Index) else given for given in opened]
            return Index._wrap(grammar.parse(natives, alphabet, forward_only, build.budget.room, threads))
        parts: list[tuple[native.Index, object]] = []
        for are_sequences, neighbours in groupby(
            zip(opened, origins, strict=True), lambda pair: not isinstance(pair[0], Index)
        ):
            if are_sequences:
                sequences = [given for given, _ in neighbours if not isinstance(given, Index)]
                parts.append((build.index(sequences, alphabet, bool(forward_only), "auto", False), None))
            else:
                parts += [
                    _bwt(given, origin, threads) for given, origin in neighbours if isinstance(given, Index)
                ]
        if build.cluster:
            return Index._wrap(_merge_on_cluster(build, parts, method, finish))
        merged = plan.merge_tree(
            [part for part, _ in parts],
            [part.rows for part, _ in parts],
            lambda first, second: first.join(second, method, runner(threads, "Merging")),
        )
        return Index._wrap(finish.apply(merged, threads))


def _bwt(index: Index, origin: object, threads: int | None) -> tuple[native.Index, object]:
    """The index and what it was opened from, or for a grammar a new index of its records."""
    if index.kind == "grammar":
        return index._native.to_bwt(runner(threads, f"Indexing {index._label}")), None
    return index._native, origin


def _merge_on_cluster(
    build: Builder, parts: Sequence[tuple[native.Index, object]], method: str, finish: steps.Finish
) -> native.Index:
    """Merge indexes, each with the path that it was opened from, if any, where workers can read it too."""
    given: list[steps.Step] = []
    for part, origin in parts:
        file = Path(origin).resolve() if isinstance(origin, str | os.PathLike) and origin != "-" else None
        if file is None or not file.is_file():
            file = build.workspace.path(steps.file_name(os.urandom(16)))
            with Output(file) as output:
                part.save(output, runner(build.threads, "Writing an input"))
        given.append(steps.Given(file, Tally(part.record_count, part.symbols)))
    return build.merge(given, Costs(parts[0][0].alphabet, not parts[0][0].both_strands), method, finish, None)


def _opened(given: Index | str | SequenceFile | Source) -> Index | SequenceFile | Source:
    if isinstance(given, str):
        return SequenceFile(given, "auto", False)
    if isinstance(given, SequenceFile):
        return given if can_reopen(given.path) else source(given)
    return given


def _alphabet(model: Index, inputs: Sequence[Index | SequenceFile | Source], named: Alphabet) -> Alphabet:
    """That of `model`, unless it is DNA only for want of records and the sequences clearly are not."""
    if len(model) or model.alphabet != "dna" or named != "auto":
        return model.alphabet
    for given in inputs:
        if not isinstance(given, Index) and (records := source(given)).clearly_other("dna"):
            return "text" if records.clearly_other("protein") else "protein"
    return "dna"


def _fitted(given: Index | SequenceFile | Source, model: Index) -> Index | SequenceFile | Source:
    """`given`, unless it cannot be merged with `model`."""
    if not isinstance(given, Index):
        records = source(given)
        if found := records.clearly_other(model.alphabet):
            raise ArgumentError(
                f"{records.file}: looks like {found}, but {model._label} holds "
                f"{model.alphabet.replace('dna', 'DNA')}; only sequences of one alphabet can be merged"
            )
    elif not len(given) and given.alphabet != model.alphabet:
        # Without records, `auto` had nothing to go by.
        empty = Index.from_sequences([], alphabet=model.alphabet, forward_only=model.forward_only)
        return Index._wrap(empty._native.with_sources([(encoded(name), 0) for name, _ in given.sources]))
    else:
        model._native.check_mergeable(given._native)
    return given
