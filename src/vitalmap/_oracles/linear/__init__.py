"""Linear matroids, computed modulo enough primes to be exact.

Every entry that elimination makes is a quotient of two minors. The primes' product exceeds all minors, so
an entry is zero exactly if all its residues are. If a prime divides a pivot, other primes are taken.
"""
