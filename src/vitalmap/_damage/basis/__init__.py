"""The damage to the cheapest basis of a matroid, however the lost elements were bought."""
