"""The damage is the demand that a network can no longer serve."""
