"""Stages in series, by a dynamic programme that a Lagrangian bound keeps small.

Their losses add up. With a toll on each resource, each stage has an option of least loss plus toll,
and the sum of those, less the toll on the budgets, is a floor under every design's loss. A design
is above that floor by at least what its options exceed those least ones by. So for a ceiling on the
loss, a part of a design that exceeds them by too much can be dropped.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from weaklink.engine.limits import Job
from weaklink.numerics.control import Array
from weaklink.studies.optimize.folding import Layout
from weaklink.studies.optimize.front import Front
from weaklink.studies.optimize.stages import Stage, Use, loss, merge, shares

_MARGIN = 1e-9  # far above the rounding of the sums that are compared
_TOLLS = (-30.0, 10.0)  # the range of a toll's logarithm, with the ceiling as its unit
_LEAST_CEILING = 1e-280  # below it, a toll would underflow
_STEPS = 24
_TRIALS = (1 / 256, 1 / 64, 1 / 16, 1 / 4, 1)  # of the way from the floor to the best design known


def solve_series(layout: Layout, front: Front, job: Job) -> bool:
    """Put the best design on the front. False if this is not a problem that it can settle."""
    stages, spare = layout.stages, front.spare
    ceiling = front.best.loss if front.target is None and front.best else front.target
    if front.whole or ceiling is None or not _LEAST_CEILING < ceiling < math.inf:
        return False
    if not 1 < len(stages) == len(layout.single_points(job)):
        return False
    perfect = layout.with_stages([], {stage.unit: False for stage in stages})
    rest = float(loss(*perfect.chances(np.zeros((1, 0), np.intp), job))[0])
    tolls = _tolls(stages, spare, ceiling, None if front.target is None else ceiling - rest, job)

    def charges(stage: Stage) -> Array:
        return loss(stage.failed, stage.working) + shares(stage.use, spare) @ tolls

    least = sum(float(charges(stage).min()) for stage in stages) + rest
    margin = _MARGIN * (least + ceiling + float(tolls.sum()))
    floor = least - float(shares(spare, spare) @ tolls)
    saving = float(tolls[0]) / max(int(spare[0]), 1)  # in toll, for each step less of price

    def excess() -> float:
        """The most by which the options of a design as good as the best known can exceed."""
        if front.best is None:
            return ceiling - floor
        if front.target is None:
            return front.best.loss - floor
        return ceiling - floor - saving * (int(spare[0]) - front.best.price)

    allowed = 0.0
    for share in _TRIALS:
        # Nothing better has been found that exceeds by less than was allowed.
        if front.target is None:
            front.least_loss = max(front.least_loss, floor + allowed - margin)
        elif saving:
            steps = min((ceiling - floor - allowed + margin) / saving, int(spare[0]))
            front.least_price = int(spare[0]) - math.ceil(steps)
        allowed = max(allowed, excess() * share)
        whole = _merged(stages, charges, allowed + margin, spare, job)
        if whole is None:
            return False
        if len(whole.use):
            one = perfect.with_stages([whole], {})
            front.offer(one, np.arange(len(whole.use))[:, None], job)
        if excess() <= allowed:
            break
    return True


def _merged(
    stages: list[Stage], charges: Callable[[Stage], Array], allowed: float, spare: Use, job: Job
) -> Stage | None:
    """All as one, with every design whose options exceed the least charges by at most `allowed`."""
    # Those with the fewest options worth a look go first, which keeps the early tables short.
    first, *others = sorted(stages, key=lambda s: (charges(s) - charges(s).min() <= allowed).sum())
    whole, least = first, charges(first).min()
    for stage in others:
        own = charges(stage)
        wanted = charges(whole) - least, allowed - (own - own.min())
        merged = merge(whole, stage, True, spare, job.beat, wanted)
        if merged is None or not len(merged.use):
            return merged
        whole, least = merged, least + own.min()
    return whole


def _tolls(
    stages: list[Stage], spare: Use, ceiling: float, target: float | None, job: Job
) -> Array:
    """Those that give about the highest floor: of loss, or for a target of price. Any are valid."""
    losses = np.concatenate([loss(stage.failed, stage.working) for stage in stages])
    use, budgets = shares(np.concatenate([s.use for s in stages]), spare), shares(spare, spare)
    firsts = np.cumsum([0, *(len(stage.use) for stage in stages[:-1])])

    def highest(given: list[float]) -> tuple[float, list[float]]:
        """The floor has one peak in each toll, which a golden-section search finds."""
        if len(given) == len(spare):
            floor = np.minimum.reduceat(losses + use @ given, firsts).sum() - budgets @ given
            return floor if target is None else (floor - target) / given[0], given
        job.beat()
        low, high = _TOLLS
        ratio = (math.sqrt(5) - 1) / 2
        inner = low + ratio * (high - low)
        best = highest([*given, ceiling * math.exp(inner)])
        for _ in range(_STEPS):
            other = low + high - inner
            found = highest([*given, ceiling * math.exp(other)])
            if (found[0], other) > (best[0], inner):
                best, inner, other = found, other, inner
            low, high = (low, other) if other > inner else (other, high)
        return best

    return np.array(highest([])[1])
