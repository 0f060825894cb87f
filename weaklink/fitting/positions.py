"""The share of units failed by each time, from the data alone: the points of a probability plot."""

from __future__ import annotations

from typing import Any

import numpy as np

from weaklink.fitting.sample import Sample, Tally
from weaklink.numerics.control import Array

_MAX_CELLS = 300  # intervals, times and entries, to which more are rounded
_ROUNDS, _SETTLED = 5_000, 1e-9


def positions(sample: Sample) -> tuple[Array, Array]:
    """Times, and the share that has failed by each, among units that reach the first entry.

    At a failure that is the middle of Kaplan and Meier's step. With intervals, it is Turnbull's
    estimate at each inspection.
    """
    return _turnbull(sample) if sample.between.counts.size else _kaplan_meier(sample)


def _kaplan_meier(sample: Sample) -> tuple[Array, Array]:
    times, failures = sample.failed

    def from_then_on(own: Tally) -> Array:
        return np.append(np.cumsum(own.counts[::-1])[::-1], 0)[np.searchsorted(own.values, times)]

    at_risk = (
        from_then_on(sample.failed) + from_then_on(sample.running) - from_then_on(sample.entered)
    )
    left = np.cumprod(1 - failures / np.maximum(at_risk, failures))
    return times, 1 - (np.append(1, left[:-1]) + left) / 2


def _turnbull(sample: Sample) -> tuple[Array, Array]:
    """Self-consistent masses for the cells that end at each time, by expectation-maximisation."""
    failed, running, between, entered = sample
    ends = np.unique(np.concatenate([sample.times, between.starts, entered.values]))
    if len(ends) > _MAX_CELLS:
        ends = ends[np.linspace(0, len(ends) - 1, _MAX_CELLS).astype(int)]

    def cell(times: Array) -> Any:
        return np.searchsorted(ends, times)

    last = np.concatenate(
        [cell(failed.values), cell(between.ends), np.full(len(running.values), len(ends))]
    )
    first = np.minimum(
        np.concatenate([cell(failed.values), cell(between.starts) + 1, cell(running.values) + 1]),
        last,
    )
    counts, size = np.concatenate([failed.counts, between.counts, running.counts]), len(ends) + 1
    mass, reached = np.full(size, 1 / size), cell(entered.values) + 1
    for _ in range(_ROUNDS):
        before = np.append(0, np.cumsum(mass))
        weights = counts / np.maximum(before[last + 1] - before[first], 1e-300)
        seen = np.cumsum(
            np.bincount(first, weights, size + 1) - np.bincount(last + 1, weights, size + 1)
        )
        # Each unit that entered late stands for others that failed before they could.
        hidden = np.bincount(
            reached, entered.counts / np.maximum(1 - before[reached], 1e-12), size + 1
        )
        fresh = np.maximum(mass * (seen + hidden.sum() - np.cumsum(hidden))[:size], 0)
        mass, change = fresh / fresh.sum(), np.abs(fresh / fresh.sum() - mass).max()
        if change < _SETTLED:
            break
    rises = mass[:-1] > 0.05 / counts.sum()
    return ends[rises], np.cumsum(mass)[:-1][rises]
