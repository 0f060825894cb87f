"""Minimal cut and path sets: counted, and listed by name in rank order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from weaklink.engine import kernel
from weaklink.engine.kernel import Family
from weaklink.engine.limits import Job
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.ranking import ranked_batches
from weaklink.engine.measures.results import AtOneTime, MayBeOfAnOutcome
from weaklink.engine.solvers.interface import CutSets
from weaklink.errors import warn
from weaklink.model.design import natural_key
from weaklink.plain_data import optional

_MAX_HELD_MEMBERS = 1_000_000
_TIE_BREAK_MEMBERS = 5_000


@dataclass(frozen=True, kw_only=True, slots=True)
class MinimalSet:
    components: list[str]
    probability: float | None  # for an outcome: given its initiator, and with its split fractions
    initiator: str | None = optional()
    phase: str | None = optional()
    fraction: float | None = optional()
    frequency: float | None = optional()

    @property
    def is_plain(self) -> bool:
        return self.fraction is None and self.initiator is None


@dataclass(frozen=True, kw_only=True)
class MinimalSets(AtOneTime, MayBeOfAnOutcome):
    """A long `sets` is produced as it is read, so iterate over it rather than index it."""

    max_order: int | None
    count: int
    by_order: Mapping[int, int]
    complete: bool
    sets: Sequence[MinimalSet]
    static_approximation: bool = False

    @property
    def single_points(self) -> int:
        """How many of the sets have one member."""
        return self.by_order.get(1, 0)


def minimal_sets_of(
    analyser: Analyser, time: float | None, are_paths: bool, size: int | None, max_order: int | None
) -> MinimalSets:
    """What `cuts` and `paths` give: the count of the sets, and the `size` most probable."""
    system = analyser.system
    if analyser.model.is_dynamic:
        warn(
            f"{analyser.model.source}: these are the sets of the static over-approximation of a "
            "dynamic tree. They ignore the order of failures, and take spares as ageing at "
            "their full rate."
        )
    with analyser.job as job:
        job.begin("working out the lives")
        chances = [
            None if unit is None else unit.working if are_paths else unit.failed
            for unit in system.each_at(time)
        ]
        family = analyser.solved(CutSets).minimal_sets(job, paths=are_paths)
        if max_order is not None:
            family = kernel.cap_order(family, min(max_order, len(system.names)), job)
        by_order = kernel.count_by_order(family, job)
        count = sum(by_order.values())
        listed = count if size is None else min(size, count)
        job.begin("listing the sets")
        sets = SetList(family, by_order, system.names, chances, listed, job).settled()
    return MinimalSets(
        **analyser.heading(time),
        tolerance=None if None in chances else analyser.tolerance,
        max_order=max_order,
        count=count,
        by_order=by_order,
        complete=listed == count,
        sets=sets,
        static_approximation=analyser.model.is_dynamic,
    )


class SetList(Sequence[MinimalSet]):
    """A family's first `size` sets, produced as they are read.

    They are the most probable, or the smallest if a chance is unknown.
    """

    def __init__(
        self,
        family: Family,
        by_order: Mapping[int, int],
        names: list[str],
        chances: list[float | None],
        size: int,
        job: Job,
    ) -> None:
        self._family, self._size, self._job = family, size, job
        self._order = max(by_order, default=0)
        known = [chance for chance in chances if chance is not None]
        self._ranked_by = known if len(known) == len(chances) else None
        by_name = sorted(range(len(names)), key=lambda unit: natural_key(names[unit]))
        self._places = sorted(range(len(names)), key=by_name.__getitem__)
        self._names = [names[unit] for unit in by_name]
        self._chances = [math.nan if (p := chances[unit]) is None else p for unit in by_name]

    def settled(self) -> Sequence[MinimalSet]:
        """A plain list if it is short; otherwise this, paced by its reader and not by a limit."""
        if self._size * self._order > _MAX_HELD_MEMBERS:
            self._job.lift_deadline()
            return self
        # Looking a little further lets names decide among sets that tie at the limit.
        batches = self._batches(max(self._size, _TIE_BREAK_MEMBERS // (self._order + 1)))
        return list(islice(self._describe(list(chain.from_iterable(batches))), self._size))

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
            for batch in self._batches(self._size):
                yield from self._describe(batch)

    def _batches(self, count: int) -> Iterator[list[list[int]]]:
        return ranked_batches(self._family, self._ranked_by, count, self._order, self._job)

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
