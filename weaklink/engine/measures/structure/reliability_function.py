"""The system's reliability as a formula in the reliabilities of its units.

The formula is read off the diagram. Where every way to one outcome passes through the same node,
it splits into a product, which gives series and parallel parts their usual form. Elsewhere it is
the pivotal decomposition on the top variable.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from weaklink.engine.effort import LeftOut
from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import Job
from weaklink.engine.logic import FALSE, TRUE
from weaklink.engine.measures.structure.spelling import check_length, spelt_names
from weaklink.model.formula import parse
from weaklink.model.functions import FormulaError


class _Way(NamedTuple):
    """The probability of going from `start` to `goal`, where every other way leads to `miss`."""

    start: int
    goal: int
    miss: int
    is_factor: bool = True  # so that a sum needs brackets


def reliability_function(
    diagram: Diagram, names: Sequence[str], relevant: Sequence[int], job: Job
) -> str:
    if not relevant:
        return str(1 - diagram.root)
    check_length(len(diagram))  # each node is written at least once
    job.begin("writing the reliability function")
    spelt = spelt_names(names, relevant)
    text = ""
    pending: list[str | _Way] = [_Way(diagram.root, FALSE, TRUE, is_factor=False)]
    while pending:
        piece = pending.pop()
        if isinstance(piece, str):
            text += piece
            check_length(len(text))
        else:
            job.beat()
            pending += reversed(_pieces(piece, diagram, spelt))
    try:
        parse(text, ())
    except FormulaError as error:
        raise LeftOut(str(error)) from None
    return text


def _pieces(way: _Way, diagram: Diagram, names: Mapping[int, str]) -> list[str | _Way]:
    start, goal, miss, is_factor = way
    if len(stops := _stops(start, goal, miss, diagram)) > 2:
        return _product(stops, miss)
    if len(stops := _stops(start, miss, goal, diagram)) > 2:
        return _bracketed(["1 - ", *_product(stops, goal)], is_factor)
    variable = diagram.variable[start >> 1]
    low, high = _branches(start, diagram)
    if {low, high} == {goal, miss}:
        return _state(variable, high == goal, is_factor, diagram, names)
    pieces: list[str | _Way] = []
    for failed, branch in ((False, low), (True, high)):
        pieces += [" + ", *_state(variable, failed, True, diagram, names)]
        if branch != goal:
            pieces += [" * ", _Way(branch, goal, miss)]
    return _bracketed(pieces[1:], is_factor)


def _stops(start: int, goal: int, miss: int, diagram: Diagram) -> list[int]:
    """The edges that every way from `start` to `goal` passes, those two included."""
    stops, frontier = [], {start}
    while goal not in frontier:
        top = max(frontier)  # a node refers only to earlier nodes
        frontier.remove(top)
        if not frontier:
            stops.append(top)
        frontier.update(branch for branch in _branches(top, diagram) if branch != miss)
    return [*stops, goal]


def _branches(edge: int, diagram: Diagram) -> tuple[int, int]:
    return diagram.low[edge >> 1] ^ (edge & 1), diagram.high[edge >> 1] ^ (edge & 1)


def _product(stops: list[int], miss: int) -> list[str | _Way]:
    pieces: list[str | _Way] = []
    for start, goal in pairwise(stops):
        pieces += [" * ", _Way(start, goal, miss)]
    return pieces[1:]


def _state(
    variable: int, failed: bool, is_factor: bool, diagram: Diagram, names: Mapping[int, str]
) -> list[str | _Way]:
    """The probability that a unit or a module has failed, or that it works."""
    if variable > diagram.components:
        return [_Way(2 * (variable - diagram.components), int(failed), int(not failed), is_factor)]
    return _bracketed([f"1 - {names[variable]}"], is_factor) if failed else [names[variable]]


def _bracketed(pieces: list[str | _Way], is_factor: bool) -> list[str | _Way]:
    return ["(", *pieces, ")"] if is_factor else pieces
