"""A Markov chain's state probabilities over time, each to full relative precision.

A general matrix exponential subtracts, and so loses a 1e-18. Here every term is non-negative.
"""

from __future__ import annotations

import math

import numpy as np

from weaklink.numerics.control import Array, heartbeat, quiet

_SPARE_TERMS = 22
_MAX_JUMPS = 170  # more in one step are less likely than the smallest float


class Chain:
    """`rates` has a zero diagonal. No state is more than `depth` jumps away."""

    def __init__(self, start: Array, rates: Array, depth: int) -> None:
        leaving = rates.sum(axis=1)
        self._pace = float(leaving.max()) or 1.0
        self._step = 2.0 ** math.floor(-math.log2(self._pace))
        self._terms = min(depth, _MAX_JUMPS) + _SPARE_TERMS
        jump = (rates + np.diag(self._pace - leaving)) / self._pace
        power, moved, paths = np.eye(len(start)), np.zeros(rates.shape), []
        for weight in self._poisson(np.array([self._step]))[0]:
            paths.append(start @ power)
            moved += weight * power
            power = power @ jump
        self._paths = np.array(paths)
        self._doublings = [moved]  # the transitions over 1, 2, 4, ... steps
        self._has_settled = False

    @quiet
    def __call__(self, times: Array) -> Array:
        """A row of state probabilities for each time."""
        times = np.minimum(times, 1e300)
        rest = np.fmod(times, self._step)
        states: Array = self._poisson(rest) @ self._paths
        left, span, level = times - rest, self._step, 0
        while left.any():
            moves = self._doubled(level)
            is_final = self._has_settled and level == len(self._doublings) - 1
            taken = left if is_final else np.fmod(left, 2 * span)
            states[taken > 0] = states[taken > 0] @ moves
            left, span, level = left - taken, 2 * span, level + 1
        return states

    def _poisson(self, times: Array) -> Array:
        mean = self._pace * times[:, None]
        return np.cumprod(np.hstack([np.exp(-mean), mean / np.arange(1, self._terms)]), axis=1)

    def _doubled(self, level: int) -> Array:
        if level == len(self._doublings):
            heartbeat.get()()
            last = self._doublings[-1]
            moves = last @ last
            moves /= moves.sum(axis=1, keepdims=True)  # or rounding would double with each square
            self._doublings[level : level + 1] = [moves]
            self._has_settled = bool(np.allclose(moves, last, rtol=1e-14, atol=0))
        return self._doublings[level]
