"""Sizes beyond which input is refused at once. The manual lists them."""

FILE_BYTES = 1 << 30
ELEMENTS = 5_000_000
CELLS = 100_000_000
"""Rows times columns, where a file need not spell out every cell."""
PARAMETERS = 12
VERTICES = 1_000_000
"""Of the polytope, after each of its constraints in turn."""
NUMBER_DIGITS = 2_000
EXPRESSION_DEPTH = 100
BUDGET_STEPS = 10**18
"""The budget divided by the greatest common divisor of the costs."""
BUDGET_TABLE = 20_000_000
"""Entries in one step of a catalogue's dynamic program."""
ARRANGEMENT_CELLS = 2_000_000
