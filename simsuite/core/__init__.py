"""What every model shares: scenarios, kernels, random streams, the runner and the record."""
