"""The searches for harmful removals. Each follower has a `PreparedProblem`, which `known.prepare` picks."""
