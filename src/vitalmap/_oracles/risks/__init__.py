"""The worst purchase of shared risks or nodes at one point: one search, and a bound per kind of matroid."""
