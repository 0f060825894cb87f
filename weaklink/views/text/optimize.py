"""The tables of `optimize`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from weaklink.api.operations import MEASURED_BY
from weaklink.model.design import Model
from weaklink.views import data
from weaklink.views.frame import heading, method, repair_rows
from weaklink.views.layout import section, table
from weaklink.views.numbers import UNDEFINED, amount, number, probability

if TYPE_CHECKING:
    from weaklink.studies.optimize.results import Allocation, Optimum

_MEASURES = ("cost", "weight", "reliability", "failure_probability")


def optimum_table(model: Model, result: Optimum) -> Iterator[str]:
    rows = list(zip(_labels(result), _values(result), strict=True))
    for resource, used in (("cost", result.cost), ("weight", result.weight)):
        if used is not None:
            limit = result.budget.get(resource)
            of = "" if limit is None else f" of {amount(limit)}"
            rows.append((resource.capitalize(), amount(used) + of))
    rows.append(("Optimal", _verdict(result)))
    is_life = not result.measure or MEASURED_BY[result.measure].takes("repair")
    rows += repair_rows(model, result.repair) if is_life else []
    rows.append(("Method", f"{method(result.tolerance)} ({result.engine} engine)"))
    if result.revision:
        rows.append(("Committed", result.revision + ", which is unchanged" * (not result.created)))
    yield from heading(model, result.time)
    yield from table((), rows)
    yield ""
    yield from _design(model, result.design)
    if result.held:
        yield from section("", ("Not varied", "Why"), result.held.items())
    if result.front:
        yield ""
        kind = "best" if result.measure else "most reliable"
        yield f"The {kind} design{' found' * (not result.optimal)} at each cost:"
        yield ""
        yield from _front(result.front, _labels(result))


def _labels(result: Optimum) -> list[str]:
    return (
        [result.measure or ""]
        if result.reliability is None
        else ["Reliability", "Failure probability"]
    )


def _values(point: Allocation | Optimum) -> list[str]:
    working, failed = point.reliability, point.failure_probability
    if working is None:
        return [probability(point.value) if 0.5 < (point.value or 0) < 1 else number(point.value)]
    return [probability(working, failed), probability(failed, working)]


def _verdict(result: Optimum) -> str:
    is_cheapest = result.minimised == "cost"
    if result.optimal:
        goal = (
            "that meets the target is cheaper"
            if is_cheapest
            else f"that fits is {'better' if result.measure else 'more reliable'}"
        )
        return f"yes: no design {goal}"
    if result.bound is None or result.gap is None:
        return "not proved: some designs were not tried"
    least = (
        f"cost is at least {amount(result.bound)}"
        if is_cheapest
        else f"{result.minimised.replace('_', ' ')} is at least {number(result.bound)}"
    )
    return f"not proved: the best {least}, a gap of {number(100 * result.gap, 4)}%"


def _design(model: Model, design: Mapping[str, str | int]) -> Iterator[str]:
    rows = []
    for name in dict.fromkeys(key.rpartition(".")[0] for key in design):
        choice, copies = (design.get(f"{name}.{field}") for field in ("choice", "copies"))
        was = model.components[name]
        before = [was.fields.get("choice"), None if copies is None else str(was.units)]
        cells = (UNDEFINED if cell is None else str(cell) for cell in (choice, copies))
        rows.append((name, *cells, " x ".join(filter(None, before))))
    yield from table(("Component", "Choice", "Copies", "Was"), rows, right=(2,))


def _front(front: Sequence[Allocation], labels: list[str]) -> Iterator[str]:
    rows = []
    before: Mapping[str, str | int] = {}
    for point in front:
        changes = (f"{key}={x}" for key, x in point.design.items() if before.get(key) != x)
        rows.append((amount(point.cost or 0), *_values(point), " ".join(changes)))
        before = point.design
    header = (
        "Cost",
        *(x.replace("probability", "prob.") for x in labels),
        "Changes from the row above",
    )
    yield from table(header, rows, right=(0,))


def csv_lines(result: Optimum) -> Iterator[str]:
    """The front, or without one the chosen design: a row each."""
    points: Sequence[Allocation | Optimum] = result.front or [result]
    keys = list(dict.fromkeys(key for point in points for key in point.design))
    measures = (*_MEASURES, *["value"] * bool(result.measure))
    rows = (
        [*(getattr(point, key) for key in measures), result.optimal, *map(point.design.get, keys)]
        for point in points
    )
    # The header holds names from the model, so it is quoted as a row is.
    lines = data.csv_lines((), [[*measures, "optimal", *keys], *rows])
    next(lines)
    yield from lines
