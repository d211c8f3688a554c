"""Tries, permuterm indexes and circular indexes."""
