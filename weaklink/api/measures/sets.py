"""`cuts` and `paths`."""

from __future__ import annotations

from numbers import Integral
from typing import Literal, TypeAlias, Unpack

from weaklink.api.measures.analysis import prepare
from weaklink.api.options import Options, Source
from weaklink.api.recording import recorded
from weaklink.api.results import MinimalSets
from weaklink.engine import kernel
from weaklink.engine.measures.sets import SetList
from weaklink.errors import InputError

Limit: TypeAlias = int | Literal["all"] | None


@recorded
def cuts(
    model: Source,
    time: float | None = None,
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
    time: float | None = None,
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
    time: float | None,
    limit: Limit,
    max_order: int | None,
    options: Options,
) -> MinimalSets:
    size = listed_count(limit)
    max_order = None if max_order is None else _whole(max_order, "the greatest order")
    analyser, time = prepare(model, time, options)
    system = analyser.system
    with analyser.job as job:
        job.begin("working out the lives")
        chances = [
            None if unit is None else unit.working if are_paths else unit.failed
            for unit in system.each_at(time)
        ]
        family = analyser.minimal_sets(analyser.diagram(), paths=are_paths)
        if max_order is not None:
            family = kernel.cap_order(family, min(max_order, len(system.names)), job)
        by_order = kernel.count_by_order(family, job)
        count = sum(by_order.values())
        listed = count if size is None else min(size, count)
        job.begin("listing the sets")
        sets = SetList(family, by_order, system.names, chances, listed, job).settled()
    return MinimalSets(
        time=time,
        time_unit=analyser.model.time_unit or None,
        engine=analyser.engine,
        tolerance=None if None in chances else analyser.tolerance,
        max_order=max_order,
        count=count,
        by_order=by_order,
        complete=listed == count,
        sets=sets,
    )


def listed_count(limit: Limit) -> int | None:
    return None if limit in ("all", None) else _whole(limit, "the limit, unless 'all',")


def _whole(value: object, label: str) -> int:
    if not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{label} must be a whole number, 0 or more, not {value!r}.")
    return int(value)
