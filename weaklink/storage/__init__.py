"""The store: designs and their immutable revisions, as rows in SQLite."""
