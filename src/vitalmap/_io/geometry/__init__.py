"""Points, lines and coordinate systems."""
