"""Answers as formulas. Only this package imports SymPy."""
