"""Work across runs: comparing, reporting, sweeping and fitting."""
