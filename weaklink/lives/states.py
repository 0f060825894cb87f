"""A component that is given as a Markov chain of its own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from weaklink.lives.base import Exponential, Life
from weaklink.lives.group import Absorption, Group
from weaklink.numerics.control import Array
from weaklink.numerics.markov import Chain
from weaklink.numerics.marks import Marks


@dataclass(frozen=True)
class StateDiagram(Group):
    """It starts in state 0, and its life ends when it first enters a failed state."""

    states: tuple[str, ...] = field(compare=False)
    failed: frozenset[int]
    transitions: tuple[tuple[int, int, float], ...]  # from, to and rate

    @property
    def has_way_back(self) -> bool:
        return any(rate and source in self.failed for source, _, rate in self.transitions)

    def rates(self) -> Array:
        """From each state to each other."""
        found = np.zeros((len(self.states),) * 2)
        for source, target, rate in self.transitions:
            found[source, target] += rate
        return found

    def pace(self) -> tuple[float, float]:
        """A time by which the whole chain has settled, and how often it then moves."""
        chain, leaving = WholeChain(self).chain, self.rates().sum(axis=1)
        times = 2.0 ** np.arange(200) / leaving.max()
        chances = chain(times)
        is_settled = np.isclose(chances, chances[-1], rtol=1e-6, atol=1e-12).all(axis=1)
        return float(times[is_settled.argmax()]), float(chances[-1] @ leaving)

    def solve(self) -> Life:
        def moves(state: int) -> Iterator[tuple[int | None, float]]:
            for source, target, rate in self.transitions:
                if source == state:
                    yield None if target in self.failed else target, rate

        life = Absorption.of({None if 0 in self.failed else 0: 1.0}, moves)
        assert life is not None  # the model's check limits the states
        return life


@dataclass(frozen=True)
class WholeChain(Life):
    """The chances of being in a failed state and in a working one, with every transition."""

    diagram: StateDiagram

    @cached_property
    def chain(self) -> Chain:
        rates = self.diagram.rates()
        return Chain(np.eye(len(rates))[0], rates, len(rates))

    def chances(self, times: Array) -> tuple[Array, Array]:
        is_failed = np.isin(np.arange(len(self.diagram.states)), [*self.diagram.failed])
        states = self.chain(times.ravel())
        down, up = (states[:, x].sum(axis=1).reshape(times.shape) for x in (is_failed, ~is_failed))
        return down, up

    def density(self, times: Array) -> Array:
        return 0 * times

    @property
    def marks(self) -> Marks:
        return Marks.union(Exponential(rate).marks for rate in self.diagram.rates().sum(axis=1))

    @property
    def stays_failed(self) -> bool:
        return False
