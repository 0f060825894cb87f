"""Repair with exponential times, as sparse Markov chains."""
