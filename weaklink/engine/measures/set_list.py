"""A family's sets by name, in rank order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from weaklink.engine.kernel import Family
from weaklink.engine.limits import Job
from weaklink.engine.measures.ranking import ranked_batches
from weaklink.model.design import natural_key
from weaklink.plain_data import optional

_MAX_HELD_MEMBERS = 1_000_000


_TIE_BREAK_MEMBERS = 5_000


@dataclass(frozen=True, kw_only=True, slots=True)
class MinimalSet:
    components: list[str]
    probability: float | None  # for an outcome: given its initiator, and with its split fractions
    working: list[str] | None = optional()  # in a prime implicant
    initiator: str | None = optional()
    phase: str | None = optional()
    fraction: float | None = optional()
    frequency: float | None = optional()

    @property
    def is_plain(self) -> bool:
        return self.fraction is None and self.initiator is None and self.working is None


class SetList(Sequence[MinimalSet]):
    """A family's first `size` sets, produced as they are read.

    They are the most probable, or the smallest if a chance is unknown. If they `are_primes`, the
    second half of the members stand for the units working.
    """

    def __init__(
        self,
        family: Family,
        by_order: Mapping[int, int],
        names: list[str],
        chances: list[float | None],
        size: int,
        job: Job,
        *,
        are_primes: bool = False,
    ) -> None:
        self._family, self._size, self._job = family, size, job
        self._order = max(by_order, default=0)
        known = [chance for chance in chances if chance is not None]
        self._ranked_by = known if len(known) == len(chances) else None
        by_name = sorted(range(len(names)), key=lambda unit: natural_key(names[unit]))
        self._places = sorted(range(len(names)), key=by_name.__getitem__)
        self._works = [2 * unit >= len(names) for unit in by_name] if are_primes else None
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
            probability = None if math.isnan(chance) else chance
            if (works := self._works) is None:
                yield MinimalSet(
                    components=[self._names[x] for x in members], probability=probability
                )
            else:
                failed, working = (
                    [self._names[x] for x in members if works[x] == y] for y in (0, 1)
                )
                yield MinimalSet(components=failed, working=working, probability=probability)
