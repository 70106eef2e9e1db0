"""Interdiction at one parameter point."""
