"""The cheapest basis against an adversary who buys shared risks or nodes.

Damage is not supermodular in what is bought. With nodes it is not even monotone, and neither is legality.
"""
