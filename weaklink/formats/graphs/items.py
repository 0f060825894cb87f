"""A graph with attributes, as every graph format gives it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Item(NamedTuple):
    """A vertex, with its id for its one end, or a link."""

    ends: tuple[str, ...]
    attributes: dict[str, str]
    place: str
    directed: bool = False
    fields: Mapping[str, str] | None = None  # of its component, where attributes cannot hold them


@dataclass
class PlainGraph:
    source: str
    vertices: list[Item] = field(default_factory=list)
    links: list[Item] = field(default_factory=list)
    declares_vertices: bool = True
    keeps_directions: bool = True  # whether a link's ends are in the order in which they were given
    attributes: dict[str, str] = field(default_factory=dict)  # of the whole graph
    time_unit: str = ""
    is_from_gephi: bool = False  # whose `weight` is a line's thickness
    directions_in_doubt: str = ""  # a warning, unless the user says how to read them
    warnings: list[str] = field(default_factory=list)
