"""One solve: it refines cells with the method of a prepared problem, and assembles the map."""
