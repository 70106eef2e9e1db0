"""A second opinion on a solution. It imports no oracle and no method, and decides all in exact numbers."""
