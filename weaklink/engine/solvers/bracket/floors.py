"""Raises the floor of one event: a falling threshold, in whichever variable order does best."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from weaklink.engine.effort import LeftOut, within
from weaklink.engine.kernel import Truncation
from weaklink.engine.limits import Job
from weaklink.engine.solvers.bracket.joins import Joins
from weaklink.engine.solvers.bracket.ranges import Range, table

_LAG = 4  # the orders that are not ahead run this many doublings behind
_OVERRUN = 4  # a pass that takes this many times its share of steps is given up
_FIRST_STRIDE, _LEAST_STRIDE = 2.0, 0.25
_MEMORY_STRIKES = 2


class _Task(NamedTuple):
    program: array[int]
    ranges: array[float]
    weights: array[float]
    job: Job


class Floor:
    """`steps` is the work of the first round, and each round doubles it."""

    def __init__(self, joins: Joins, orders: Iterator[list[int]], steps: int, job: Job) -> None:
        self._joins, self._job, self._orders = joins, job, orders
        self._steps = steps + 4 * len(joins.program)
        self._runners = [_Runner(next(orders), self._steps)]
        self._leaves: Sequence[Range] = ()
        self.round = -1
        self._judged = -1  # the last round that every order has run

    @property
    def is_spent(self) -> bool:
        """Can no more effort help?"""
        return all(r.is_spent for r in self._runners) or any(r.is_whole for r in self._runners)

    def refine(self, leaves: Sequence[Range]) -> Range:
        """One more round."""
        is_new = leaves != self._leaves
        if is_new:
            self._leaves = leaves
            weights = self._joins.weights(leaves)
            self._task = _Task(self._joins.program, table(leaves), weights, self._job)
        if self.is_spent:
            if is_new:
                max(self._runners, key=lambda r: (r.is_whole, r.score)).repeat(self._task)
        else:
            self._advance()
        known = Range()
        for runner in self._runners:
            known = known.meet(runner.known)
        return known

    def _advance(self) -> None:
        self.round += 1
        behind = self._judged = max(self._judged, self.round - _LAG)
        if behind == 0:
            self._enter_the_rest()
        running = [runner for runner in self._runners if not runner.is_spent]
        for runner in running if behind >= 0 else ():
            runner.reach(behind, self._task)
            if runner.is_whole:
                return
        leader = max(running, key=lambda runner: runner.scores[behind] if behind >= 0 else 0)
        # A new leader catches up a round at a time, so that a time limit loses little of its work.
        self.round = min(self.round, len(leader.scores))
        leader.reach(self.round, self._task)
        if leader.is_spent and not leader.is_whole:
            self._enter_the_rest()

    def _enter_the_rest(self) -> None:
        """Finding the other orders costs more than the first rounds do."""
        for order in self._orders:
            self._job.beat()
            self._runners.append(_Runner(order, self._steps))


class _Runner:
    """One order. Its threshold falls by a stride that should double the steps of a pass."""

    def __init__(self, order: list[int], steps: int) -> None:
        self._order, self._first_steps = order, steps
        self._depth = -math.inf  # the last threshold is exp(-depth)
        self._stride, self._steps, self._strikes = _FIRST_STRIDE, 0, 0
        self.known, self.is_whole = Range(), False
        self.scores: list[float] = []  # after each round

    @property
    def score(self) -> float:
        return self.known.least / max(self.known.most_not, 1e-300)

    @property
    def is_spent(self) -> bool:
        return self.is_whole or self._strikes >= _MEMORY_STRIKES

    def reach(self, last_round: int, task: _Task) -> None:
        while len(self.scores) <= last_round:
            share = self._first_steps << len(self.scores)
            while not self.is_spent and 3 * self._steps < 2 * share and self._deepen(share, task):
                pass
            self.scores.append(self.score)

    def repeat(self, task: _Task) -> None:
        """For leaves that have become better known."""
        self._run(math.inf if self.is_whole else self._depth, 2 * _OVERRUN * self._steps, task)

    def _deepen(self, share: int, task: _Task) -> bool:
        depth = self._depth + self._stride if self._steps else -math.inf
        if self._steps and self._depth == -math.inf:
            depth = self._stride
        steps = self._run(depth, _OVERRUN * share, task)
        if steps is None:
            # New ranges can put even the last threshold out of reach, so this steps back too.
            self._stride /= 2
            self._depth -= 1 if self._stride < _LEAST_STRIDE else 0
            self._stride = max(self._stride, _LEAST_STRIDE)
            return False
        if self._steps:
            self._stride /= min(2.0, max(0.6, math.log2(steps / self._steps)))
        self._depth, self._steps = depth, steps
        return True

    def _run(self, depth: float, most_steps: int, task: _Task) -> int | None:
        job, start = task.job, task.job.steps
        try:
            with within(most_steps, "", job):
                search = Truncation(task.program, self._order, task.ranges, job)
                least, most_not = search.run(math.exp(-depth), task.weights)
        except LeftOut:
            self._strikes += job.steps - start <= most_steps
            return None
        self.known = self.known.meet(Range(least=least, most_not=most_not))
        self.is_whole |= search.is_whole
        return job.steps - start
