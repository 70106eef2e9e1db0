"""Seeded damage to the text of a file."""

import re

SCRAPS = ["", "0", "-1", "2.5", "1e400", "1e-400", "9" * 30, "NaN", "null", "true", "[]", "{}", "[[1]]", '""']
SCRAPS += ['"1/0"', '"\\ud800"', '{"a": []}', "é", "²", *"\0\n\t \"',;:[]<>/&~#`()*="]


def damaged(text, rng):
    if rng.random() < 0.15:
        return text[: rng.randrange(len(text))]
    pieces = re.findall(rng.choice([r'"[^"]*"|[\w.]+|.|\n', r"\[[^][]*\]|\{[^{}]*\}|\w+|.|\n"]), text)
    for _ in range(rng.choice([1, 1, 2, 4])):
        pieces[rng.randrange(len(pieces))] = rng.choice(rng.choice([SCRAPS, SCRAPS[:17], pieces]))
    return "".join(pieces)
