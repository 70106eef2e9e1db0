"""A cheapest basis at the many points of a cover, in floating point with a bound on the rounding error."""
