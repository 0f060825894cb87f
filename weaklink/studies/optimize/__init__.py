"""`optimize`: the best copies and choices for a budget or a target."""
