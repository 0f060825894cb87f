"""Dynamic fault trees: each dynamic module becomes one variable of the diagram, or a few."""
