"""The model of April 2025: eight compartments, and immunity from infection alone."""
