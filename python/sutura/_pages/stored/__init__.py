"""The records of an archive, as `docs/page-format.md` specifies them. Each file codes one kind both ways."""
