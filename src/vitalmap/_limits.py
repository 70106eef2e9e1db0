"""Sizes beyond which input is refused at once. The manual lists them."""

FILE_BYTES = 1 << 30
"""A file is read whole, and takes several times its size in memory."""
ELEMENTS = 5_000_000
"""Each element takes some Python objects, so many more would exhaust the memory."""
CELLS = 100_000_000
"""Rows times columns, where a file need not spell out every cell."""
PARAMETERS = 12
"""Up to so many, the vertices of the polytope are listed. Each further parameter doubles those of a box."""
VERTICES = 1_000_000
"""Of the polytope, after each of its constraints in turn."""
NUMBER_DIGITS = 2_000
"""Longer numbers make exact arithmetic slow, and come near Python's limit for printing an integer."""
EXPRESSION_DEPTH = 100
"""Deeper brackets would come near Python's recursion limit."""
BUDGET_STEPS = 10**18
"""The budget divided by the greatest common divisor of the costs."""
BUDGET_TABLE = 20_000_000
"""Entries in one step of a catalogue's dynamic program."""
ROUTE_TABLE = 200_000_000
"""Origins times nodes, times the machine words of a route's exact weight. Several are held at once."""
ARRANGEMENT_CELLS = 2_000_000
"""Each cell takes several searches, so an arrangement with more would not finish."""
