"""The table of `bounds`."""

from __future__ import annotations

from collections.abc import Iterator

from weaklink.api.bounding import Bounds, Interval, PartialSums
from weaklink.model.design import Model
from weaklink.views.frame import heading, omissions, precision
from weaklink.views.layout import table
from weaklink.views.numbers import number, probability, span

_SUMS = (("S1", "above"), ("S1 - S2", "below"), ("S1 - S2 + S3", "above"))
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
    intervals = {
        "Path and cut products": result.product,
        "Min-max": result.min_max,
        "Second moment": result.second_moment,
        "Ageing class": result.ageing,
    }
    if rows := [(label, *_ends(found)) for label, found in intervals.items() if found]:
        yield ""
        yield from table(("Bound", "R at least", "R at most", "Q at least", "Q at most"), rows)
    if result.inclusion_exclusion:
        yield ""
        yield from _partial_sums(result.inclusion_exclusion)
    yield from precision(result.tolerance)
    yield from omissions({_SHORT.get(key, key): why for key, why in result.left_out.items()})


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
