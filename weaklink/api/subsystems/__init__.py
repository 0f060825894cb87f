"""Finds the designs and libraries that a model names, in files and in the store."""
