"""Exact probabilities without a diagram, by elimination over a tree decomposition."""
