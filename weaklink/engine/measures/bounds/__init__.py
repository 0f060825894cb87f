"""Bounds on the reliability and on the mean life."""
