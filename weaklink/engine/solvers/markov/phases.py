"""The lives that are a number of exponential phases, and so can be part of a Markov chain."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from weaklink.lives.base import Exponential, Fixed, Life
from weaklink.lives.derived import HazardShare, Mixture
from weaklink.lives.families import Gamma, Weibull
from weaklink.lives.group import Absorption, Group

FAILED = None
_MAX_PHASES = 100


class NotMarkov(Exception):
    """Why a unit cannot be part of a chain, as the rest of a sentence that starts with its name."""


class Phases(NamedTuple):
    """The chance of starting in each, and a function that gives each one's targets and rates."""

    start: dict[Any, float]
    onward: Callable[[Any], Iterable[tuple[Any, float]]]


def _rate(life: Life) -> float | None:
    if isinstance(life, Exponential):
        return life.rate
    if isinstance(life, Weibull | Gamma) and life.shape == 1 and not getattr(life, "location", 0):
        return 1 / life.scale
    if isinstance(life, HazardShare) and (whole := _rate(life.life)) is not None:
        return life.share * whole
    return None


def constant_rate(life: Life) -> float:
    """That of a group's member."""
    if (rate := _rate(life)) is None:
        raise NotMarkov("has a member whose life is not exponential")
    return rate


def phases_of(life: Life) -> Phases:
    """Raises NotMarkov for any other life."""
    if (rate := _rate(life)) is not None:
        return Phases({0: 1}, lambda _: [(FAILED, rate)])
    if isinstance(life, Fixed) and life.stays_failed:
        return Phases({0: life.working, FAILED: life.failed}, lambda _: [])
    if isinstance(life, Gamma) and life.shape in range(2, _MAX_PHASES + 1):
        left = int(life.shape) - 1
        return Phases({left: 1}, lambda n: [(n - 1 if n else FAILED, 1 / life.scale)])
    if isinstance(life, Mixture):
        return _mixed(life.shares, list(map(phases_of, life.lives)))
    chain = life.solution if isinstance(life, Group) else None
    if isinstance(chain, Absorption) and (pace := _rate(chain.clock)) is not None:
        return _absorbed(chain.start.tolist(), (pace * chain.rates).tolist())
    raise NotMarkov("has a life that is not exponential")


def _absorbed(start: list[float], rates: list[list[float]]) -> Phases:
    """Of a chain whose state 0 is failure."""
    return Phases(
        {state or FAILED: chance for state, chance in enumerate(start) if chance},
        lambda own: [(state or FAILED, rate) for state, rate in enumerate(rates[own]) if rate],
    )


def _mixed(shares: tuple[float, ...], parts: list[Phases]) -> Phases:
    def within(part: int, phase: Any) -> Any:
        return FAILED if phase is FAILED else (part, phase)

    start: dict[Any, float] = defaultdict(int)
    for number, (share, part) in enumerate(zip(shares, parts, strict=True)):
        for phase, chance in part.start.items():
            start[within(number, phase)] += share * chance
    return Phases(
        start, lambda own: [(within(own[0], x), rate) for x, rate in parts[own[0]].onward(own[1])]
    )
