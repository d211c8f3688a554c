"""Merges sets, which is their union."""

from collections.abc import Sequence

from sutura._kmers.counting import Input
from sutura._sets.kmer_set import KmerSet


def merge(inputs: Sequence[KmerSet | Input], threads: int | None, forward_only: bool) -> KmerSet:
    """The union of the inputs, of which at least one is a set. The rest are read as it was."""
    model, *others = (given for given in inputs if isinstance(given, KmerSet))
    model._check_strands(forward_only)
    if sequences := [given for given in inputs if not isinstance(given, KmerSet)]:
        others.append(KmerSet._build(sequences, model.k, model.forward_only, 1, None, threads))
    return model.union(*others, threads=threads)
