"""A model as the engine sees it: numbered units, their lives, and the logic of system failure."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from weaklink.engine.logic import FALSE, TRUE, Logic, LogicBuilder, Part
from weaklink.engine.logic.connectivity import AnyLogic, Connectivity, Link
from weaklink.lives.base import Fixed, Life, LifePoint, fixed_if
from weaklink.lives.partial import PartlyKnown
from weaklink.model.design import Gate, Model, Network, Structure

if TYPE_CHECKING:
    from weaklink.engine.logic.weighted import Weighted
    from weaklink.engine.tree import Tree

_LEAST_RANDOM_GRAPH = 10  # vertices; a smaller one has a small diagram


class UnitChances(NamedTuple):
    """One entry for each unit."""

    failed: array[float]
    working: array[float]
    density: array[float]


class System(NamedTuple):
    """The units are the components under the top, with their copies, and common-cause events."""

    names: list[str]
    components: list[str]  # that each unit belongs to; for a common cause, one of its members
    lives: list[Life]
    logic: AnyLogic
    shared_events: int = 0  # how many of the units, the last ones, are common-cause events
    vertices: tuple[str, ...] = ()  # of a network, by number
    store: str | None = None  # the address of the store that keeps its diagram
    is_random_graph: bool = False  # whether its one unit stands for a whole complete graph
    tree: Tree | None = None  # the dynamic tree, if the logic is only its static approximation
    pairs_arcs: bool = False  # whether one link stands for two opposite arcs with equal lives

    @property
    def ages(self) -> bool:
        """Does any unit's chance depend on the time?"""
        return not all(isinstance(life, Fixed) for life in self.lives)

    @property
    def rests_on_lives(self) -> bool:
        """Does the logic hold only for the lives that the units have now?"""
        return self.is_random_graph or self.pairs_arcs

    def each_at(self, time: float | None) -> list[LifePoint | None]:
        found = {life: life.at(time) for life in dict.fromkeys(self.lives)}
        return [found[life] for life in self.lives]

    def at(self, time: float | None) -> UnitChances | None:
        """None unless every unit's chances are known."""
        known = [chances for chances in self.each_at(time) if chances is not None]
        if len(known) < len(self.lives):
            return None
        return UnitChances(*(array("d", [row[column] for row in known]) for column in range(3)))


def system_of(model: Model, roots: Sequence[str | int] = ()) -> System:
    """The model's system; or with `roots`, one whose logic has a root for each of these
    components and gates.

    Units are numbered by where they stand, so renaming them leaves the logic as it is.
    For a dynamic tree it is the static approximation, which only an `Analyser` can see past.
    """
    structure = model.structure
    if not roots:
        require_plain_top(model)
    if model.is_dynamic:
        from weaklink.engine.tree import static_logic, tree_of

        assert not roots
        tree = tree_of(model)
        return System(
            tree.names,
            tree.components,
            tree.lives,
            static_logic(tree),
            tree.shared_events,
            tree=tree,
        )
    if roots:
        gates = structure.gates if isinstance(structure, Structure) else ()
        kind = structure.kind if gates else "gates"
        structure = Structure(kind, (*gates, Gate("or", tuple(roots))), len(gates))
    components = {name: model.components[name] for name in structure.components_under_top}
    names = [unit for name, part in components.items() for unit in part.unit_names(name)]
    owners = [name for name, part in components.items() for _ in range(part.units)]
    lives = [components[name].life for name in owners]
    causes = [[unit] for unit in range(len(names))]  # the variables that fail each unit
    numbers = {name: unit for unit, name in enumerate(names)} if model.common_causes else {}
    for name, cause in sorted(model.common_causes.items()):
        for unit in cause.units.keys() & numbers.keys():
            lives[numbers[unit]] = cause.lives[1]
        for event, members in cause.shared_events(name):
            if struck := [numbers[unit] for unit in members if unit in numbers]:
                names.append(event)
                owners.append(owners[struck[0]])
                lives.append(cause.lives[len(members)])
                for number in struck:
                    causes[number].append(len(names) - 1)
    for number, name in enumerate(names) if model.given else ():
        if (has_failed := model.given.get(name)) is not None:
            lives[number] = Fixed(float(has_failed), float(not has_failed))
    units = map(tuple, causes)
    parts = {name: Part(c.need, tuple(islice(units, c.units))) for name, c in components.items()}
    logic = (
        connectivity_of(structure, parts, len(names))
        if isinstance(structure, Network)
        else _logic(model, structure, parts, len(names), roots or [structure.top])
    )
    return System(
        names,
        owners,
        lives,
        logic,
        len(names) - len(causes),
        tuple(getattr(structure, "vertices", ())),
        model.store,
    )


def require_plain_top(model: Model) -> None:
    if not model.has_plain_top:
        from weaklink.model.event_trees.cases import no_plain_top

        raise no_plain_top(model)


def without_certain_units(
    system: System, failed: Sequence[float], working: Sequence[float]
) -> System:
    """With constants for the units that cannot fail or cannot work, as flags in a large study are.

    The logic can be far smaller, but then says nothing of other probabilities for those units.
    """
    logic = system.logic
    if not isinstance(logic, Logic) or (all(failed) and all(working)):
        return system
    pairs = enumerate(zip(failed, working, strict=True), 1)
    builder = LogicBuilder(logic.variables)
    roots = builder.copy_roots(
        logic, [2 * n if q and r else TRUE if q else FALSE for n, (q, r) in pairs]
    )
    return system._replace(logic=builder.finish(*roots), store=None)


def as_random_graph(system: System) -> System | None:
    """The system as one unit, if it is a large complete graph of alike links, all terminals."""
    network, life = system.logic, system.lives[0] if system.lives else None
    if not isinstance(network, Connectivity) or len(network.terminals) < _LEAST_RANDOM_GRAPH:
        return None
    size, pairs = (
        len(network.terminals),
        {link[:2] for link in network.links if link.start != link.end},
    )
    counts = (
        len(pairs),
        len(network.links),
        len({link.part for link in network.links} - {None}),
        len(system.names),
    )
    if network.directed or size < len(network.vertices) or set(counts) != {size * (size - 1) // 2}:
        return None
    if life is None or isinstance(life, PartlyKnown) or len(set(system.lives)) > 1:
        return None
    from weaklink.lives.random_graph import RandomGraph

    lives = [fixed_if([life], RandomGraph(life, size))]
    names, components = system.names[:1], system.components[:1]
    return System(names, components, lives, Logic(1, (), (2,)), is_random_graph=True)


def as_undirected(system: System) -> System | None:
    """The system with a link for each pair of opposite arcs, if all pair up with equal lives.

    A search from the source tries at most one arc of a pair, so it reaches each set of vertices
    with the same probability. The second arc's units stay, with no effect: cut sets and importance
    are not the network's own. An arc that no search tries may be missing.
    """
    network = system.logic
    if not (isinstance(network, Connectivity) and network.directed):
        return None
    source, *targets = network.terminals
    places = Counter([*network.vertices, *(link.part for link in network.links)])
    holders = Counter(v for part in network.parts for unit in part.units for v in unit)

    def is_tried(start: int, end: int) -> bool:
        return end not in (source, start) and targets != [start]

    def likeness(number: int | None) -> object:
        """What an arc's partner must have: the same component, or as good a one of its own."""
        if number is None or places[number] > 1:
            return number
        need, units = network.parts[number]
        if any(holders[v] > 1 for unit in units for v in unit):
            return number
        return need, tuple(tuple(system.lives[v] for v in unit) for unit in units)

    links, unpaired = list[Link](), Counter[object]()
    for start, end, part in (link for link in network.links if is_tried(*link[:2])):
        if is_tried(end, start):
            unpaired[min(start, end), max(start, end), likeness(part)] += 1 if start < end else -1
        if start < end or not is_tried(end, start):
            links.append(Link(start, end, part))
    if (
        not unpaired
        or any(unpaired.values())
        or any(isinstance(life, PartlyKnown) for life in system.lives)
    ):
        return None
    logic = replace(network, links=tuple(links), directed=False)
    return system._replace(logic=logic, pairs_arcs=True)


def connectivity_of(network: Network, parts: dict[str, Part], variables: int) -> Connectivity:
    vertices = {name: number for number, name in enumerate(network.vertices)}
    numbers: dict[str | None, int] = {name: number for number, name in enumerate(parts)}
    return Connectivity(
        variables,
        tuple(parts.values()),
        tuple(map(numbers.get, vertices)),
        tuple(Link(vertices[a], vertices[b], numbers.get(part)) for a, b, part in network.links),
        tuple(vertices[name] for name in network.terminals),
        network.directed,
    )


def _logic(
    model: Model,
    structure: Structure,
    parts: dict[str, Part],
    variables: int,
    roots: Sequence[str | int],
) -> Logic | Weighted:
    builder = LogicBuilder(variables + len(structure.demands))
    literals: dict[str | int, int] = {name: part.failure(builder) for name, part in parts.items()}
    if structure.demands:
        from weaklink.engine.demands import with_demands

        return with_demands(model, structure, parts, builder, literals, roots)
    for index in structure.under_top:
        gate = structure.gates[index]
        inputs = [literals[source] for source in gate.inputs]
        literals[index] = structure.failure_of(gate, inputs, builder)
    return builder.finish(*[literals[root] for root in roots])
