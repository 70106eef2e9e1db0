"""What is solved and what comes back: geometry, matroids, problems and solutions."""
