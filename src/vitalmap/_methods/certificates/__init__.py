"""The proofs that one removal is nearly the worst throughout a cell."""
