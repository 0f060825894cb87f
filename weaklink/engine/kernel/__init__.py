"""The compiled kernel: decision diagrams and the passes over them."""

from weaklink.engine.kernel._native import (
    Budget,
    Builder,
    Diagram,
    Family,
    Lister,
    Writer,
    can_fail,
    cap_order,
    conditionals,
    count_by_order,
    evaluate,
    gradient,
    minimal_sets,
    restoring,
    union_probabilities,
)

__all__ = [
    "Budget",
    "Builder",
    "Diagram",
    "Family",
    "Lister",
    "Writer",
    "can_fail",
    "cap_order",
    "conditionals",
    "count_by_order",
    "evaluate",
    "gradient",
    "minimal_sets",
    "restoring",
    "union_probabilities",
]
