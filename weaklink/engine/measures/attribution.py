"""Shares a change in the failure probability among the units that changed, and the structure."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from weaklink.engine.limits import Job
from weaklink.engine.solvers.interface import Conditionals
from weaklink.engine.system import UnitChances

_MAX_POINTS = 256


class Side(NamedTuple):
    names: list[str]
    solved: Conditionals
    units: UnitChances


def shares_of_change(before: Side, after: Side, job: Job) -> tuple[dict[str, float], float]:
    """Each changed unit's share, and the structure's: its effect, averaged over every order in
    which the changes could be made (the Shapley value). They add up to the whole change.

    Q is linear in each, so that average is the integral of the slope along the straight line on
    which all change together (Owen, 1972), and a Gauss rule of enough points gives it exactly.
    """
    old, new = (
        dict(zip(side.names, zip(*side.units[:2], strict=True), strict=True))
        for side in (before, after)
    )
    steps = {
        name: new[name][0] - q if q < 0.5 else r - new[name][1]
        for name, (q, r) in old.items()
        if new.get(name, (q, r)) != (q, r)
    }
    nodes, weights = np.polynomial.legendre.leggauss(min(len(steps) // 2 + 1, _MAX_POINTS))
    along, weights = (nodes + 1) / 2, weights / 2
    shares, ends = dict.fromkeys(steps, 0.0), []
    job.begin("sharing out the change")
    for side, presence in ((before, 1 - along), (after, along)):
        starts, stops = (
            np.array([(one.get(name) or other[name]) for name in side.names]).reshape(-1, 2).T
            for one, other in ((old, new), (new, old))
        )
        q, r = (
            plane.ravel().data
            for plane in starts[..., None] * (1 - along) + stops[..., None] * along
        )
        ends.append(np.array(side.solved.evaluate(q, r, len(along), job)) @ weights)
        if steps:
            slopes = np.reshape(side.solved.gradient(q, r, len(along), job), (-1, len(along)))
            for name, slope in zip(side.names, slopes @ (weights * presence), strict=True):
                if name in steps:
                    shares[name] += float(slope) * steps[name]
    (q_before, r_before), (q_after, r_after) = ends
    return shares, float(q_after - q_before if q_before < 0.5 else r_before - r_after)
