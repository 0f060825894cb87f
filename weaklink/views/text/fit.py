"""The tables and the JSON of `fit`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from weaklink.errors import warn
from weaklink.fitting import LIVES
from weaklink.fitting.fit import Fit, FittedLife
from weaklink.views.data import csv_records, record
from weaklink.views.frame import omissions
from weaklink.views.layout import bold, section, table
from weaklink.views.numbers import count, number

_CLOSE_AIC = 2


def fit_table(source: str, result: Fit) -> Iterator[str]:
    yield bold(f"{source}: {count(result.failures, 'failure')}, {result.running:,} still running")
    if len(result.ranking) > 1:
        yield from _ranking(result)
    yield from omissions(result.left_out)
    yield ""
    yield f"The {result.life} life, with {result.confidence * 100:g}% confidence intervals:"
    yield ""
    digits = _digits(result)
    rows = [
        [name, *(number(x, digits[name]) for x in (getattr(result, name), ends.lower, ends.upper))]
        for name, ends in result.intervals.items()
    ]
    yield from table(("Field", "Estimate", "Lower", "Upper"), rows)
    yield from section(
        "",
        (),
        [
            ("Log-likelihood", f"{result.log_likelihood:.3f}"),
            ("Intervals", f"two-sided; {result.interval_method}"),
        ],
    )
    yield ""
    yield "For a component of a model with the same unit of time:"
    yield ""
    yield f"  {{life: {result.life}, {_fields(result)}}}"


def fit_record(result: Fit) -> dict[str, Any]:
    """The JSON object, without the fields of other lives."""
    return _own(result) | {"ranking": [_own(entry) for entry in result.ranking]}


def _own(fitted: FittedLife) -> dict[str, Any]:
    return {key: value for key, value in record(fitted).items() if value is not None}


def _ranking(result: Fit) -> Iterator[str]:
    rows = [
        (
            entry.life,
            f"{entry.aic:.2f}",
            f"{entry.aic - result.aic:.2f}",
            number(entry.mttf),
            _fields(entry),
        )
        for entry in result.ranking
    ]
    yield from section(
        "By AIC, the best first:", ("Life", "AIC", "Behind", "MTTF", "Fields"), rows, right=(1, 2)
    )
    if close := sum(entry.aic - result.aic < _CLOSE_AIC for entry in result.ranking[1:]):
        yield ""
        yield f"The data cannot tell the first {close + 1} apart; --life chooses one."


def _fields(fitted: FittedLife) -> str:
    digits = _digits(fitted)
    return ", ".join(
        f"{name}: {number(getattr(fitted, name), digits[name])}" for name in LIVES[fitted.life]
    )


def _digits(fitted: FittedLife) -> dict[str, int]:
    """Six, and more for what places a narrow life, which rounding would move off its data."""
    values = [getattr(fitted, name) for name in LIVES[fitted.life]]
    first, last = values[0], values[-1]
    if fitted.life == "weibull":
        sharpness = {"scale": first, "mttf": first}
    elif fitted.life == "gamma":
        sharpness = dict.fromkeys(("shape", "scale", "mttf"), math.sqrt(first))
    elif fitted.life == "lognormal":
        sharpness = {"mu": abs(first) / last, "mttf": 1 / last}
    elif fitted.life == "normal":
        sharpness = dict.fromkeys(("mean", "mttf"), abs(first) / last)
    else:
        sharpness = {}
    return {
        name: min(17, 6 + int(math.log10(max(1, sharpness.get(name, 1)))))
        for name in (*LIVES[fitted.life], "mttf")
    }


def fit_csv(result: Fit) -> Iterator[str]:
    yield from csv_records(result, "ranking")
    for name, reason in result.left_out.items():
        warn(f"the {name} life is left out: {reason}.")
