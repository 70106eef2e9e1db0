"""What follows from a solution by matroid algorithms. The reports only present it."""
