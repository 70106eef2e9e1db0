"""Points, maps and all questions for any follower whose value is concave in the parameters.

The follower supplies its response to a removal, its loads at a point, and its bounds on a cell. Nothing here
assumes that the damage is supermodular in what is bought. With lost nodes it is not even monotone.
"""
