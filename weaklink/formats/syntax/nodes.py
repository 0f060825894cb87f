"""A value in a YAML or JSON document, with its line."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(slots=True, eq=False)
class Node:
    value: str | list[Node] | dict[str, Node]
    line: int  # 0 where there is no file


class Glued(Node):
    """In a list, the 99 of `[0,99]`. In a mapping, the whole 0,99 of `{a: 0,99}`."""

    __slots__ = ()
