"""Branch and bound over risks at one point, for any follower that has loads, and the loads of matroids."""
