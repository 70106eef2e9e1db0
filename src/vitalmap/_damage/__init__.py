"""What a loss harms. Each kind of damage implements a `PreparedProblem`; `known.prepare` picks it."""
