"""The chain of some units that depend on each other."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import product
from typing import Any

from weaklink.engine import kernel
from weaklink.engine.limits import SIMULATE, Job
from weaklink.engine.logic import Logic
from weaklink.engine.logic.parts import exchangeable
from weaklink.engine.maintenance import Maintained
from weaklink.engine.solvers.markov.machines import Machine, machine_of
from weaklink.engine.solvers.markov.phases import NotMarkov
from weaklink.engine.solvers.markov.solving import SolvedChain
from weaklink.errors import InputError

_MAX_ROOTS = 64


class UnitChain(SolvedChain):
    """Of some of a system's units, which are the variables of `logic`.

    If `absorbing`, it ends when a root is true. `classes` has the variables of each machine.
    """

    def __init__(
        self, system: Maintained, units: Sequence[int], logic: Logic, job: Job, *, absorbing: bool
    ) -> None:
        items = [system.items[unit] for unit in units]
        # A queue has to know in which of several groups a member waits.
        kinds = [(x, n if x.has_repaired_members and x.crews else 0) for n, x in enumerate(items)]
        self.classes = exchangeable(
            logic, kinds, [system.copy_of.get(system.names[x], "") for x in units]
        )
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
        super().__init__(self._explore(), self._states.starts(), job)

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
