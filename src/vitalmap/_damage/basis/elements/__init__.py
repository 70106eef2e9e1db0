"""The cheapest basis against an adversary who buys elements one by one.

All that rests on one element per purchase lies in this package or is reached only through it: trimming by
`Matroid.cover` and `always_spanned`, twins, dominance, `cheapest_cut`, `max_removals` and padding. So does
all that rests on the damage being supermodular in what is bought.
"""
