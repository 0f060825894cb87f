"""A piece's links, in order, as the levels and moves that the kernel's frontier search runs."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Generic, NamedTuple, TypeVar

from weaklink.engine.solvers.network.leaves import Flag
from weaklink.engine.solvers.network.reduction import Arc

ENTER, LINK, LEAVE, RAISE_FLAGS, DROP_FLAGS = range(5)  # the kernel has the same codes
_PLAIN, _TERMINAL, _SOURCE = range(3)

Thing = TypeVar("Thing")


class Move(NamedTuple):
    """kernel/connection.pxi says what the fields mean."""

    kind: int
    a: int = 0
    b: int = 0
    own: int = 0
    is_late: bool = False
    is_fed: bool = False
    flags: int = 0
    ins: int = 0
    outs: int = 0


class Level(NamedTuple):
    leaf: int
    width: int  # the vertices and flags on the frontier after it
    moves: list[Move]


class _Slots(Generic[Thing]):
    """Gives each thing on the frontier the lowest number that is free."""

    def __init__(self) -> None:
        self.taken: dict[Thing, int] = {}
        self.most = 0

    def take(self, thing: Thing) -> int:
        if thing not in self.taken:
            self.taken[thing] = min(set(range(len(self.taken) + 1)) - set(self.taken.values()))
            self.most = max(self.most, len(self.taken))
        return self.taken[thing]


class Program:
    """A leaf is decided just before the first link that needs it."""

    def __init__(self, arcs: list[Arc], terminals: list[int], directed: bool, never: int) -> None:
        self.levels: list[Level] = []
        self.vertices, self.flags = _Slots[int](), _Slots[Flag]()
        self._moves: list[Move] = []  # the first level takes those that come before it too
        self._roles = dict.fromkeys(terminals, _TERMINAL) | {terminals[0]: _SOURCE}
        self._last = {
            v: 2 * n + side for n, arc in enumerate(arcs) for side, v in enumerate(arc[:2])
        }
        self._ins, self._outs = Counter(arc.end for arc in arcs), Counter(arc.start for arc in arcs)
        self._uses = Counter(flag for arc in arcs for flag in arc.cause.flags)
        self._raised_by: dict[int, list[Flag]] = defaultdict(list)
        for flag in sorted(self._uses):
            for leaf in flag:
                self._raised_by[leaf].append(flag)
        self._source, self._directed = terminals[0], directed
        for number, arc in enumerate(arcs):
            self._raise_flags(arc)
            if has_own := arc.cause.own != never:
                self._open(arc.cause.own)
            self._link(number, arc, has_own)

    def _open(self, leaf: int) -> None:
        if self.levels:
            width = len(self.vertices.taken) + len(self.flags.taken)
            self.levels[-1], self._moves = self.levels[-1]._replace(width=width), []
        self.levels.append(Level(leaf, 0, self._moves))

    def _raise_flags(self, arc: Arc) -> None:
        for leaf in sorted({leaf for flag in arc.cause.flags for leaf in flag}):
            if flags := self._raised_by.pop(leaf, None):
                self._open(leaf)
                self._moves.append(
                    Move(RAISE_FLAGS, flags=sum(1 << self.flags.take(f) for f in flags))
                )

    def _link(self, number: int, arc: Arc, has_own: bool) -> None:
        slots = self.vertices.taken
        for vertex in arc[:2]:
            if vertex not in slots:
                role = self._roles.pop(vertex, _PLAIN)
                self._moves.append(
                    Move(ENTER, self.vertices.take(vertex), role, self._last[vertex])
                )
        self._outs[arc.start] -= 1
        self._ins[arc.end] -= 1
        ins, outs = (
            sum(1 << slot for vertex, slot in slots.items() if left[vertex])
            if self._directed
            else 0
            for left in (self._ins, self._outs)
        )
        flags = sum(1 << self.flags.taken[flag] for flag in arc.cause.flags)
        is_fed = self._source not in self._roles
        is_late = self._roles.keys() <= ({self._source} if self._directed else set())
        self._moves.append(
            Move(LINK, slots[arc.start], slots[arc.end], has_own, is_late, is_fed, flags, ins, outs)
        )
        for vertex in arc[:2]:
            if self._last[vertex] // 2 == number:
                self._moves.append(Move(LEAVE, slots.pop(vertex)))
        self._uses.subtract(arc.cause.flags)
        if spent := sum(1 << self.flags.taken.pop(f) for f in arc.cause.flags if not self._uses[f]):
            self._moves.append(Move(DROP_FLAGS, flags=spent))
