"""The files that hold a whole problem or a result."""
