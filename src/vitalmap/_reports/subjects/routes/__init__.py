"""Trips along shortest routes, which a closure delays or strands."""

from .traveller import RoutesSubject

__all__ = ["RoutesSubject"]
