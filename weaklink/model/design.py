"""A checked design: what every format reads into, and what is stored and analysed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import field
from decimal import Decimal
from functools import cached_property, reduce
from itertools import combinations, compress
from operator import is_not
from typing import Any, NamedTuple, TypeVar

from weaklink.lives.base import Fixed, Life
from weaklink.model.formula import ARITHMETIC
from weaklink.model.gates import DYNAMIC, Algebra, Event, GateKind, demand_parameter, gate_kind
from weaklink.model.graph import dependency_order
from weaklink.records import frozen_record
from weaklink.result import Result

Value = TypeVar("Value")


NO_TOP = -1
_MAX_NAMED_MEMBERS = 6


class Frozen(dict[str, Value]):
    """A mapping that cannot be edited, and that unlike a mapping proxy can be pickled."""

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError("a Model cannot be edited; use weaklink.load(model, set={...})")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


class Duty(NamedTuple):
    """How a group's member fares while it waits, or once it carries the whole load."""

    dormant_rate: float = 0.0
    dormant_factor: float = 0.0
    loaded: Life | None = None


class Component(NamedTuple):
    fields: Mapping[str, str]  # as given, with numbers and formulas spelt one way
    life: Life
    copies: int | None  # None: one unit, under the component's own name
    need: int
    amounts: Mapping[str, Decimal]  # such as the cost: those that are given, of one unit
    members: tuple[str, ...]  # of a group, with its switch
    duty: Duty | None
    vital: tuple[str, ...] = ()  # the members whose failure alone fails the group
    min_copies: int | None = None
    max_copies: int | None = None
    choices: Mapping[str, Component] = Frozen()  # what it is with each choice in use

    @property
    def units(self) -> int:
        return self.copies or 1

    @property
    def mttr(self) -> float | None:
        return float(self.amounts["mttr"]) if "mttr" in self.amounts else None

    @property
    def is_tested(self) -> bool:
        """Whether it has proof tests or diagnostics, and so failures that stay hidden."""
        return "proof_test" in self.amounts or "diagnostic_coverage" in self.amounts

    def unit_names(self, name: str) -> list[str]:
        if self.copies is None:
            return [name]
        return [f"{name}#{number}" for number in range(1, self.copies + 1)]


class CommonCause(NamedTuple):
    fields: Mapping[str, str]
    units: Mapping[str, str]  # each with its component
    lives: Mapping[int, Life]  # by size, of each event that fails that many of the units
    split: str
    shares: Mapping[int, Decimal]  # by size, of a member's failure

    def shared_events(self, name: str) -> Iterator[tuple[str, tuple[str, ...]]]:
        """The name and the units of each event that fails several."""
        for size in filter(lambda size: size > 1, self.lives):
            for units in combinations(self.units, size):
                is_long = size == len(self.units) > _MAX_NAMED_MEMBERS
                yield f"{name}[{'all' if is_long else '+'.join(units)}]", units


class Crew(NamedTuple):
    """It repairs `size` failures at a time: those of the lowest rank, and of these the earliest."""

    fields: Mapping[str, str]
    size: int
    ranks: Mapping[str, int]  # of the components, or single copies, that it repairs


class Constraint(NamedTuple):
    """A `dependency`, whose trigger fails its members; or members `in_order`, or `exclusive`."""

    fields: Mapping[str, str]
    members: tuple[str, ...]
    probability: float = 1.0

    @property
    def kind(self) -> str:
        return self.fields["kind"]

    @property
    def names(self) -> tuple[str, ...]:
        """Its trigger, if it has one, and its members."""
        return (*filter(None, [self.fields.get("trigger")]), *self.members)


class TreePart(NamedTuple):
    """An initiator with its tree; or a branch, rule, outcome, substitution or phase."""

    fields: Mapping[str, str]
    body: Mapping[str, Any]  # the same, nested as in a model file

    @property
    def kind(self) -> str:
        return self.fields["kind"]


class Question(NamedTuple):
    """What `--outcome`, `--initiator` and `--phase` have chosen."""

    outcome: str | None = None
    initiator: str | None = None
    phase: str | None = None


class Gate(NamedTuple):
    """A gate of a fault tree or a block of a diagram. Nested ones have no name.

    Nor do blocks, but for those that a subsystem brings.
    """

    operator: str  # the name of its kind
    inputs: tuple[str | int, ...]  # a component's name, or a gate's position in the structure
    threshold: int = 0
    name: str | None = None
    description: str = ""

    @property
    def kind(self) -> GateKind:
        return gate_kind(self.operator)

    @property
    def demand(self) -> str:
        """The parameter that holds its demand; nothing unless it is a demand block."""
        return demand_parameter(self.threshold) if self.operator == "demand" else ""

    def gate_inputs(self) -> list[int]:
        return [source for source in self.inputs if isinstance(source, int)]


@frozen_record
class Structure:
    """A fault tree, a block diagram, or a list of sets."""

    kind: str  # the model file's key: blocks, gates, paths or cuts
    gates: tuple[Gate, ...]  # each after its inputs
    top: int  # NO_TOP if the gates only serve event trees

    @property
    def has_top(self) -> bool:
        return self.top != NO_TOP

    @property
    def describes_success(self) -> bool:
        """Are its gates true when things work, rather than when they have failed?"""
        return self.kind in ("blocks", "paths")

    @property
    def top_name(self) -> str | None:
        return self.gates[self.top].name if self.has_top else None

    def failure_threshold(self, gate: Gate) -> int:
        """How many of a vote's inputs must fail for it to fail."""
        return len(gate.inputs) - gate.threshold + 1 if self.describes_success else gate.threshold

    def failure_of(self, gate: Gate, inputs: Sequence[Event], algebra: Algebra[Event]) -> Event:
        """The event that a gate has failed, given the events that its inputs have."""
        failure: Event = gate.kind.lower(algebra, inputs, self.failure_threshold(gate))
        return failure

    @cached_property
    def used(self) -> set[str | int]:
        """Every input, under the top or not."""
        return set().union(*[gate.inputs for gate in self.gates])

    @cached_property
    def demands(self) -> dict[int, str]:
        """Each demand block's position, with its parameter."""
        return {n: gate.demand for n, gate in enumerate(self.gates) if gate.operator == "demand"}

    @cached_property
    def under_top(self) -> list[int]:
        """The gates that the top depends on, inputs first, whatever their order in the file."""
        return self.gates_under([self.top] if self.has_top else [])

    def gates_under(self, tops: Iterable[int]) -> list[int]:
        return dependency_order(tops, lambda index: self.gates[index].gate_inputs()) or []

    @cached_property
    def components_under_top(self) -> list[str]:
        gates = self.gates
        found = [x for index in self.under_top for x in gates[index].inputs if isinstance(x, str)]
        return list(dict.fromkeys(found))


class Link(NamedTuple):
    start: str
    end: str
    component: str | None  # None never fails


@frozen_record
class Network:
    """Its terminals must stay connected; if it is directed, the first must reach the others."""

    vertices: Mapping[str, str]  # each with its label, if it has one
    links: tuple[Link, ...]
    terminals: tuple[str, ...]
    directed: bool
    failing: tuple[str, ...]  # the vertices that have a component's name

    kind = "network"
    top_name = None
    has_top = True

    @property
    def demands(self) -> dict[int, str]:
        return {}

    @cached_property
    def components_under_top(self) -> list[str]:
        on_links = (link.component for link in self.links if link.component is not None)
        return [*dict.fromkeys(on_links), *self.failing]

    @cached_property
    def used(self) -> set[str | int]:
        return set(self.components_under_top)


class Use(NamedTuple):
    """A subsystem or a library that a model has taken in. The model holds what it took.

    Its fields are its `kind` and `content_hash`; its `file`, or what its revision `follows`; a
    subsystem's `copies`, `need`, `description` and `shared.NAME`; and a mark for each value that
    the model has set for itself.
    """

    fields: Mapping[str, str]
    # Not in the content hash, since a design can be renamed and a pull can renumber a revision.
    design: str = ""
    number: int = 0

    def marked(self, marks: Iterable[str]) -> Use:
        """With these marks in place of its own."""
        fields = {path: text for path, text in self.fields.items() if not path.startswith("own.")}
        return self._replace(fields=fields | {f"own.{mark}": "yes" for mark in marks})

    @property
    def marks(self) -> set[str]:
        """Each is NAME:FIELD, with the name as it goes on from the use's own, or from its scope."""
        return {path[4:] for path in self.fields if path.startswith("own.")}

    @property
    def is_library(self) -> bool:
        return self.fields["kind"] == "library"

    @property
    def label(self) -> str:
        return f"{self.design}@{self.number}" if self.design else self.fields["file"]


class Origin(NamedTuple):
    """The stored revision that a model came from."""

    id: int
    number: int
    content_hash: str
    changes: tuple[str, ...] = ()  # the options applied to it since, each as JSON


@frozen_record
class Model(Result):
    """A design that has been read and checked. Get one from `weaklink.load`.

    `name`, `description`, `time_unit` and `mission_time` are public; the rest may change.
    """

    name: str
    description: str
    time_unit: str
    mission_time: float | None
    mission_formula: str | None
    parameters: Mapping[str, str]
    components: Mapping[str, Component]
    common_causes: Mapping[str, CommonCause]
    structure: Structure | Network
    source: str = field(compare=False)  # how messages refer to it
    store: str | None = field(compare=False)  # that it was read from, and that keeps its diagram
    warnings: tuple[str, ...] = field(compare=False)
    uses: Mapping[str, Use] = field(default_factory=Frozen)  # nested ones too, by their paths
    requirements: tuple[str, ...] = ()
    crews: Mapping[str, Crew] = field(default_factory=Frozen)
    constraints: Mapping[str, Constraint] = field(default_factory=Frozen)
    event_trees: Mapping[str, TreePart] = field(default_factory=Frozen)
    question: Question | None = None  # which is never stored
    # The faults of an Open-PSA file's event trees, if those were skipped.
    unread_trees: tuple[str, ...] = field(compare=False, default=())
    is_top_implied: bool = field(compare=False, default=False)  # as the only topmost gate
    # Whether each unit of a known state has failed. It is for one picture, and is never stored.
    given: Mapping[str, bool] = field(default_factory=Frozen)
    # No argument, so that a changed copy never gives or keeps results as its revision.
    origin: Origin | None = field(compare=False, init=False, default=None)

    @cached_property
    def is_dynamic(self) -> bool:
        """Does the order of failures matter anywhere in it?"""
        gates = self.structure.gates if isinstance(self.structure, Structure) else ()
        return bool(self.constraints) or not DYNAMIC.isdisjoint([gate.operator for gate in gates])

    def tree_parts(self, kind: str) -> dict[str, Mapping[str, Any]]:
        """By name, the body of each of the event trees' parts of this kind."""
        found = ((key, part) for key, part in self.event_trees.items() if part.kind == kind)
        return {key if kind == "initiator" else key[len(kind) + 1 :]: x.body for key, x in found}

    @cached_property
    def has_weighted_subject(self) -> bool:
        """Is what is asked about an outcome, or a top event under phases or substitutions?"""
        kinds = (part.kind for part in self.event_trees.values())
        return self.question is not None or not {"phase", "substitution"}.isdisjoint(kinds)

    @property
    def has_plain_top(self) -> bool:
        return self.structure.has_top and not self.has_weighted_subject

    @cached_property
    def under_trees(self) -> list[str]:
        """The named gates and the components on which the event trees depend."""
        if not self.event_trees:
            return []
        from weaklink.model.event_trees.parts import EVENT_KEYS, values_under

        names = values_under((part.fields for part in self.event_trees.values()), EVENT_KEYS)
        if isinstance(own := self.structure, Structure):
            named = {gate.name: index for index, gate in enumerate(own.gates)}
            for index in own.gates_under([named[name] for name in names if name in named]):
                gate = own.gates[index]
                names += (x for x in (gate.name, *gate.inputs) if isinstance(x, str))
        return list(dict.fromkeys(names))

    @cached_property
    def used_components(self) -> list[str]:
        """Those under the top; or under the event trees too, if those are what is asked about.

        In a dynamic tree, any other that is used can bear on it too.
        """
        found = self.structure.components_under_top
        if not self.has_plain_top:
            found = list(
                dict.fromkeys([*found, *filter(self.components.__contains__, self.under_trees)])
            )
        if not self.is_dynamic:
            return found
        used = self.structure.used.union(*(own.names for own in self.constraints.values()))
        return list(dict.fromkeys([*found, *(name for name in self.components if name in used)]))

    @cached_property
    def parts(self) -> dict[str, int]:
        """How many units of each component the system has, counting those within groups."""
        counts = {name: self.components[name].units for name in self.used_components}
        groups = list(counts)
        for group in groups:  # grows as members are met
            for name in self.components[group].members:
                counts[name] = counts[group] * self.components[name].units
                groups.append(name)
        return counts

    @property
    def ages(self) -> bool:
        """Does any component's chance depend on the time?"""
        used = self.used_components
        return not all(isinstance(self.components[name].life, Fixed) for name in used)

    def total(self, resource: str) -> float | None:
        """The cost or the weight of the whole system; None if no component has one."""
        if not any(resource in part.amounts for part in self.components.values()):
            return None
        each = ((self.components[name].amounts, units) for name, units in self.parts.items())
        terms = [
            ARITHMETIC.multiply(own[resource], units) for own, units in each if resource in own
        ]
        return float(reduce(ARITHMETIC.add, terms)) if terms else None

    def __repr__(self) -> str:
        return f"<Model {self.name!r} from {self.source}>"


def replaced_in(old: Mapping[str, Value], new: Mapping[str, Value]) -> dict[str, Value]:
    """The new mapping's entries that are not the very objects of the old one's."""
    before = old.values() if list(old) == list(new) else map(old.get, new)
    return {name: new[name] for name in compress(new, map(is_not, before, new.values()))}


def can_refer_by(name: str) -> bool:
    """Can it stand on one side of the '@' in `design@tag` or `study@run`?"""
    return name.isprintable() and name == name.strip() and "@" not in name


def natural_key(name: str) -> tuple[str, str]:
    """Sorts pump#2 before pump#10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name), name
