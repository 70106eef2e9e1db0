"""One reader per format. Each makes a `Table` and knows nothing of the options that interpret it."""
