"""Minimal cut sets up to a probability or an order, with no diagram of the whole."""
