"""`solve`: the value of one quantity at which a design meets a target."""
