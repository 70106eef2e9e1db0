"""The damage to the cheapest basis of a matroid. `elements` loses them one by one, and `risks` together."""
