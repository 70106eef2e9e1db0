"""Multi-parametric matroid interdiction: which few losses would hurt most, and where."""
