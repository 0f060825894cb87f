"""`cuts` and `paths`."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Literal, TypeAlias, Unpack, cast

from weaklink.api.analysers import prepare, weighted_subject
from weaklink.api.options import EngineOptions, Options, Source, Time
from weaklink.api.recording import recorded
from weaklink.engine.measures.sets import (
    MinimalSets,
    Selection,
    minimal_sets_of,
    warn_if_not_coherent,
)
from weaklink.errors import InputError
from weaklink.model.design import Model, natural_key

Limit: TypeAlias = int | Literal["all"] | None


@recorded
def cuts(
    model: Source,
    time: Time | None = None,
    *,
    limit: Limit = 20,
    max_order: int | None = None,
    cutoff: float | None = None,
    prime: bool = False,
    **options: Unpack[Options],
) -> MinimalSets:
    """Count the minimal cut sets and list the `limit` most probable; "all" or None lists all.

    With `max_order`, only sets of at most that many components are counted and listed, and with
    `cutoff` only those of that probability or more. Neither needs a diagram of the whole model.
    `prime` gives the prime implicants, which also say what must be working.

    >>> parts = {name: {"failure_probability": 0.5} for name in "abc"}
    >>> found = cuts({"components": parts, "blocks": {"series": ["a", {"parallel": ["b", "c"]}]}})
    >>> [(cut.components, cut.probability) for cut in found.sets]
    [(['a'], 0.5), (['b', 'c'], 0.25)]
    """
    if cutoff is not None and not (isinstance(cutoff, Real) and 0 <= float(cutoff) <= 1):
        raise InputError(f"the cut-off is {cutoff!r}; it must be a probability, from 0 to 1.")
    selection = _selection(limit, max_order)._replace(
        cutoff=cutoff and float(cutoff), prime=bool(prime)
    )
    return _cut_sets(model, time, selection, options, advises_primes=not prime)


@recorded
def paths(
    model: Source,
    time: Time | None = None,
    *,
    limit: Limit = 20,
    max_order: int | None = None,
    **options: Unpack[Options],
) -> MinimalSets:
    """Like `cuts`, for the least sets of working components that keep the system working."""
    selection = _selection(limit, max_order)._replace(are_paths=True)
    return minimal_sets_of(*prepare(model, time, options, dynamic="static"), selection)


def single_points(model: Model, options: EngineOptions) -> list[str]:
    """The components that are cut sets on their own, with none of `cuts`' advice on lists."""
    selection, given = Selection(None, max_order=1), cast(Options, options)
    found = _cut_sets(model, None, selection, given, advises_primes=False)
    return sorted({name for one in found.sets for name in one.components}, key=natural_key)


def _cut_sets(
    model: Source,
    time: Time | None,
    selection: Selection,
    options: Options,
    *,
    advises_primes: bool,
) -> MinimalSets:
    if subject := weighted_subject(model, time, options):
        return subject.minimal_cuts(selection)
    analyser, when = prepare(model, time, options, dynamic="static")
    found = minimal_sets_of(analyser, when, selection)
    if found.sets and advises_primes:
        warn_if_not_coherent(analyser)
    return found


def _selection(limit: Limit, max_order: int | None) -> Selection:
    order = None if max_order is None else _whole(max_order, "the greatest order")
    return Selection(listed_count(limit), order)


def listed_count(limit: Limit) -> int | None:
    """How many rows to list; None for all."""
    return None if limit in ("all", None) else _whole(limit, "the limit, unless 'all',")


def _whole(value: object, label: str) -> int:
    if not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{label} must be a whole number, 0 or more, not {value!r}.")
    return int(value)
