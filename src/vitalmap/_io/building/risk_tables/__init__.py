"""Risks that a table of their own or a column of the nodes names, for `--lose-by`."""
