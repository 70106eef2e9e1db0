"""Each follower's data, from the columns of a table."""
