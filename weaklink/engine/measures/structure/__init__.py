"""The structure function, and what follows from it."""
