"""Galileo's format for dynamic fault trees."""
