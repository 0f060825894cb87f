"""`cuts` and `paths`."""

from __future__ import annotations

from numbers import Integral
from typing import Literal, TypeAlias, Unpack

from weaklink.api.analysers import prepare, weighted_subject
from weaklink.api.options import Options, Source, Time
from weaklink.api.recording import recorded
from weaklink.engine.measures.sets import MinimalSets, minimal_sets_of
from weaklink.errors import InputError

Limit: TypeAlias = int | Literal["all"] | None


@recorded
def cuts(
    model: Source,
    time: Time | None = None,
    *,
    limit: Limit = 20,
    max_order: int | None = None,
    **options: Unpack[Options],
) -> MinimalSets:
    """Count the minimal cut sets and list the `limit` most probable; "all" or None lists all.

    With `max_order`, only sets of at most that many components are counted and listed.

    >>> parts = {name: {"failure_probability": 0.5} for name in "abc"}
    >>> found = cuts({"components": parts, "blocks": {"series": ["a", {"parallel": ["b", "c"]}]}})
    >>> [(cut.components, cut.probability) for cut in found.sets]
    [(['a'], 0.5), (['b', 'c'], 0.25)]
    """
    return _minimal_sets(False, model, time, limit, max_order, options)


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
    return _minimal_sets(True, model, time, limit, max_order, options)


def _minimal_sets(
    are_paths: bool,
    model: Source,
    time: Time | None,
    limit: Limit,
    max_order: int | None,
    options: Options,
) -> MinimalSets:
    size = listed_count(limit)
    max_order = None if max_order is None else _whole(max_order, "the greatest order")
    if not are_paths and (subject := weighted_subject(model, time, options)):
        return subject.minimal_cuts(size, max_order=max_order)
    return minimal_sets_of(
        *prepare(model, time, options, dynamic="static"), are_paths, size, max_order
    )


def listed_count(limit: Limit) -> int | None:
    """How many rows to list; None for all."""
    return None if limit in ("all", None) else _whole(limit, "the limit, unless 'all',")


def _whole(value: object, label: str) -> int:
    if not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{label} must be a whole number, 0 or more, not {value!r}.")
    return int(value)
