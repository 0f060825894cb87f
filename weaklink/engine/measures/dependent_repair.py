"""The availability of a system in which crews, groups or chains tie some units together.

Each cluster of such units is solved apart. One that the rest sees as a single signal is then like
a unit. For the others, the diagram is evaluated with every combination of their patterns.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from weaklink.engine.effort import LeftOut
from weaklink.engine.limits import SIMULATE
from weaklink.engine.maintenance import Maintained
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.repair import Independent, Unit
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.interface import WithDiagram
from weaklink.engine.system import System
from weaklink.lives.base import Fixed
from weaklink.numerics.control import Array

_MAX_COMBINATIONS = 4_000_000
_BATCH = 1 << 20  # variables times points
_NEVER_FAILS = Unit(Fixed(0.0, 1.0), None)


class Dependent(Independent):
    """Among its `units`, those in a cluster stand as ones that never fail."""

    def __init__(self, analyser: Analyser, units: list[Unit], whole: Maintained) -> None:
        job, (engine, _, cache) = analyser.job, analyser.setup
        self.logic, self.clusters = policy.independent_clusters(whole, job)
        tied = (item.crews or item.follows_own_chain for item in whole.items)
        units = [_NEVER_FAILS if is_tied else x for x, is_tied in zip(units, tied, strict=False)]
        outer = System([], [], [], self.logic)
        super().__init__(analyser, units, policy.solve(outer, WithDiagram, job, cache, engine))
        self.joint = [n for n, cluster in enumerate(self.clusters) if cluster.signals[1:]]

    def at(self, time: float) -> tuple[float, float]:
        rows = {x: x.at(np.array([time]))[0, 2:] for x in {own.chain for own in self.clusters}}
        chances = self.each(lambda unit: unit.at(time))
        return self._mean(chances, self._patterns([rows[own.chain] for own in self.clusters]))

    def long_run(self) -> tuple[float, float]:
        return self._mean([run[:2] for run in self.runs], self._lasting)

    def outages(self) -> list[float]:
        return self._credit([run.frequency for run in self.runs], 0)

    def downtimes(self) -> list[float]:
        return self._credit([run.down for run in self.runs], 1)

    @cached_property
    def _lasting(self) -> list[dict[int, float]]:
        return self._patterns([x.chain.by_pattern(x.chain.occupation[1]) for x in self.clusters])

    def _patterns(self, rows: list[Array]) -> list[dict[int, float]]:
        return [
            dict(zip(cluster.chain.sparse.kinds, row.tolist(), strict=True))
            for cluster, row in zip(self.clusters, rows, strict=True)
        ]

    def _points(
        self, chances: list[tuple[float, float]], patterns: list[dict[int, float]]
    ) -> Iterator[tuple[Array, Array, dict[int, Array], Array]]:
        """Batches of the variables' chances, each joint cluster's choice, and the weights."""
        job, columns = self.analyser.job, np.zeros((2, self.logic.variables, 1))
        columns[:, : len(chances), 0] = np.transpose(chances)
        for cluster, own in zip(self.clusters, patterns, strict=True):
            columns[:, cluster.signals[0], 0] = own.get(1, 0), own.get(0, 0)
        if (total := math.prod(len(patterns[n]) for n in self.joint)) > _MAX_COMBINATIONS:
            cause = (
                f"the crews' members have over {_MAX_COMBINATIONS:,} states that bear on each other"
            )
            raise job.out_of_reach(cause, SIMULATE)
        job.begin("combining the crews")
        for first in range(0, total, size := max(_BATCH // self.logic.variables, 8)):
            numbers = np.arange(first, min(first + size, total))
            down, up = np.repeat(columns, len(numbers), axis=2)
            weights, chosen = np.ones(len(numbers)), {}
            for n in self.joint:
                numbers, chosen[n] = np.divmod(numbers, len(patterns[n]))
                weights *= np.array([*patterns[n].values()])[chosen[n]]
                bits = np.array([*patterns[n]], np.uint64)[chosen[n]]
                for place, signal in enumerate(self.clusters[n].signals):
                    down[signal] = bits >> np.uint64(place) & np.uint64(1)
                    up[signal] = 1 - down[signal]
            yield down, up, chosen, weights

    def _mean(
        self, chances: list[tuple[float, float]], patterns: list[dict[int, float]]
    ) -> tuple[float, float]:
        sums = np.zeros(2)
        for down, up, _, weights in self._points(chances, patterns):
            found = self.solved.evaluate(
                down.ravel().data, up.ravel().data, len(weights), self.analyser.job
            )
            sums += np.array(found) @ weights
        return min(float(sums[0]), 1.0), min(float(sums[1]), 1.0)

    def _gradients(
        self, patterns: list[dict[int, float]]
    ) -> Iterator[tuple[Array, dict[int, Array]]]:
        """In the long run, weighted by the chance of each point."""
        for down, up, chosen, weights in self._points([run[:2] for run in self.runs], patterns):
            found = self.solved.gradient(
                down.ravel().data, up.ravel().data, len(weights), self.analyser.job
            )
            yield np.reshape(found, down.shape) * weights, chosen

    @cached_property
    def _decisive(self) -> Array:
        """The chance that each variable decides."""
        return np.array(sum(own.sum(axis=1) for own, _ in self._gradients(self._lasting)))

    def _credit(self, own: list[float], which: int) -> list[float]:
        """What each unit has of its own, or of its cluster's `changes`, while it decides."""
        if not self.analyser.system.logic.is_monotone():
            raise LeftOut("the system has NOT or XOR gates, and repairs that depend on each other")
        decisive = self._decisive.tolist()
        found = [x * chance if chance else 0.0 for x, chance in zip(own, decisive, strict=False)]
        for number, (units, signals, chain) in enumerate(self.clusters):
            changes = {key: x for key, x in chain.changes[which].items() if key[1] > key[0]}
            effects = (
                self._effects(number, changes) if signals[1:] else {(0, 1): decisive[signals[0]]}
            )
            for (before, after, machine), amount in changes.items():
                for variable in (alike := chain.classes[machine]):
                    found[units[variable]] += amount * effects[before, after] / len(alike)
        return found

    def _effects(
        self, number: int, changes: Mapping[tuple[int, int, int], float]
    ) -> dict[tuple[int, int], float]:
        """The chance that each change of a cluster's pattern fails the system.

        It is taken one signal at a time, so that nothing is subtracted.
        """
        signals, steps = self.clusters[number].signals, defaultdict(list)
        for before, after in {key[:2] for key in changes}:
            for place in (n for n in range(len(signals)) if (before ^ after) >> n & 1):
                steps[before, after].append((before | after & (1 << place) - 1, place))
        stages = {stage: 1.0 for own in steps.values() for stage, _ in own}
        sums = np.zeros((len(stages), len(signals)))
        patterns = [stages if n == number else own for n, own in enumerate(self._lasting)]
        for gradient, chosen in self._gradients(patterns):
            np.add.at(sums, chosen[number], gradient[signals].T)
        rows = dict(zip(stages, sums.tolist(), strict=True))
        return {key: sum(rows[stage][place] for stage, place in own) for key, own in steps.items()}
