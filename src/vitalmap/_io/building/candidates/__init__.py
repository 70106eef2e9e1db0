"""Reading the rows of `--candidates` as those of the source were read."""
