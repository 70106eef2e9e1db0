"""Bytes and text, read in any encoding and written whole."""
