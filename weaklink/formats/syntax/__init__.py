"""YAML, JSON and XML as trees in which every value knows its line."""
