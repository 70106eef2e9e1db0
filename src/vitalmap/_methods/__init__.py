"""Ways to map the whole polytope with an oracle."""
