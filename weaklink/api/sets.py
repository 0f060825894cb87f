"""`cuts` and `paths`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, Literal, TypeAlias, Unpack

from weaklink.api.analysis import prepare
from weaklink.api.options import Options, Source
from weaklink.api.results import MinimalSet, MinimalSets
from weaklink.engine import kernel
from weaklink.engine.limits import Job
from weaklink.engine.ranking import ranked_batches
from weaklink.errors import InputError
from weaklink.model.design import natural_key

Limit: TypeAlias = int | Literal["all"] | None

_MAX_HELD_MEMBERS = 1_000_000  # a longer listing is produced as it is read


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
    if limit not in ("all", None) and not (isinstance(limit, int) and limit >= 0):
        raise InputError(f"the limit is {limit!r}; it must be a whole number, or 'all'.")
    if max_order is not None and max_order < 0:
        raise InputError(f"the greatest order is {max_order}; it must be 0 or more.")
    analyser, time = prepare(model, time, options)
    system = analyser.system
    chances = [
        None if (unit := life.at(time)) is None else unit.working if are_paths else unit.failed
        for life in system.lives
    ]
    with analyser.job as job:
        diagram = analyser.diagram
        job.begin(f"finding the minimal {'path' if are_paths else 'cut'} sets")
        family = kernel.minimal_sets(diagram, are_paths, system.logic.is_monotone(), job)
        if max_order is not None:
            family = kernel.cap_order(family, min(max_order, len(system.names)), job)
        by_order = kernel.count_by_order(family, job)
        count = sum(by_order.values())
        listed = min(limit, count) if isinstance(limit, int) else count
        listing = _Listing(family, system.names, chances, listed, job)
        job.begin("listing the sets")
        is_short = listed * max(by_order, default=0) <= _MAX_HELD_MEMBERS
        sets = listing.held() if is_short else listing
        job.lift_deadline()
    return MinimalSets(
        time=time,
        time_unit=analyser.model.time_unit or None,
        engine=analyser.engine,
        max_order=max_order,
        count=count,
        by_order=by_order,
        complete=listed == count,
        sets=sets,
    )


class _Listing(Sequence[MinimalSet]):
    """The first sets of a family: the most probable, or the smallest if a chance is unknown."""

    def __init__(
        self,
        family: kernel.Family,
        names: list[str],
        chances: list[float | None],
        size: int,
        job: Job,
    ) -> None:
        self._family, self._size, self._job = family, size, job
        known = [chance for chance in chances if chance is not None]
        self._ranked_by = known if len(known) == len(chances) else None
        by_name = sorted(range(len(names)), key=lambda unit: natural_key(names[unit]))
        self._places = sorted(range(len(names)), key=by_name.__getitem__)
        self._names = [names[unit] for unit in by_name]
        self._chances = [
            math.nan if (chance := chances[unit]) is None else chance for unit in by_name
        ]

    def __len__(self) -> int:
        return self._size

    def __bool__(self) -> bool:
        return self._size > 0  # len() cannot pass 2^63

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self._size)[index]
        if isinstance(chosen, int):
            return next(islice(self, chosen, None))
        first = list(islice(self, max(chosen, default=-1) + 1))
        return [first[position] for position in chosen]

    def __iter__(self) -> Iterator[MinimalSet]:
        with self._job:
            for batch in ranked_batches(self._family, self._ranked_by, self._size, self._job):
                yield from self._describe(batch)

    def held(self) -> list[MinimalSet]:
        """All at once, which also puts the last digits of near ties in order."""
        batches = ranked_batches(self._family, self._ranked_by, self._size, self._job)
        return list(self._describe([units for batch in batches for units in batch]))

    def _describe(self, batch: list[list[int]]) -> Iterator[MinimalSet]:
        rows = []
        for units in batch:
            members = sorted([self._places[unit] for unit in units])
            # Sorted factors give alike sets the very same product.
            chance = math.prod(sorted([self._chances[member] for member in members]), start=1.0)
            rows.append((-chance if self._ranked_by else 0.0, len(members), members, chance))
        rows.sort()
        for _, _, members, chance in rows:
            yield MinimalSet(
                components=[self._names[member] for member in members],
                probability=None if math.isnan(chance) else chance,
            )
