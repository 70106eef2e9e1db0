"""Users' text on a terminal."""


def printable(text: str) -> str:
    """Control characters in users' names are spelled out, so that they cannot steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
