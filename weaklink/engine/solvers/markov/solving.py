"""A sparse chain's chances: over time, and in the end."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from weaklink.engine import kernel
from weaklink.engine.limits import SIMULATE, Job, OutOfReach, cores
from weaklink.numerics.control import Array
from weaklink.numerics.markov import Chain

_MAX_DENSE_STATES = 1_200
_FEWEST_STEPS, _MOST_STEPS = 500, 2_000_000  # of a walk, before a small chain is squared instead
_MISSING = 1e-11  # the share of a chance that the steps not taken may hold


class SolvedChain:
    """The states that an explorer finds from these starts, each with its chance."""

    def __init__(
        self, explorer: kernel.Explorer, starts: Iterable[tuple[Sequence[int], float]], job: Job
    ) -> None:
        self.job, self.explorer = job, explorer
        with self.working("finding the states"):
            self.sparse = explorer.chain(starts)
        self._dense: Chain | None = None
        self._settled: tuple[float, Array] | None = None

    @contextmanager
    def working(self, stage: str) -> Iterator[None]:
        """At a limit, say how large the chain is, and what else can be done."""
        job, outer = self.job, self.job.stage
        try:
            with job:
                job.begin(f"{stage} of a Markov chain")
                yield
        except OutOfReach as error:
            size = f"{'' if hasattr(self, 'sparse') else 'over '}{self.explorer.states:,}"
            error.args = (f"{error} The chain has {size} states. {SIMULATE}",)
            raise
        job.stage = outer

    @cached_property
    def occupation(self) -> tuple[array[float], array[float]]:
        """The mean time in each state that is left for good, and each other one's last chance."""
        with self.working("solving the equations"):
            return self.sparse.occupation(self.sparse.start)

    def by_pattern(self, chances: array[float]) -> Array:
        """Summed for each of `sparse.kinds`."""
        return np.bincount(self.sparse.kind_of, chances, len(self.sparse.kinds))

    def at(self, times: Array, *, as_slopes: bool = False) -> Array:
        """For each time: the chance of having ended, its rate, and the chance of each pattern."""
        with self.working("following the course"):
            rows = []
            for time in times.tolist():
                if self._dense or (row := self._walked(time, as_slopes)) is None:
                    return self._squared(times, as_slopes)
                rows.append(row)
            return np.reshape(rows, (len(times), 2 + len(self.sparse.kinds)))

    @cached_property
    def _walk(self) -> kernel.Walk:
        return kernel.Walk(self.sparse, cores())

    @cached_property
    def _most_steps(self) -> float:
        """About as many as squaring would cost."""
        if (states := self.sparse.states) > _MAX_DENSE_STATES:
            return 2.0**62
        return min(
            _FEWEST_STEPS + 10 * states**3 // (self.sparse.edges + 4 * states + 1), _MOST_STEPS
        )

    @cached_property
    def _first_column(self) -> int:
        return 0 if any(self.sparse.fatal) else 2

    def _walked(self, time: float, as_slopes: bool) -> Array | None:
        """None if it takes too many steps."""
        walk = self._walk
        mean = walk.pace * time
        while not walk.has_settled:
            if walk.steps >= mean:
                own, missing = walk.at(time)
                missing = walk.at(time, as_slopes)[1] if as_slopes else missing
                sizes = (own[0], own[1] / walk.pace, *own[2:])[self._first_column :]
                if missing <= _MISSING * min(sizes, default=1):
                    return np.array(walk.at(time, True)[0] if as_slopes else own)
            if walk.steps >= self._most_steps:
                return None
            walk.advance(int(min(max(mean, walk.steps) + math.sqrt(mean) + 2, self._most_steps)))
        if self._settled is None:  # from a time at which the earlier steps no longer count
            steps = _well_beyond(walk.steps) / (1 - walk.decay)
            walk.advance(int(_well_beyond(steps)))
            self._settled = steps / walk.pace, np.array(walk.at(steps / walk.pace)[0])
        since, row = self._settled
        if time <= since:
            return np.array(walk.at(time, as_slopes)[0])
        hazard = walk.decay * walk.pace * (time - since)
        if as_slopes:
            return np.append(row[1], -walk.decay * walk.pace * row[1:]) * math.exp(-hazard)
        return np.append(row[0] - row[2:].sum() * math.expm1(-hazard), row[1:] * math.exp(-hazard))

    def _squared(self, times: Array, as_slopes: bool) -> Array:
        sparse = self.sparse
        if self._dense is None:
            rates = np.zeros((sparse.states + 1,) * 2)
            rates[1:, 0], rates[1:, 1:] = (
                sparse.fatal,
                np.reshape(sparse.dense(), rates[1:, 1:].shape),
            )
            self._generator = rates - np.diag(rates.sum(axis=1))
            self._dense = Chain(np.append(sparse.lost, sparse.start), rates, len(rates))
        sums = np.zeros((sparse.states + 1, 2 + len(sparse.kinds)))
        sums[0, 0], sums[1:, 1] = 1, sparse.fatal
        sums[1 + np.arange(sparse.states), 2 + np.array(sparse.kind_of)] = 1
        sums = self._generator @ sums if as_slopes else sums
        return np.vstack(
            [self._dense(x) @ sums for x in np.array_split(times, 1 + len(times) // 4096)]
        )


def _well_beyond(steps: float) -> float:
    return steps + 14 * math.sqrt(steps) + 60
