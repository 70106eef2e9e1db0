"""The damage to a buyer of amounts. The engine does the searching."""
