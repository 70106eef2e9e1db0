"""The cheapest basis against an adversary who buys shared risks or nodes. The engine does the searching."""
