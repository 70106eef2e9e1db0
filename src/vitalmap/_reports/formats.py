"""What can be written. The command line reads this before anything heavy is loaded."""

SUFFIXES = (".html", ".png", ".svg", ".pdf", ".csv", ".geojson")
TABLES = ("strategies", "regions", "elements", "pieces")
