"""Each follower's data in the instance file, and in the other formats that `convert` writes."""
