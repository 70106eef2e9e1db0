"""The decision questions, each a function of an `Inquiry`."""
