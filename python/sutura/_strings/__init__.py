"""Repeats, overlaps and superstrings, which are found in sequences as they are, without an index."""
