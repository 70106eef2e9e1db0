"""What follows from a solution by matroid algorithms, in plain Python. The reports only present it."""
