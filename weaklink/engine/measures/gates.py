"""The probabilities of many gates and components of one model, compiled together."""

from __future__ import annotations

from collections.abc import Sequence

from weaklink.engine.limits import Job
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.cache import Cache
from weaklink.engine.solvers.interface import EachRoot
from weaklink.engine.system import system_of
from weaklink.lives.base import Chance
from weaklink.model.design import Model


def chances_of(
    model: Model, sources: Sequence[str | int], time: float | None, engine: str, job: Job
) -> list[Chance]:
    """The chance of each of these components and gates. Their units' chances must be known."""
    with job:
        system = system_of(model, sources)
        units = system.at(time)
        assert units is not None
        return policy.solve(system, EachRoot, job, Cache(), engine).chances(units, job)
