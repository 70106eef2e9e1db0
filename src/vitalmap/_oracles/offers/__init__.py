"""Losses of offers with quantities, caps or posts: flows, loads and a dynamic program."""
