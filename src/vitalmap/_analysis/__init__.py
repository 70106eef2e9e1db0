"""What follows from a solution by further computation. A report's subject picks what suits it."""
