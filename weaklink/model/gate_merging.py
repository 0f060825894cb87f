"""A three-way merge of one gate, or of one diagram of blocks, input by input."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from weaklink.errors import some
from weaklink.model.shapes import Hunk, Shapes, owner_of


def merge_gate(shapes: Shapes, sides: Sequence[int], prefers: int) -> tuple[int | None, list[str]]:
    """From the base, ours and theirs: the merged shape, and what each side does at the first clash.

    At a clash, the side that it `prefers` stands. With too few inputs left, there is no shape.
    """
    base = sides[0]
    changes = [list(shapes.hunks(base, side)) for side in sides[1:]]
    both = [hunk for hunk in changes[0] if hunk in changes[1]]
    ours, theirs = ([hunk for hunk in own if hunk not in both] for own in changes)
    _move_into_wrappers(shapes, base, ours, theirs)
    _move_into_wrappers(shapes, base, theirs, ours)
    clashes = [
        (one, other)
        for one in ours
        for other in theirs
        if _clash(shapes, base, one, other) or _clash(shapes, base, other, one)
    ]
    losers = {pair[2 - prefers] for pair in clashes}
    said = [_said(shapes, base, hunk) for pair in clashes[:1] for hunk in pair]
    try:
        return int(shapes.edited(base, [x for x in both + ours + theirs if x not in losers])), said
    except ValueError:
        return None, said


def _move_into_wrappers(shapes: Shapes, base: int, ours: list[Hunk], theirs: list[Hunk]) -> None:
    """Where we have put a block inside a new one, their edits to it go there with it."""
    for place, wrap in enumerate(ours):
        if wrap.action != "replace" or isinstance(wrap.value, str):
            continue
        old, depth, wrapper = shapes.at(base, wrap.path), len(wrap.path), shapes.gates[wrap.value]
        under = (x for x in theirs if x.path[:depth] == wrap.path)
        inner = [x for x in under if x.path != wrap.path or x.action not in ("replace", "remove")]
        if inner and old in wrapper.inputs:
            edited = shapes.edited(old, inner, depth)
            inputs = tuple(edited if x == old else x for x in wrapper.inputs)
            ours[place] = wrap._replace(value=shapes.number(wrapper._replace(inputs=inputs)))
            theirs[:] = [x for x in theirs if x not in inner]


def _clash(shapes: Shapes, base: int, one: Hunk, other: Hunk) -> bool:
    """Whether the first change leaves the second with no clear meaning."""
    if one.action in ("replace", "remove") and other.path[: len(one.path)] == one.path:
        return True
    if owner_of(one) != owner_of(other) or "replace" in (one.action, other.action):
        return False
    if "description" in (one.action, other.action):
        return one.action == other.action
    gate = shapes.gates[int(shapes.at(base, owner_of(one)))]
    if one.action == other.action == "add":
        new = set(shapes.names_in(one.value)) - set(shapes.names_in(base))
        return gate.operator == "at_least" or not new.isdisjoint(shapes.names_in(other.value))
    if one.action == "operator" and one.value[0] == gate.operator == "demand":
        return other.action == "operator"
    return one.action == "operator" or gate.operator == "at_least"


def _said(shapes: Shapes, base: int, hunk: Hunk) -> str:
    def names(source: Any) -> str:
        return some(shapes.names_in(source), 4)

    if hunk.action in ("add", "remove"):
        return f"{hunk.action}s {names(hunk.value)}"
    old = names(shapes.at(base, hunk.path))
    if hunk.action == "replace":
        return f"puts {names(hunk.value)} in place of {old}"
    return f"changes the {hunk.action} over {old}"
