"""The searches on a box of any dimension. They solve the follower at single points and on small faces."""
