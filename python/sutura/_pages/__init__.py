"""Archives of printed pages: `pdf` and `scan` read pages, `stored` codes them, `drawing` draws them again."""
