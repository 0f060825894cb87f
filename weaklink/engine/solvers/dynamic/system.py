"""A dynamic tree as a system with no dynamic gate, which has the same chance at each time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING

from weaklink.engine.limits import SIMULATE, Job
from weaklink.engine.logic import FALSE, TRUE, LogicBuilder
from weaklink.engine.solvers.dynamic.modules import Modules
from weaklink.engine.system import System
from weaklink.engine.tree import EVENT, NEGATION, ODD, PAND, POR, SPARE, VOTE, WAKE, Tree
from weaklink.errors import InputError, warn
from weaklink.lives.base import Fixed, Life

if TYPE_CHECKING:
    from weaklink.engine.solvers.dynamic.chains import Module
    from weaklink.engine.solvers.markov.solving import SolvedChain

_MAX_OUTPUTS, _MAX_PATTERNS = 30, 2_048
_MOST_EVENTS_IN_A_CHAIN = 16  # beneath a priority gate that could be integrated instead
_Choice = int | tuple[int, "_Choice", "_Choice"]  # a pattern; or a life's place, and what follows


class DynamicSolver:
    """It keeps the modules' chains, for the next tree that has the same ones.

    `life_of` gives the life of a system with no dynamic gate.
    """

    def __init__(self, job: Job, life_of: Callable[[System], Life]) -> None:
        self._job, self._life_of = job, life_of
        self._solved: dict[Module, tuple[list[Life], _Choice]] = {}

    def system(self, tree: Tree, root: int) -> System:
        """A module's units have no name. Raises InputError if one has no exact life."""
        self._job.begin("finding the dynamic modules")
        return self._system(Modules(tree, root), tree.source)

    def _system(self, found: Modules, source: str) -> System:
        nodes, members = found.nodes, defaultdict(list)
        for node in found.order:
            members[found.owners.get(node)].append(node)
        events = [node for node in members[None] if nodes[node].kind == EVENT]
        units = [nodes[node].unit for node in events]
        names, lives = [found.names[unit] for unit in units], [found.lives[unit] for unit in units]
        components, choices = [found.components[unit] for unit in units], []
        for owner, outputs in found.outputs.items():
            own, choice = self._module(found, members[owner], outputs, source)
            choices.append((outputs, choice, len(lives)))
            unit = next((nodes[x].unit for x in members[owner] if nodes[x].kind == EVENT), 0)
            lives += own
            components += [found.components[unit]] * len(own)
        builder = LogicBuilder(len(lives))
        literals = {node: 2 * place + 2 for place, node in enumerate(events)}
        for outputs, choice, first in choices:
            literals |= {
                node: _bit(choice, bit, first, builder) for bit, node in enumerate(outputs)
            }
        for number in members[None]:
            kind, inputs, threshold, *_ = nodes[number]
            if kind in (NEGATION, ODD):
                literals[number] = builder.odd_of(literals[x] for x in inputs) ^ (kind == NEGATION)
            elif kind == VOTE:
                literals[number] = builder.at_least(threshold, (literals[x] for x in inputs))
        names += [""] * (len(lives) - len(names))
        return System(names, components, lives, builder.finish(literals[found.root]))

    def _module(
        self, found: Modules, members: list[int], outputs: list[int], source: str
    ) -> tuple[list[Life], _Choice]:
        from weaklink.engine.solvers.dynamic.chains import Event, Module, chain_of, event_of

        nodes = [found.nodes[node] for node in members]
        events = [
            event_of(found.lives[x.unit], found.duties[x.unit], x.is_awake)
            if x.kind == EVENT
            else Event()
            for x in nodes
        ]
        is_large = sum(node.kind == EVENT for node in nodes) > _MOST_EVENTS_IN_A_CHAIN
        if (None in events or is_large) and (
            life := self._integrated(found, members, outputs, source)
        ):
            return [life], (0, 0, 1)
        if None in events:
            raise InputError(
                f"{source}: {found.names[nodes[events.index(None)].unit]!r} is not exponential or "
                "Erlang, and shares a dynamic module with others, so there is no exact answer. "
                + SIMULATE
            )
        if len(outputs) > _MAX_OUTPUTS:
            raise self._too_tangled()
        places = {node: place for place, node in enumerate(members)}
        ranks = sorted(node.rank for node in nodes)
        renumbered = (
            x._replace(inputs=tuple(places[y] for y in x.inputs), unit=-1, rank=ranks.index(x.rank))
            for x in nodes
        )
        module = Module(
            tuple(renumbered),
            tuple(x or Event() for x in events),
            tuple(places[x] for x in outputs),
        )
        if module not in self._solved:
            chain, has_race = chain_of(module, self._job)
            self._solved[module] = self._as_lives(chain, len(outputs))
            if has_race:
                warn(
                    f"{source}: two spare gates can want one spare in the same instant. The one "
                    "whose primary's name sorts first has it."
                )
        return self._solved[module]

    def _too_tangled(self) -> Exception:
        cause = "one dynamic module enters the rest of the tree in too many ways"
        return self._job.out_of_reach(cause, SIMULATE)

    def _as_lives(self, chain: SolvedChain, outputs: int) -> tuple[list[Life], _Choice]:
        """Several outputs are drawn one by one, each with its chance given those before."""
        from weaklink.engine.solvers.markov.lives import ChainLife, Conditional, Patterns

        kinds, patterns, lives = chain.sparse.kinds, Patterns(chain), list[Life]()
        if len(kinds) > _MAX_PATTERNS:
            raise self._too_tangled()

        def choice(places: list[int]) -> _Choice:
            differing = reduce(or_, (kinds[place] ^ kinds[places[0]] for place in places))
            if not differing:
                return kinds[places[0]]
            bit = differing & -differing
            chosen, others = ([x for x in places if kinds[x] & bit == side] for side in (bit, 0))
            lives.append(Conditional(patterns, chosen, others))
            return len(lives) - 1, choice(others), choice(chosen)

        if outputs == 1:
            lives.append(ChainLife(chain))
        whole = (0, 0, 1) if outputs == 1 else choice(list(range(len(kinds))))
        if not any(chain.sparse.leaving):
            lives = [Fixed(*(life.at(0.0) or (0.0, 1.0))[:2]) for life in lives]
        return lives, whole

    def _integrated(
        self, found: Modules, members: list[int], outputs: list[int], source: str
    ) -> Life | None:
        """The life of a module that is one dynamic gate over independent inputs, if it is."""
        from weaklink.lives import priority

        nodes, gate = found.nodes, outputs[0]
        while nodes[gate].kind == VOTE and len(nodes[gate].inputs) == 1:
            (gate,) = nodes[gate].inputs
        kind, inputs, *_ = nodes[gate]
        if outputs[1:] or kind not in (PAND, POR, SPARE):
            return None
        if kind == SPARE:
            return _standby(found, members, gate)
        parts = [found.closure([own]) for own in inputs]
        if sum(map(len, parts)) > len(every := set[int]().union(*parts)) or gate in every:
            return None
        lives = [
            self._life_of(self._system(found.within(part, own), source))
            for part, own in zip(parts, inputs, strict=True)
        ]
        self._job.begin("integrating a priority gate")
        return priority.in_order(lives) if kind == PAND else priority.first_of(lives)


def _standby(found: Modules, members: list[int], gate: int) -> Life | None:
    """A spare gate over components of its own is a standby group."""
    from weaklink.lives.standby import Spare, Standby

    nodes = found.nodes
    others = (nodes[x] for x in members if x != gate and x not in nodes[gate].inputs)
    if any(x.kind not in (WAKE, VOTE) for x in others) or any(
        nodes[x].kind != EVENT for x in nodes[gate].inputs
    ):
        return None
    first, *later = (nodes[source].unit for source in nodes[gate].inputs)
    spares = tuple(Spare(found.lives[unit], *found.duties[unit][:2]) for unit in later)
    return (
        Standby(found.names[first], found.lives[first], spares, Fixed(0.0, 1.0))
        if later
        else found.lives[first]
    )


def _bit(choice: _Choice, bit: int, first: int, builder: LogicBuilder) -> int:
    """The literal that is true where the chosen pattern has this bit."""
    if isinstance(choice, int):
        return TRUE if choice >> bit & 1 else FALSE
    variable, (low, high) = (
        2 * (first + choice[0]) + 2,
        (_bit(x, bit, first, builder) for x in choice[1:]),
    )
    if low == high:
        return low
    return builder.any_of([builder.all_of([variable, high]), builder.all_of([variable ^ 1, low])])
