"""Each follower's own valuation, which shares no code with the searches."""
