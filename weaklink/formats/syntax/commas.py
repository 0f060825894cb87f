"""Commas between digits. In YAML's and JSON's brackets they separate, whatever the typist meant."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from weaklink.formats.syntax.nodes import Glued, Node

# The two sides of 0,99 or 1,5e-4 or 1,234.5 or 1.234,5
_ONE_NUMBER = re.compile(
    r"[-+\u2212]?(?:[0-9]++,(?:[0-9]++|[0-9]{3}\.[0-9]++)|[1-9][0-9]{0,2}(?:\.[0-9]{3})++,[0-9]++)"
    r"(?:[eE][-+\u2212]?[0-9]++)?\s?%?"
)


class Doubt(NamedTuple):
    node: Node
    is_fault: bool  # else the list is most likely meant as it is read, and this is a warning
    cause: str


def doubtful_comma(items: list[Node], label: str) -> Doubt | None:
    """The first comma in a list of numbers that could be part of one."""
    pairs = [
        (right, text)
        for left, right in pairwise(items)
        if isinstance(right, Glued) and _ONE_NUMBER.fullmatch(text := f"{left.value},{right.value}")
    ]
    if not pairs:
        return None
    padded = [(node, text) for node, text in pairs if re.search(r",0[0-9]", text)]
    node, text = (padded or pairs)[0]
    is_uneven = not all(isinstance(item, Glued) for item in items[1:])
    is_fraction = len(items) == 2 and text.startswith("0,")
    is_fault = bool(padded) or is_uneven or is_fraction
    reading = "could be one number or two" if is_fault else "is read as two numbers"
    return Doubt(
        node,
        is_fault,
        f"in {label}, {text!r} {reading}. Write one number with no comma, as in 0.99 or 1200, and "
        "two with a space after the comma.",
    )
