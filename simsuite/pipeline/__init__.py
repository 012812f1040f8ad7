"""One run from end to end: load an input, simulate it, write the results."""
