"""The small Markov chain of one unit, one group, or a number of alike units.

The kernel multiplies them into the chain of a system. A state is described only once it is reached.
The rates may be formulas, so no constant here is a float.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from weaklink.engine.maintenance import Item, Repair
from weaklink.engine.solvers.markov.phases import FAILED, NotMarkov, constant_rate, phases_of
from weaklink.lives.states import StateDiagram
from weaklink.numerics.control import heartbeat


class Move(NamedTuple):
    """`adds` and `ends` are jobs for a crew. The rate of one that ends is for each in progress."""

    target: Any
    rate: float
    adds: int = -1
    ends: int = -1
    is_momentary: bool = False


class Machine(ABC):
    """`start` has the chance of each first state, and `jobs` the kinds of repair that it needs."""

    start: dict[Any, float]
    jobs: list[Repair | None]

    @abstractmethod
    def failed(self, state: Any) -> int:
        """How many of its units are down."""

    @abstractmethod
    def moves(self, state: Any) -> Iterator[Move]: ...

    def _queued(self, job: int) -> int:
        """The job, if it has to wait for a crew."""
        return job if (repair := self.jobs[job]) and repair.crew >= 0 else -1

    def _repairs(self, job: int, count: int, target: Any, chance: float = 1) -> Iterator[Move]:
        if count and (repair := self.jobs[job]):
            at_once = count if repair.crew < 0 else 1
            yield Move(target, chance * at_once / repair.mttr, ends=self._queued(job))


def machine_of(item: Item, copies: int) -> Machine:
    """Raises NotMarkov if there is none."""
    one: Machine
    if item.ways:
        raise NotMarkov("has proof tests")
    if item.has_repaired_members:
        one = _Sharing(item) if item.fatal else _Standby(item)
    elif isinstance(item.life, StateDiagram) and item.life.has_way_back:
        one = _Diagram(item.life)
    else:
        one = _Renewed(item)
    return one if copies == 1 else _Copies(one, copies)


class _Diagram(Machine):
    def __init__(self, diagram: StateDiagram) -> None:
        self.start, self.jobs, self._diagram = {0: 1}, [], diagram

    def failed(self, state: int) -> int:
        return state in self._diagram.failed

    def moves(self, state: int) -> Iterator[Move]:
        return (Move(to, rate) for source, to, rate in self._diagram.transitions if source == state)


class _Renewed(Machine):
    """It goes through the phases of its life, and starts afresh after a repair."""

    def __init__(self, item: Item) -> None:
        self._new, self._onward = phases_of(item.life)
        self.jobs = [item.repair]
        self.start = {state: (1 - item.down_at_start) * x for state, x in self._new.items()}
        self.start[FAILED] = self.start.get(FAILED, 0) + item.down_at_start
        if item.repair and (self._new.get(FAILED) or (self.start[FAILED] and item.crews)):
            raise NotMarkov("is repaired, and may have failed from the start")

    def failed(self, state: Any) -> int:
        return state is FAILED

    def moves(self, state: Any) -> Iterator[Move]:
        if state is FAILED:
            for target, chance in self._new.items():
                yield from self._repairs(0, 1, target, chance)
            return
        for target, rate in self._onward(state):
            if target is not FAILED:
                yield Move(target, rate)
            elif (repair := self.jobs[0]) and not repair.mttr:
                yield from (Move(x, rate * y, is_momentary=True) for x, y in self._new.items())
            else:
                yield Move(FAILED, rate, adds=self._queued(0))


class _Copies(Machine):
    """A state says how many of the copies are in each state of one."""

    def __init__(self, one: Machine, copies: int) -> None:
        self._one, self.jobs = one, one.jobs
        first = [(state, chance) for state, chance in one.start.items() if chance]
        self.start = {frozenset({(first[0][0], copies)} if len(first) == 1 else ()): 1}
        for _ in range(copies if first[1:] else 0):
            heartbeat.get()()
            more: dict[Any, float] = defaultdict(int)
            for counts, chance in self.start.items():
                for state, own in first:
                    more[frozenset((Counter(dict(counts)) + Counter([state])).items())] += (
                        chance * own
                    )
            self.start = more

    def failed(self, state: frozenset[tuple[Any, int]]) -> int:
        return sum(count * self._one.failed(own) for own, count in state)

    def moves(self, state: frozenset[tuple[Any, int]]) -> Iterator[Move]:
        for own, count in sorted(state, key=repr):
            for move in self._one.moves(own):
                counts = dict(state)
                counts[own] -= 1
                counts[move.target] = counts.get(move.target, 0) + 1
                target = frozenset(pair for pair in counts.items() if pair[1])
                yield Move(target, move.rate * (count if move.ends < 0 else 1), *move[2:])


class _Group(Machine):
    """Alike members that follow each other are one kind, and a state counts the failed of each."""

    def __init__(self, members: list[Item]) -> None:
        runs = [(member, len(list(alike))) for member, alike in groupby(members)]
        self.kinds, self.sizes = [run[0] for run in runs], [run[1] for run in runs]
        self.rates = [constant_rate(kind.life) for kind in self.kinds]
        self.jobs = [kind.repair for kind in self.kinds]


def _changed(counts: tuple[int, ...], kind: int, by: int) -> tuple[int, ...]:
    return (*counts[:kind], counts[kind] + by, *counts[kind + 1 :])


class _Sharing(_Group):
    def __init__(self, group: Item) -> None:
        order = list(dict.fromkeys(group.members))
        super().__init__(sorted(group.members, key=order.index))
        self._group, self.start = group, {(0,) * len(self.kinds): 1}
        self._loaded = [constant_rate(x.duty.loaded or x.life) for x in self.kinds]

    def failed(self, state: tuple[int, ...]) -> int:
        return sum(state) >= self._group.fatal

    def moves(self, state: tuple[int, ...]) -> Iterator[Move]:
        factors = self._group.factors or (1,)
        factor = factors[min(sum(state), len(factors) - 1)]
        for kind, rate in enumerate(self._loaded if any(state) else self.rates):
            sound = self.sizes[kind] - state[kind]
            yield Move(_changed(state, kind, 1), sound * factor * rate, adds=self._queued(kind))
            yield from self._repairs(kind, state[kind], _changed(state, kind, -1))


class _Standby(_Group):
    """A state is the counts, the kind of the member at work or None, and if the switch is down."""

    def __init__(self, group: Item) -> None:
        super().__init__(list(group.members))
        self._switch_fails, self.start = (
            group.switch_fails,
            {((0,) * len(self.kinds), 0, False): 1},
        )
        self._switch_rate = constant_rate(group.switch.life) if group.switch else 0
        self.jobs.append(group.switch and group.switch.repair)

    def failed(self, state: tuple[tuple[int, ...], int | None, bool]) -> int:
        return state[1] is None

    def _first_sound(self, counts: tuple[int, ...]) -> int | None:
        return next((kind for kind, size in enumerate(self.sizes) if counts[kind] < size), None)

    def moves(self, state: tuple[tuple[int, ...], int | None, bool]) -> Iterator[Move]:
        counts, working, is_stuck = state
        for kind, (member, rate) in enumerate(zip(self.kinds, self.rates, strict=True)):
            more, job = _changed(counts, kind, 1), self._queued(kind)
            if kind == working:
                lost = 1 if is_stuck else self._switch_fails
                yield Move((more, self._first_sound(more), is_stuck), rate * (1 - lost), job)
                yield Move((more, None, is_stuck), rate * lost, job)
            waiting = self.sizes[kind] - counts[kind] - (kind == working)
            dormant = member.duty.dormant_rate + member.duty.dormant_factor * rate
            yield Move((more, working, is_stuck), waiting * dormant, job)
            repaired = _changed(counts, kind, -1), kind if working is None else working, is_stuck
            yield from self._repairs(kind, counts[kind], repaired)
        switch = len(self.kinds)
        if is_stuck:
            started = self._first_sound(counts) if working is None else working
            yield from self._repairs(switch, 1, (counts, started, False))
        else:
            yield Move((counts, working, True), self._switch_rate, self._queued(switch))
