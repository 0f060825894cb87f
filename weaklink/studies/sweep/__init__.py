"""Studies: measures over a grid of values and random draws, kept in the store as runs."""
