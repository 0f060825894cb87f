"""Diagrams of a model: a layout for its kind of structure makes a scene, and a format writes it."""
