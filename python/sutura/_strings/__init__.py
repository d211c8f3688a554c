"""Tandem repeats and overlaps, which are found in sequences as they are, without an index."""
