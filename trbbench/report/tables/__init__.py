"""A table and its formats (`grid`, `table`, `markdown`, `latex`), and a comparison's tables."""
