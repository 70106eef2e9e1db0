"""What a purchase from offers looks like to its buyer: by group and cap, or by post."""
