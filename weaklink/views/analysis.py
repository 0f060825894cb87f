"""The tables of `analyze`, `cuts`, `paths` and `importance`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice

from weaklink.api.results import Analysis, Importance, MinimalSets
from weaklink.model.design import Model
from weaklink.model.lives import Fixed
from weaklink.views.layout import bold, plain, table
from weaklink.views.numbers import amount, count, number, probability

_MAX_ORDERS_SHOWN = 40
_MEASURES = {
    "criticality": "Criticality",
    "birnbaum": "Birnbaum",
    "diagnostic": "Diagnostic",
    "raw": "RAW",
    "rrw": "RRW",
    "structural": "Structural",
}


def at_time(time: float | None, unit: str | None) -> str:
    return (
        "" if time is None else f" at {amount(time)} {unit}" if unit else f" at time {amount(time)}"
    )


def _ages(model: Model) -> bool:
    used = model.structure.components_under_top
    return not all(isinstance(model.components[name].life, Fixed) for name in used)


def _heading(model: Model, time: float | None) -> Iterator[str]:
    top = model.structure.gates[model.structure.top].name
    title = model.source if model.store else model.name
    title += f", top event {top}" if top else ""
    yield bold(title + (at_time(time, model.time_unit) if _ages(model) else ""))
    if model.description:
        yield plain(" ".join(model.description.split()))
    yield ""


def _probabilities(result: Analysis | Importance) -> list[tuple[str, str]]:
    return [
        ("Reliability", probability(result.reliability, result.failure_probability)),
        ("Failure probability", probability(result.failure_probability, result.reliability)),
    ]


def analysis_table(model: Model, result: Analysis, verdicts: Mapping[str, bool]) -> Iterator[str]:
    rows = _probabilities(result)
    if result.hazard is None and _ages(model):
        why = "the reliability is 0" if result.reliability < 1e-300 else "the tree has NOT or XOR"
        rows.append(("Hazard rate", f"none, as {why}"))
    elif _ages(model):
        rows.append(
            ("Hazard rate", f"{number(result.hazard)} per {result.time_unit or 'unit of time'}")
        )
    totals = (("Cost", result.cost), ("Weight", result.weight))
    rows += [(label, amount(total)) for label, total in totals if total is not None]
    units = sum(model.components[name].copies or 1 for name in model.structure.components_under_top)
    rows.append(
        ("Method", f"exact, on a BDD of {count(units, 'component')} ({result.engine} engine)")
    )
    rows += [
        ("Requirement", f"{text}: {'met' if met else 'NOT MET'}") for text, met in verdicts.items()
    ]
    yield from _heading(model, result.time)
    yield from table((), rows)


def sets_table(model: Model, result: MinimalSets, kind: str) -> Iterator[str]:
    """`kind` is "cut" or "path"."""
    yield from _heading(model, result.time)
    capped = "" if result.max_order is None else f" of order {result.max_order} or less"
    yield f"{count(result.count, f'minimal {kind} set')}{capped}"
    if not result.count:
        return
    yield ""
    orders = [
        (str(order), count(sets))
        for order, sets in islice(result.by_order.items(), _MAX_ORDERS_SHOWN)
    ]
    yield from table(("Order", "Sets"), orders, right=(0, 1))
    if hidden := len(result.by_order) - len(orders):
        yield f"  ... and {count(hidden, 'higher order')}, which --json gives"
    if not result.sets:
        return
    unranked = result.time is None and _ages(model)
    first = "smallest" if unranked else "most probable"
    yield ""
    if result.complete:
        yield f"All of them, {first} first:"
    else:
        yield f"The {count(len(result.sets))} {first} (--limit lists more):"
    yield ""
    empty = f"(none: the system {'has failed' if kind == 'cut' else 'works'} without any)"
    rows = (
        (count(rank), probability(found.probability), ", ".join(found.components) or empty)
        for rank, found in enumerate(result.sets, 1)
    )
    yield from table(
        ("#", "Probability", "Failed together" if kind == "cut" else "Working together"),
        rows,
        right=(0,),
    )
    if unranked:
        yield ""
        yield "Give --time T to rank the sets by probability."


def importance_table(
    model: Model, result: Importance, fussell_vesely: bool, limit: int | None
) -> Iterator[str]:
    measures = _MEASURES | ({"fussell_vesely": "Fussell-Vesely"} if fussell_vesely else {})
    shown = list(islice(result.components.items(), limit))
    yield from _heading(model, result.time)
    yield from table((), _probabilities(result))
    yield ""
    rows = ([name, *(number(getattr(row, key), 4) for key in measures)] for name, row in shown)
    yield from table(("Component", *measures.values()), rows)
    if hidden := len(result.components) - len(shown):
        yield f"  ... and {count(hidden, 'less critical component')} (--limit all lists them)"
    yield ""
    yield "Criticality: the share of the failure probability that goes if it never fails."
