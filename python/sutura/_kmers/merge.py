"""Adds the counts of dictionaries."""

from collections.abc import Sequence

from sutura._errors import ArgumentError
from sutura._kmers.counting import Input
from sutura._kmers.counts import KmerCounts
from sutura._progress import runner


def merge(inputs: Sequence[KmerCounts | Input], threads: int | None, forward_only: bool) -> KmerCounts:
    """The sum of the inputs, of which at least one is a dictionary. The rest are counted as it was."""
    model, *others = (given for given in inputs if isinstance(given, KmerCounts))
    model._check_strands(forward_only)
    for other in others:
        if other.k != model.k:
            raise ArgumentError(
                f"{other._label}: has k = {other.k}, but {model._label} has k = {model.k}; "
                "only dictionaries of one k can be merged"
            )
        if other.forward_only != model.forward_only:
            raise ArgumentError(
                f"{other._label}: is {other._strands}, but {model._label} is {model._strands}; "
                "build both with --forward-only or both without"
            )
    # One at a time, so that only one input's strings are unpacked at once.
    addends = (
        given._strings(runner(threads, "Unpacking")) if isinstance(given, KmerCounts) else given
        for given in inputs
    )
    return KmerCounts._build(addends, model.k, model.forward_only, 1, None, threads)
