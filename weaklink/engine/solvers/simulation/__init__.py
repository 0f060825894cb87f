"""Random histories of a system, for any lives."""
