"""The answers to the decision questions as text, tables and figures."""
