"""What can be written. The command line reads this before anything heavy is loaded."""

SUFFIXES = (".html", ".png", ".svg", ".pdf", ".csv")
TABLES = ("strategies", "regions", "elements", "pieces")
