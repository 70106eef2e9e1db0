"""The steps from a `Table` and the options to a `Problem`."""
