"""The chain of some units that depend on each other, and its chances over time."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np

from weaklink.engine import kernel
from weaklink.engine.limits import Job, OutOfReach
from weaklink.engine.logic import Logic
from weaklink.engine.logic.parts import exchangeable
from weaklink.engine.maintenance import Maintained
from weaklink.engine.solvers.markov.machines import Machine, machine_of
from weaklink.engine.solvers.markov.phases import NotMarkov
from weaklink.errors import InputError
from weaklink.numerics.control import Array
from weaklink.numerics.markov import Chain

SIMULATE = "--simulate N estimates the answer from N random histories."
_MAX_ROOTS = 64
_MAX_DENSE_STATES = 1_200
_FEWEST_STEPS, _MOST_STEPS = 500, 2_000_000  # of a walk, before a small chain is squared instead
_MISSING = 1e-11  # the share of a chance that the steps not taken may hold


class UnitChain:
    """Of some of a system's units, which are the variables of `logic`.

    If `absorbing`, it ends when a root is true. `classes` has the variables of each machine.
    """

    def __init__(
        self, system: Maintained, units: Sequence[int], logic: Logic, job: Job, *, absorbing: bool
    ) -> None:
        self.job = job
        items = [system.items[unit] for unit in units]
        # A queue has to know in which of several groups a member waits.
        kinds = [(x, n if x.has_repaired_members and x.crews else 0) for n, x in enumerate(items)]
        self.classes = exchangeable(logic, kinds)
        machines = []
        for first, *others in self.classes:
            try:
                machines.append(machine_of(items[first], 1 + len(others)))
            except NotMarkov as why:
                raise InputError(
                    f"{system.source}: {system.names[units[first]]!r} {why}, so there is no "
                    f"exact answer under repair. {SIMULATE}"
                ) from None
        if len(logic.roots) > _MAX_ROOTS:
            cause = f"one crew's members enter the structure at over {_MAX_ROOTS} places"
            raise job.out_of_reach(cause, SIMULATE)
        crews = sorted({crew for item in items for crew in item.crews})
        jobs = [
            [(crews.index(x.crew), x.rank) if x and x.crew >= 0 else (0, 0) for x in machine.jobs]
            for machine in machines
        ]
        self._states = _States(machines, system.number)
        own, sizes = (
            list(zip(self.classes, jobs, strict=True)),
            [system.crew_sizes[x] for x in crews],
        )
        self._explore = partial(
            kernel.Explorer, logic, own, sizes, self._states.describe, absorbing, job
        )
        self.explorer = self._explore()
        with self.working("finding the states"):
            self.sparse = self.explorer.chain(self._states.starts())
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

    @cached_property
    def changes(self) -> tuple[dict[tuple[int, int, int], float], ...]:
        """In the long run, as `Explorer.changes` gives them."""
        with self.working("finding the causes of outages"):
            return self.explorer.changes(self.occupation[1])

    def in_symbols(self) -> tuple[list[Any], list[list[Any]], list[Any]]:
        """The start, the rates and the fatal rates, as sums of the machines' own formulas.

        The kernel takes floats, so it is run for each formula, with 1 for it and 0 for the others.
        """
        count = self.sparse.states
        sums: list[Any] = [0] * count * (count + 2)
        for formula in list(self._states.met):
            self._states.number = lambda own, wanted=formula: float(own == wanted)  # type: ignore[misc]
            own = self._explore().chain(self._states.starts())
            for place, times in enumerate((*own.start, *own.fatal, *own.dense())):
                sums[place] += int(times) * formula if times else 0
        start, fatal, *rates = (sums[n * count : (n + 1) * count] for n in range(count + 2))
        return start, rates, fatal

    def by_pattern(self, chances: array[float]) -> Array:
        """Summed for each of `sparse.kinds`."""
        return np.bincount(self.sparse.kind_of, chances, len(self.sparse.kinds))

    def at(self, times: Array) -> Array:
        """For each time: the chance of having ended, its rate, and the chance of each pattern."""
        with self.working("following the course"):
            rows = []
            for time in times.tolist():
                if self._dense or (row := self._walked(time)) is None:
                    return self._squared(times)
                rows.append(row)
            return np.reshape(rows, (len(times), 2 + len(self.sparse.kinds)))

    @cached_property
    def _walk(self) -> kernel.Walk:
        return kernel.Walk(self.sparse)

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

    def _walked(self, time: float) -> Array | None:
        """None if it takes too many steps."""
        walk = self._walk
        mean = walk.pace * time
        while not walk.has_settled:
            if walk.steps >= mean:
                own, missing = walk.at(time)
                sizes = (own[0], own[1] / walk.pace, *own[2:])[self._first_column :]
                if missing <= _MISSING * min(sizes, default=1):
                    return np.array(own)
            if walk.steps >= self._most_steps:
                return None
            walk.advance(int(min(max(mean, walk.steps) + math.sqrt(mean) + 2, self._most_steps)))
        if self._settled is None:  # from a time at which the earlier steps no longer count
            steps = _well_beyond(walk.steps) / (1 - walk.decay)
            walk.advance(int(_well_beyond(steps)))
            self._settled = steps / walk.pace, np.array(walk.at(steps / walk.pace)[0])
        since, row = self._settled
        if time <= since:
            return np.array(walk.at(time)[0])
        hazard = walk.decay * walk.pace * (time - since)
        return np.append(row[0] - row[2:].sum() * math.expm1(-hazard), row[1:] * math.exp(-hazard))

    def _squared(self, times: Array) -> Array:
        sparse = self.sparse
        if self._dense is None:
            rates = np.zeros((sparse.states + 1,) * 2)
            rates[1:, 0], rates[1:, 1:] = (
                sparse.fatal,
                np.reshape(sparse.dense(), rates[1:, 1:].shape),
            )
            self._dense = Chain(np.append(sparse.lost, sparse.start), rates, len(rates))
        sums = np.zeros((sparse.states + 1, 2 + len(sparse.kinds)))
        sums[0, 0], sums[1:, 1] = 1, sparse.fatal
        sums[1 + np.arange(sparse.states), 2 + np.array(sparse.kind_of)] = 1
        return np.vstack(
            [self._dense(x) @ sums for x in np.array_split(times, 1 + len(times) // 4096)]
        )


def _well_beyond(steps: float) -> float:
    return steps + 14 * math.sqrt(steps) + 60


class _States:
    """The machines' own states, numbered together as they are met."""

    def __init__(self, machines: list[Machine], number: Callable[[Any], float]) -> None:
        self._machines, self.number = machines, number
        self.met: dict[Any, None] = {}  # each different rate and chance
        self._numbers: dict[tuple[Machine, Any], int] = {}
        self._known: list[tuple[Machine, Any]] = []

    def _number(self, *key: Any) -> int:
        if (number := self._numbers.setdefault(key, len(self._known))) == len(self._known):
            self._known.append(key)
        return number

    def _value(self, rate: Any) -> float:
        self.met[rate] = None
        return self.number(rate)

    def starts(self) -> Iterator[tuple[list[int], float]]:
        each = (
            [
                (self._number(machine, state), chance)
                for state, chance in machine.start.items()
                if chance
            ]
            for machine in self._machines
        )
        for own in product(*each):
            yield [number for number, _ in own], self._value(math.prod(chance for _, chance in own))

    def describe(self, number: int) -> tuple[int, list[tuple[int, float, int, int, bool]]]:
        machine, state = self._known[number]
        return machine.failed(state), [
            (self._number(machine, target), self._value(rate), adds, ends, is_momentary)
            for target, rate, adds, ends, is_momentary in machine.moves(state)
            if rate
        ]
