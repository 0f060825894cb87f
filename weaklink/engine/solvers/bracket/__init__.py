"""Guaranteed bounds for a model whose diagram is out of reach. docs/bounds.md has the method."""
