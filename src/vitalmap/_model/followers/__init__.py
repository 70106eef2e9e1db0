"""What a loss harms. Each follower is a type, and has a module of this name in every layer that needs one."""
