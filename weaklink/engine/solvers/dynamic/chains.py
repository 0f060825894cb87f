"""A dynamic module as a Markov chain."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from weaklink.engine import kernel
from weaklink.engine.limits import Job
from weaklink.engine.solvers.markov.phases import NotMarkov, constant_rate
from weaklink.engine.solvers.markov.solving import SolvedChain
from weaklink.engine.tree import EXCLUSION, Node
from weaklink.lives.base import Fixed, Life
from weaklink.lives.families import Gamma
from weaklink.model.design import Duty

_MAX_PHASES = 1_000


class Event(NamedTuple):
    """It has failed at time 0 with the chance `at_once`, or else after so many phases."""

    phases: int = 0
    rate: float = 0.0
    waiting_rate: float = 0.0
    at_once: Fixed = Fixed(0.0, 1.0)


class Module(NamedTuple):
    """Its nodes are numbered afresh, so that alike modules are equal."""

    nodes: tuple[Node, ...]
    events: tuple[Event, ...]  # for each node
    outputs: tuple[int, ...]


def event_of(life: Life, duty: Duty, is_awake: bool) -> Event | None:
    """None if it cannot be part of a chain."""
    if isinstance(life, Fixed):
        waiting = 0.0 if is_awake else duty.dormant_rate
        return Event(1, 0.0, waiting, life)
    if (
        isinstance(life, Gamma)
        and life.shape in range(2, _MAX_PHASES + 1)
        and not duty.dormant_rate
    ):
        phases, rate = int(life.shape), 1 / life.scale
    else:
        try:
            phases, rate = 1, constant_rate(life)
        except NotMarkov:
            return None
    return Event(phases, rate, rate if is_awake else duty.dormant_rate + duty.dormant_factor * rate)


def chain_of(module: Module, job: Job, *, counts_alike: bool = True) -> tuple[SolvedChain, bool]:
    """The chain, which ends at a sole output; and whether two gates can want one spare at once."""
    kinds: dict[object, int] = {}
    classes = [
        kinds.setdefault(
            (node.kind, event[1:3], number in module.outputs and -1 - number)
            if counts_alike
            else number,
            len(kinds),
        )
        for number, (node, event) in enumerate(zip(module.nodes, module.events, strict=True))
    ]
    states = kernel.TreeStates(
        module.nodes, [x[:3] for x in module.events], classes, module.outputs, job
    )
    explorer = kernel.Explorer(None, [((), ())], [], states.describe, len(module.outputs) == 1, job)
    starts = (([states.start(failed)], chance) for failed, chance in _starts(module))
    chain = SolvedChain(explorer, starts, job)
    if states.had_tie and counts_alike:  # names then decide, so no two parts are alike
        return chain_of(module, job, counts_alike=False)
    return chain, states.had_race


def _starts(module: Module) -> Iterator[tuple[list[int], float]]:
    """Each set of the fixed events that can have failed at time 0, with its chance."""
    fixed = {n: x.at_once for n, x in enumerate(module.events) if x.at_once.failed}
    draws = []
    for node in (own for own in module.nodes if own.kind == EXCLUSION):
        chances = {number: fixed.pop(number).failed for number in node.inputs if number in fixed}
        draws.append([*chances.items(), (-1, 1 - math.fsum(chances.values()))])
    draws += [[(number, life.failed), (-1, life.working)] for number, life in fixed.items()]
    for drawn in product(*([way for way in ways if way[1] > 0] for ways in draws)):
        yield [number for number, _ in drawn if number >= 0], math.prod(x for _, x in drawn)
