"""Integrals, interpolation and roots for functions of time, over any range of scales.

Each step asks for a whole array of times, because one pass over a diagram serves many.
"""
