"""What reports say and show of a follower. `Subject` serves any, and a module of its name may refine that."""
