"""What can be said of a system. A measure states its need, and the policy finds a solver."""
