"""The tables of `life`, `curve` and `availability`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING

from weaklink.engine.defaults import MARKOV
from weaklink.errors import warn
from weaklink.model.design import Model
from weaklink.model.units import HOUR, ratio
from weaklink.views.data import csv_lines, csv_records
from weaklink.views.frame import (
    at_time,
    estimated,
    heading,
    method,
    omissions,
    precision,
    repair_rows,
    sampled,
    verdict_rows,
)
from weaklink.views.layout import section, table
from weaklink.views.numbers import amount, count, number, probability, rate, span

if TYPE_CHECKING:
    from weaklink.engine.measures.availability import Availability
    from weaklink.engine.measures.lifetime import Curve, Lifetime, Period

CURVE_COLUMNS = {
    "time": "Time",
    "reliability": "Reliability",
    "failure_probability": "Failure prob.",
    "density": "Density",
    "hazard": "Hazard rate",
    "cumulative_hazard": "Cum. hazard",
}
_AGEING = {
    "constant": "constant: the hazard rate does not change",
    "IFR": "IFR: the hazard rate rises",
    "DFR": "DFR: the hazard rate falls",
    "IFRA": "IFRA: the average hazard rate rises, though the rate does not always",
    "DFRA": "DFRA: the average hazard rate falls, though the rate does not always",
    "bathtub": "bathtub: the hazard rate falls, then rises",
    "none": "none of the classes: the hazard rate and its average both rise and fall",
}
_MAX_TURNS = 10


def life_table(model: Model, result: Lifetime) -> Iterator[str]:
    unit = result.time_unit
    rows = [
        ("Mean life", _time(result, "mttf")),
        ("Standard deviation", _time(result, "std")),
        ("Median life", _time(result, "median")),
    ]
    if result.age is not None:
        rows.insert(
            0, ("Given", f"that it works{at_time(result.age, unit)}; times are counted from then")
        )
    if result.target is not None:
        target = probability(result.target)
        rows.append(
            ("Design life", f"{_time(result, 'design_life')}, for a reliability of {target}")
        )
    if result.ageing and result.ageing_range:
        rows.append(("Ageing", _AGEING[result.ageing]))
        first, last = result.ageing_range
        if math.isfinite(last):
            rows.append(("", f"judged numerically, from {number(first, 3)} to {span(last, unit)}"))
    if turns := result.hazard_turns:
        shown = ", ".join(span(time, unit) for time in turns[:_MAX_TURNS])
        rows.append(("Hazard turns at", shown + ", ..." * (len(turns) > _MAX_TURNS)))
    rows += repair_rows(model, result.repair)
    exact = f"{method(result.tolerance)} ({result.engine} engine)"
    rows.append(("Method", exact if result.exact else sampled(result)))
    yield from heading(model, None)
    yield from table((), rows)
    if result.interval:
        yield from _period(result, result.interval)
    yield from omissions(result.left_out)


def _time(result: Lifetime | Availability, measure: str) -> str:
    unit = result.time_unit
    return estimated(result, measure, span(getattr(result, measure), unit), unit)


def _rate(result: Lifetime | Availability, measure: str, value: float | None) -> str:
    unit = result.time_unit
    return estimated(result, measure, rate(value, unit), unit and f"per {unit}")


def _period(result: Lifetime, period: Period) -> Iterator[str]:
    unit = result.time_unit
    yield ""
    yield f"From {amount(period.start)} to {amount(period.end)} {unit or ''}".rstrip() + ":"
    yield ""
    rows = [
        (
            "Probability of failing",
            estimated(result, "probability", probability(period.probability)),
        ),
        ("Failure rate", _rate(result, "failure_rate", period.failure_rate)),
    ]
    if period.units != 1:
        expected = estimated(result, "expected_failures", number(period.expected_failures))
        rows.append(("Expected failures", f"{expected} of {amount(period.units)}"))
    yield from table((), rows)


def curve_table(model: Model, result: Curve) -> Iterator[str]:
    header = list(CURVE_COLUMNS.values())
    header[0] += f" ({result.time_unit})" * bool(result.time_unit)
    rows = (
        (
            number(time),
            probability(working, failed),
            probability(failed, working),
            *map(number, rest),
        )
        for time, working, failed, *rest in zip(
            *(getattr(result, key) for key in CURVE_COLUMNS), strict=True
        )
    )
    yield from heading(model, None)
    yield from table(header, rows, right=(0,))
    for label, remark in repair_rows(model, result.repair):
        yield from ("", f"{label}: {remark}.")
    yield from precision(result.tolerance)
    yield from omissions(result.left_out)


def availability_table(
    model: Model, result: Availability, limit: int | None, verdicts: Mapping[str, bool]
) -> Iterator[str]:
    unit, rows = result.time_unit, []
    pairs = {
        at_time(result.time, unit): ("availability", "unavailability"),
        " in the long run": ("steady_state", "steady_state_unavailability"),
    }
    for when, (good, bad) in pairs.items():
        if (up := getattr(result, good)) is not None:
            down = getattr(result, bad)
            rows.append((f"Availability{when}", estimated(result, good, probability(up, down))))
            rows.append((f"Unavailability{when}", estimated(result, bad, probability(down, up))))
    if result.downtime_per_year is not None:
        yearly = _downtime(result.downtime_per_year, unit or HOUR)
        rows.append(
            ("Downtime a year", estimated(result, "downtime_per_year", yearly, unit or HOUR))
        )
    if result.failure_frequency is not None:
        rows.append(
            ("Failure frequency", _rate(result, "failure_frequency", result.failure_frequency))
        )
        rows.append(("Mean up time", _time(result, "mean_up_time")))
        rows.append(("Mean down time", _time(result, "mean_down_time")))
    repairs = "the others rest during a repair" if result.suspended else "repairs are independent"
    exact = f"{method(result.tolerance)}; {repairs} ({result.engine} engine)"
    if result.engine == MARKOV:
        exact = f"{method(result.tolerance)}, by a Markov chain for each crew or group"
    rows.append(("Method", exact if result.exact else sampled(result)))
    rows += verdict_rows(verdicts)
    yield from heading(model, None)
    yield from table((), rows)
    causes = {
        n: row
        for n, row in result.components.items()
        if row.failure_frequency or row.downtime_share
    }
    if shown := dict(islice(causes.items(), limit)):
        columns = {"Component": list(shown)}
        if result.failure_frequency is not None:
            columns[f"Per {unit}" if unit else "Frequency"] = [
                number(x.failure_frequency) for x in shown.values()
            ]
            columns["Share"] = [number(x.share, 4) for x in shown.values()]
        if result.exact:
            columns["Share of downtime"] = [number(x.downtime_share, 4) for x in shown.values()]
        title = "The outages that each component causes, in the long run:"
        yield from section(title, list(columns), zip(*columns.values(), strict=True))
        if hidden := len(causes) - len(shown):
            yield f"  ... and {count(hidden, 'rarer cause')} (--limit all lists them)"
    yield from omissions(result.left_out)


def _downtime(time: float, unit: str) -> str:
    """In the model's unit, and in the one that people would say it in."""
    for other, least in (("h", 2), ("min", 2), ("s", 0)):
        if (value := time * float(ratio(unit, other) or 0)) > least:
            return span(time, unit) + (f" ({number(value, 3)} {other})" if value != time else "")
    return span(time, unit)


def curve_csv(result: Curve) -> Iterator[str]:
    columns = (getattr(result, key) for key in CURVE_COLUMNS)
    yield from csv_lines(list(CURVE_COLUMNS), zip(*columns, strict=True))
    for reason in dict.fromkeys(result.left_out.values()):
        warn(f"some cells are empty: {reason}.")


def curves_csv(curves: Mapping[str, Curve]) -> Iterator[str]:
    rows = (
        (name, *row)
        for name, one in curves.items()
        for row in zip(*(getattr(one, key) for key in CURVE_COLUMNS), strict=True)
    )
    return csv_lines(["model", *CURVE_COLUMNS], rows)


def availability_csv(result: Availability) -> Iterator[str]:
    yield from csv_records(result, "components", first="component")
    if reason := result.left_out.get("components"):
        warn(f"there are no rows: {reason}.")
