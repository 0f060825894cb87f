"""Event trees: their parts, the check of those, and the paths that they lead to."""
