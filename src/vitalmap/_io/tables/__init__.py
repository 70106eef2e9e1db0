"""The `Table` that every reader makes, and what its cells mean."""
