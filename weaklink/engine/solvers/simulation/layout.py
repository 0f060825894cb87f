"""A maintained system as the flat tables that the kernel's simulator reads."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from weaklink.engine.maintenance import Item, Maintained
from weaklink.engine.tree import DEPENDENCY, EXCLUSION, SPARE, VOTE, Node, Tree
from weaklink.errors import InputError
from weaklink.lives.base import Exponential, Fixed, Life
from weaklink.lives.states import StateDiagram
from weaklink.numerics.control import LAST, Array, heartbeat, quiet

_ERROR, _LEAST_ERROR = 1e-5, 1e-10  # of a cumulative hazard: relative, and absolute
_MOST_HAZARD = 200.0
_NARROWEST = 1e-10


class HazardTable(NamedTuple):
    """A constant rate; or the cumulative hazard at some ages, and straight lines between."""

    at_once: float
    rate: float = 0.0
    ages: tuple[float, ...] = ()
    hazards: tuple[float, ...] = ()


@dataclass
class Piece:
    """Whatever has events of its own. A number is a place in a table, and -1 is none."""

    unit: int
    variable: int = -1
    life: int = -1
    loaded: int = -1
    first_state: int = -1
    mttr: float = -1.0
    crew: int = -1
    rank: int = 0
    member_of: int = -1
    whole_of: int = -1
    dormant_rate: float = 0.0
    dormant_pace: float = 0.0
    tests: tuple[int, int] = (0, 0)
    after_test: float = 0.0
    down_at_start: float = 0.0


class Group(NamedTuple):
    """A standby group has no `fatal` number. Its switch is the piece after its members."""

    whole: int
    members: tuple[int, int]
    switch: int
    switch_fails: float
    factors: tuple[int, int]
    fatal: int


class Layout:
    def __init__(self, maintained: Maintained) -> None:
        self.crew_sizes = maintained.crew_sizes
        self.pieces: list[Piece] = []
        self.groups: list[Group] = []
        self.tables: list[HazardTable] = []
        self.factors: list[float] = []
        self.tests: list[float] = []
        self.transition_rates: list[float] = []  # running sums, for each state
        self.transition_targets: list[int] = []
        self.first_transition = [0]
        self.is_failed_state: list[bool] = []
        self._lives: dict[Life, int] = {}
        self._diagrams: dict[Life, int] = {}
        for unit, item in enumerate(maintained.items):
            heartbeat.get()()
            variable = unit if unit < len(maintained.system.names) else -1
            for way in item.ways or [item]:
                piece = self._add(way, Piece(unit, variable))
                if way.members:
                    self._add_group(way, piece)
                elif isinstance(way.life, StateDiagram):
                    piece.first_state = self._first_state(way.life)
                else:
                    piece.life = self._table(way.life)
        self.tree: list[Node] = []
        if maintained.system.tree:
            self._add_tree(maintained.system.tree, maintained.items)

    def _add_tree(self, tree: Tree, items: list[Item]) -> None:
        """A fixed member of an exclusion fails by a dependency at time 0, so that just one can."""
        self.tree, self.root = list(tree.nodes), tree.top
        acted_on = {
            x
            for node in tree.nodes
            if node.kind > SPARE
            for x in node.inputs[node.kind != EXCLUSION :]
        }
        pieces = {piece.unit: place for place, piece in reversed(list(enumerate(self.pieces)))}
        units = sorted(node for node in acted_on if node < len(tree.names))
        for unit in units:
            if (
                items[unit].ways
                or items[unit].has_repaired_members
                or items[unit].life.has_way_back
            ):
                raise InputError(
                    f"{tree.source}: {tree.names[unit]!r} is tested or repaired within, so a "
                    "dynamic "
                    "gate or a dependency cannot act on it."
                )
            if (piece := self.pieces[pieces[unit]]).life < 0:  # a group or a chain: take its life
                piece.whole_of, piece.first_state, piece.life = (
                    -1,
                    -1,
                    self._table(items[unit].life),
                )
            piece.dormant_rate, piece.dormant_pace, _ = tree.duties[unit]
        self.tree.append(Node(VOTE))
        start = len(self.tree) - 1
        for node in (own for own in tree.nodes if own.kind == EXCLUSION):
            left = 1.0
            for unit in node.inputs:
                if isinstance(life := items[unit].life, Fixed) and life.failed:
                    self.tree.append(
                        Node(DEPENDENCY, (start, unit), chance=life.failed / max(left, life.failed))
                    )
                    self.pieces[pieces[unit]].life, left = (
                        self._table(Fixed(0.0, 1.0)),
                        left - life.failed,
                    )
        self.controlled = [
            pieces[x] if x in acted_on and x < len(tree.names) else -1
            for x in range(len(self.tree))
        ]

    def _add(self, item: Item, piece: Piece) -> Piece:
        if item.repair:
            piece.mttr, piece.crew, piece.rank = item.repair
        piece.tests = len(self.tests) // 2, len(self.tests) // 2 + len(item.tests)
        self.tests += [value for schedule in item.tests for value in schedule]
        piece.after_test, piece.down_at_start = item.repair_after_test, item.down_at_start
        self.pieces.append(piece)
        return piece

    def _add_group(self, group: Item, whole: Piece) -> None:
        whole.whole_of, first = len(self.groups), len(self.pieces)
        for member in (*group.members, *filter(None, [group.switch])):
            piece = self._add(member, Piece(whole.unit, member_of=whole.whole_of))
            piece.life = self._table(member.life)
            piece.dormant_rate, piece.dormant_pace, loaded = member.duty
            piece.loaded = self._table(loaded) if loaded and group.fatal else -1
        last = first + len(group.members)
        factors = len(self.factors), len(self.factors) + len(group.factors)
        self.factors += group.factors
        switch = last if group.switch else -1
        self.groups.append(
            Group(first - 1, (first, last), switch, group.switch_fails, factors, group.fatal)
        )

    def _table(self, life: Life) -> int:
        if life not in self._lives:
            self._lives[life] = len(self.tables)
            self.tables.append(hazard_table(life))
        return self._lives[life]

    def _first_state(self, diagram: StateDiagram) -> int:
        if diagram not in self._diagrams:
            first = self._diagrams[diagram] = len(self.is_failed_state)
            for state in range(len(diagram.states)):
                moves = [move for move in diagram.transitions if move[0] == state and move[2]]
                self.transition_targets += [first + target for _, target, _ in moves]
                self.transition_rates += accumulate(rate for *_, rate in moves)
                self.first_transition.append(len(self.transition_rates))
                self.is_failed_state.append(state in diagram.failed)
        return self._diagrams[diagram]


@quiet
def hazard_table(life: Life) -> HazardTable:
    """Each line is halved until its middle is within the error."""
    if isinstance(life, Exponential):
        return HazardTable(0.0, life.rate)
    at_once = float(life.chances(np.zeros(1))[0][0])
    if isinstance(life, Fixed) or at_once == 1:
        return HazardTable(at_once)
    origin = life.hazards(np.zeros(1))[0][0]

    def hazards_at(ages: Array) -> Array:
        found: Array = np.fmin(life.hazards(ages)[0] - origin, 2 * _MOST_HAZARD)
        return found

    ages = np.unique([0, *life.marks.times, *life.marks.kinks, *10.0 ** np.arange(-30, 250), LAST])
    hazards = hazards_at(ages)
    kept = 1 + int(np.argmax(np.append(hazards, np.inf) >= _MOST_HAZARD))
    ages, hazards = ages[:kept], hazards[:kept]
    lines = np.arange(len(ages) - 1)
    while len(lines):
        heartbeat.get()()
        middles = (ages[lines] + ages[lines + 1]) / 2
        found = hazards_at(middles)
        # On an S-curve the middle can lie on the line by chance, so no line may rise far.
        rise = (hazards[lines + 1] - hazards[lines]) ** 2 / np.maximum(
            hazards[lines + 1], _LEAST_ERROR
        )
        error = abs(found - (hazards[lines] + hazards[lines + 1]) / 2) + 1e-3 * rise
        is_split = error > _ERROR * found + _LEAST_ERROR
        is_split &= (middles - ages[lines] > _NARROWEST * middles) & (middles > 1e-300)
        lines = lines[is_split]
        ages = np.insert(ages, lines + 1, middles[is_split])
        hazards = np.insert(hazards, lines + 1, found[is_split])
        lines = np.add.outer(lines + np.arange(len(lines)), [0, 1]).ravel()
    hazards = np.maximum.accumulate(np.maximum(hazards, 0))
    return HazardTable(at_once, 0.0, tuple(ages.tolist()), tuple(hazards.tolist()))
