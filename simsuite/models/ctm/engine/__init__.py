"""CTM's kernels. `equations` is the model; the other files solve it."""
