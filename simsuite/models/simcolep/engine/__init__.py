"""Two phases: `demography` makes a history, and `epidemic` runs each layer of disease over it."""
