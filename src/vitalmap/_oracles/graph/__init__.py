"""Compiled code for graphic matroids."""
