"""The longest substring that enough records hold with at most k mismatches."""
