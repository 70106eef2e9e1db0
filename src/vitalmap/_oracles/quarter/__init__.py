"""The polynomial 1/4-approximation for graphs, after Linhares and Swamy (arXiv:1706.00034)."""

from .algorithm import approximate

__all__ = ["approximate"]
