"""The decision questions, each a function of an `Inquiry`. None of them makes a map."""
