"""The matplotlib side of figures."""
