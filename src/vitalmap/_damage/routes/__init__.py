"""The damage to trips that take shortest routes. The engine does the searching."""
