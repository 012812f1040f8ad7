"""Two engines: `cohort` counts groups of like people, and `replay` repeats the original's draws."""
