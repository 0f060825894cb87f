"""The table of `bounds`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from weaklink.engine.measures.bounds.collected import Bounds, Interval, PartialSums
from weaklink.model.design import Model
from weaklink.views.frame import heading, omissions, precision
from weaklink.views.layout import section, table
from weaklink.views.numbers import number, probability, span

_MAX_DIGITS = 10
_NEAR_ONE = 1e-3
_SUMS = (("S1", "above"), ("S1 - S2", "below"), ("S1 - S2 + S3", "above"))
_MAX_TEXT = 300
_EXPRESSED = {
    "product/lower": "Cut product, R at least",
    "product/upper": "Path product, R at most",
    "min_max/lower": "Min-max, R at least",
    "min_max/upper": "Min-max, R at most",
}
_SHORT = {
    f"inclusion_exclusion/{kind}/{index}": f"S{index + 1} by {kind}"
    for kind in ("paths", "cuts")
    for index in range(len(_SUMS))
}


def bounds_table(model: Model, result: Bounds) -> Iterator[str]:
    working, failed = result.reliability, result.failure_probability
    yield from heading(model, result.time)
    summary = [
        ("Reliability, R", "not known" if working is None else probability(working, failed)),
        ("Failure probability, Q", "not known" if failed is None else probability(failed, working)),
    ]
    if result.mean_life:
        longest = span(result.mean_life.upper, result.time_unit)
        summary.append(
            ("Mean life", f"at most {longest}, however the components depend on each other")
        )
    yield from table((), summary)
    is_bracketed = working is None and not result.is_final
    if is_bracketed and result.guaranteed:
        yield ""
        yield from _guaranteed(result.guaranteed)
    intervals = {
        "Path and cut products": result.product,
        "Min-max": result.min_max,
        "Second moment": result.second_moment,
        "Ageing class": None if is_bracketed else result.ageing,
    }
    if rows := [(label, *_ends(found)) for label, found in intervals.items() if found]:
        yield from section(
            "", ("Bound", "R at least", "R at most", "Q at least", "Q at most"), rows
        )
    if result.inclusion_exclusion:
        yield ""
        yield from _partial_sums(result.inclusion_exclusion)
    short = {key: text for key, text in result.expressions.items() if len(text) <= _MAX_TEXT}
    if formulas := [(label, short[key]) for key, label in _EXPRESSED.items() if key in short]:
        yield from section("In the components' reliabilities (--json has more):", (), formulas)
    yield from precision(result.tolerance)
    yield from omissions({_SHORT.get(key, key): why for key, why in result.left_out.items()})


def _guaranteed(interval: Interval) -> Iterator[str]:
    q_ends = interval.failure_lower or 0.0, interval.failure_upper or 0.0
    r_ends = interval.lower or 0.0, interval.upper or 0.0
    rows = [("R", *_outwards(r_ends, q_ends)), ("Q", *_outwards(q_ends, r_ends))]
    yield from table(("Guaranteed", "At least", "At most"), rows)
    yield ""
    yield "These are bounds, not the value, which is certain to lie between them."
    if min(q_ends, r_ends)[0] < min(q_ends, r_ends)[1] * (1 - 10**-_MAX_DIGITS):
        yield "More time or memory can tighten them (--time-limit, --memory-limit)."


def _outwards(ends: tuple[float, float], complements: tuple[float, float]) -> tuple[str, str]:
    """Rounded away from each other, so that what is printed holds too."""
    if not 0 < complements[1] < _NEAR_ONE:
        least, most = _rounded(*ends)
        return number(float(least), _MAX_DIGITS), number(float(most), _MAX_DIGITS)
    near, far = (
        f"1 - {number(float(end), _MAX_DIGITS)}" if end else "1" for end in _rounded(*complements)
    )
    return far, near


def _rounded(least: float, most: float) -> tuple[Decimal, Decimal]:
    """To six digits, or more if it takes more to tell them apart."""
    shared = -math.log10((most - least) / most) if least < most else _MAX_DIGITS
    digits = min(max(6, int(shared) + 2), _MAX_DIGITS)
    return (
        Context(digits, ROUND_FLOOR).create_decimal_from_float(least),
        Context(digits, ROUND_CEILING).create_decimal_from_float(most),
    )


def _ends(interval: Interval) -> tuple[str, ...]:
    return (
        probability(interval.lower, interval.failure_upper),
        probability(interval.upper, interval.failure_lower),
        probability(interval.failure_lower, interval.upper),
        probability(interval.failure_upper, interval.lower),
    )


def _partial_sums(sums: PartialSums) -> Iterator[str]:
    rows = (
        (label, side, _partial_sum(paths), _partial_sum(cuts))
        for (label, side), paths, cuts in zip(_SUMS, sums.paths, sums.cuts, strict=True)
    )
    return table(("Inclusion-exclusion", "Lies", "R, by paths", "Q, by cuts"), rows)


def _partial_sum(value: float | None) -> str:
    """A sum can lie far outside 0 to 1."""
    return probability(value) if value is not None and 0 <= value <= 1 else number(value)
