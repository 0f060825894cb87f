"""Units that are repaired independently, and the series system that rests during a repair."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from operator import mul
from typing import NamedTuple, TypeVar

from weaklink.engine import kernel
from weaklink.engine.effort import LeftOut, within
from weaklink.engine.limits import Job
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.solvers.interface import WithDiagram
from weaklink.engine.system import UnitChances
from weaklink.lives.base import Available, Exponential, Life
from weaklink.lives.repaired import Repaired
from weaklink.numerics.control import AccuracyError

Value = TypeVar("Value")

_MAX_DECISIVE_STEPS = 200_000_000
_MAX_REPAIR_TIMES = 1_000


class LongRun(NamedTuple):
    down: float
    up: float
    frequency: float  # of failures; NaN if it is not known


class Unit(NamedTuple):
    """With no `mttr`, it is left to its life: failed for good, or coming back by its own law."""

    life: Life
    mttr: float | None

    @property
    def is_numerical(self) -> bool:
        is_solved = self.mttr is not None and not isinstance(self.life, Exponential | Available)
        return is_solved or self.life.is_numerical

    def at(self, time: float) -> tuple[float, float]:
        """The chances of being down and up, having been new at time 0."""
        life, mttr = self
        if mttr is None or isinstance(life, Available):
            chances = life.at(time)
            assert chances is not None
            return chances.failed, chances.working
        if not mttr:
            return 0.0, 1.0
        if isinstance(life, Exponential):
            return Unit(Repaired(life.rate, 1 / mttr, 0.0), None).at(time)
        from weaklink.lives.renewal import unavailability

        try:
            down = unavailability(life, mttr, time)
        except AccuracyError as error:
            raise LeftOut(str(error)) from None
        return down, 1 - down

    def long_run(self) -> LongRun:
        life, mttr = self
        if isinstance(life, Available):
            pace = life.failed / mttr if mttr else math.nan
            return LongRun(life.failed, life.working, pace if life.failed and life.working else 0.0)
        if mttr is None:
            return _left_alone(life)
        mean = mean_life(life)
        if mean == math.inf or not mttr:
            return LongRun(0.0, 1.0, 1 / mean if mean else math.inf)
        return LongRun(mttr / (mean + mttr), mean / (mean + mttr), 1 / (mean + mttr))


@lru_cache(maxsize=4096)
def mean_life(life: Life) -> float:
    if isinstance(life, Exponential):
        return 1 / life.rate if life.rate else math.inf
    from weaklink.lives.moments import mean_of

    mean = mean_of(life)
    if mean is None:
        raise LeftOut("the tail of its life is too heavy to give a mean")
    return mean


def _left_alone(life: Life) -> LongRun:
    if chances := life.at(None):
        return LongRun(chances.failed, chances.working, 0.0)
    if life.stays_failed:
        return LongRun(1 - life.never, life.never, 0.0)
    if isinstance(life, Repaired):
        pace = life.rate + life.repair_rate
        return LongRun(
            life.rate / pace, life.repair_rate / pace, life.rate * life.repair_rate / pace
        )
    from weaklink.lives.derived import Mixture

    if not isinstance(life, Mixture):
        raise LeftOut("its unavailability is a formula in time, which need not settle")
    columns = zip(*map(_left_alone, life.lives), strict=True)
    return LongRun(*(sum(s * x for s, x in zip(life.shares, c, strict=True)) for c in columns))


def outage_frequencies(
    diagram: kernel.Diagram, units: Sequence[LongRun], is_monotone: bool, job: Job
) -> list[float]:
    """How often each unit takes the system down: its own frequency, while it is decisive.

    A unit is repaired as often as it fails, so it makes no difference which of the two does it.
    """
    down, up = array("d", [u.down for u in units]), array("d", [u.up for u in units])
    if is_monotone:
        decisive = kernel.gradient(diagram, down, up, 1, job)
    else:
        with within(_MAX_DECISIVE_STEPS, "finding the causes of outages with NOT or XOR", job):
            decisive = kernel.decisive(diagram, down, up, job)
    return [
        unit.frequency * chance if chance else 0.0
        for unit, chance in zip(units, decisive, strict=True)
    ]


def resting(units: Sequence[Unit]) -> tuple[float, float, list[float]]:
    """A series system's long-run chances of being down and up, and each unit's outage frequency.

    For each unit of time that it runs, it stands still for the sum of mttr / mean.
    """
    rates = [1 / mean if (mean := mean_life(unit.life)) else math.inf for unit in units]
    if math.inf in rates:
        raise LeftOut("a component always fails at once")
    idle = math.fsum(rate * (unit.mttr or 0) for rate, unit in zip(rates, units, strict=True))
    return idle / (1 + idle), 1 / (1 + idle), [rate / (1 + idle) for rate in rates]


def resting_at(units: Sequence[Unit], time: float) -> tuple[float, float]:
    """The same system's chances at a time, from a chain with a state for each length of repair."""
    import numpy as np

    from weaklink.numerics.markov import Chain

    rates: dict[float, float] = {}
    for life, mttr in units:
        if mttr and not isinstance(life, Exponential):
            raise LeftOut("with --suspended, only exponential lives have an availability at a time")
        if mttr and isinstance(life, Exponential):
            rates[mttr] = rates.get(mttr, 0) + life.rate
    if len(rates) > _MAX_REPAIR_TIMES:
        raise LeftOut(f"there are more than {_MAX_REPAIR_TIMES:,} different repair times")
    moves = np.zeros((len(rates) + 1,) * 2)
    moves[0, 1:], moves[1:, 0] = list(rates.values()), [1 / mttr for mttr in rates]
    (states,) = Chain(np.eye(len(moves))[0], moves, 2)(np.array([time]))
    return min(float(states[1:].sum()), 1.0), min(float(states[0]), 1.0)


class Independent:
    """A system whose units are each repaired by themselves. A pair of chances is down, up."""

    def __init__(self, analyser: Analyser, units: list[Unit], solved: WithDiagram) -> None:
        self.analyser, self.units, self.solved = analyser, units, solved

    def at(self, time: float) -> tuple[float, float]:
        self.analyser.job.begin("following the failures and repairs")
        return self.combined(self.each(lambda unit: unit.at(time)))

    @cached_property
    def runs(self) -> list[LongRun]:
        return self.each(Unit.long_run)

    def long_run(self) -> tuple[float, float]:
        return self.combined([run[:2] for run in self.runs])

    def outages(self) -> list[float]:
        job, is_monotone = self.analyser.job, self.analyser.system.logic.is_monotone()
        job.begin("finding the causes of outages")
        return outage_frequencies(self.solved.diagram, self.runs, is_monotone, job)

    def downtimes(self) -> list[float]:
        """In proportion to each unit's criticality in the long run."""
        down, up = (array("d", [run[side] for run in self.runs]) for side in (0, 1))
        return list(map(mul, self.solved.gradient(down, up, 1, self.analyser.job), down))

    def each(self, work: Callable[[Unit], Value]) -> list[Value]:
        done: dict[Unit, Value] = {}
        for name, unit in zip(self.analyser.system.names, self.units, strict=True):
            try:
                if unit not in done:
                    done[unit] = work(unit)
            except LeftOut as reason:
                raise LeftOut(f"for {name!r}, {reason}") from None
        return [done[unit] for unit in self.units]

    def combined(self, chances: list[tuple[float, float]]) -> tuple[float, float]:
        down, up = (array("d", [pair[side] for pair in chances]) for side in (0, 1))
        return self.solved.at(UnitChances(down, up, array("d")), self.analyser.job)[:2]
