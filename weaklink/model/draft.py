"""A design as a reader found it: values still text, names not yet looked up."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import field
from typing import TypeAlias

from weaklink.errors import FaultsError, some
from weaklink.lives.partial import UNKNOWN
from weaklink.model.design import Gate, Link, Model, Network, Origin, Question, Structure, Use
from weaklink.model.fields import Range
from weaklink.model.gates import CONSTANTS
from weaklink.model.slips import name_hint, near_name
from weaklink.records import record

MAX_FAULTS = 100_000
_MAX_FAULTS_SHOWN = 30
_MAX_COMPARED = 50_000
_LONGEST_CAUSE = 3_000

# ("parameter", name), ("component", name), ("component", name, field), the same two for a
# "common cause", a "crew", a "constraint" or an "event tree", ("gate", position), ("use", name) for
# a name's first use as an input, ("event", name), ("top",), ("vertex", name), ("terminals",),
# ("terminals", name), ("mission_time",), ("library",) or ("requirement", text)
Subject: TypeAlias = tuple[str | int, ...]


class Faults:
    """Collects what is wrong, so that one error can list it all."""

    def __init__(self) -> None:
        self.messages: list[str] = []
        self._compared = 0

    def add(self, place: str, cause: str) -> None:
        if len(cause) > _LONGEST_CAUSE:
            cause = f"{cause[: _LONGEST_CAUSE // 2]} ... {cause[-_LONGEST_CAUSE // 2 :]}"
        self.messages.append(f"{place}: {cause}")
        if len(self.messages) == MAX_FAULTS:
            self.messages.append(f"{place}: the check stops here, after {MAX_FAULTS:,} faults.")
            self.raise_any()

    def may_search(self, names: int) -> bool:
        """For a near name among so many. That is slow, so after the first faults it is rationed."""
        self._compared += names
        return len(self.messages) < _MAX_FAULTS_SHOWN or self._compared < _MAX_COMPARED

    def suggestion(self, word: str, known: Iterable[str]) -> str:
        """Sentences on what may have been meant, or nothing."""
        names = list(known) if self.may_search(0) else []
        return name_hint(word) + (near_name(word, names) if self.may_search(len(names)) else "")

    def raise_any(self, warnings: Sequence[str] = ()) -> None:
        if self.messages:
            distinct = list(dict.fromkeys(self.messages))
            shown = distinct[:_MAX_FAULTS_SHOWN]
            hidden = len(distinct) - len(shown)
            error = FaultsError("\n".join(shown + [f"... and {hidden:,} more."] * bool(hidden)))
            error.faults, error.warnings = distinct, warnings
            raise error


@record
class Graph:
    """A network's vertices need not be listed, and a terminal may be a vertex's label."""

    vertices: dict[str, str] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    terminals: list[str] = field(default_factory=list)
    all_terminals: bool = False
    directed: bool = False
    names: str = ""  # "id" or "label", if the user has said what names a vertex


@record
class Draft:
    """What `build` checks and turns into a Model."""

    source: str
    name: str
    description: str = ""
    time_unit: str = ""
    mission_time: str | None = None
    parameters: dict[str, str] = field(default_factory=dict)
    components: dict[str, dict[str, str]] = field(default_factory=dict)
    common_causes: dict[str, dict[str, str]] = field(default_factory=dict)
    crews: dict[str, dict[str, str]] = field(default_factory=dict)
    constraints: dict[str, dict[str, str]] = field(default_factory=dict)
    event_trees: dict[str, dict[str, str]] = field(default_factory=dict)
    question: Question | None = None
    may_skip_trees: bool = False  # whether its fault trees stand if its event trees have faults
    unread_trees: tuple[str, ...] = ()  # those faults
    uses: dict[str, Use] = field(default_factory=dict)
    library: str = ""  # that is named, and has yet to be taken in
    requirements: list[str] = field(default_factory=list)
    kind: str = "gates"
    gates: list[Gate] = field(default_factory=list)  # an input may also be a gate's name
    top: str | int | None = None
    graph: Graph | None = None
    store: str | None = None
    origin: Origin | None = None
    needs_numbers: bool = True  # if not, a component may have no probability
    may_have_units: bool = False  # whether a person has written a value since the last conversion
    # Formulas within formulas that have a range of their own: each with its place and label.
    checks: list[tuple[str, str, str, Range]] = field(default_factory=list)
    overridden: list[Subject] = field(default_factory=list)
    places: dict[Subject, str] = field(default_factory=dict)
    faults: Faults = field(default_factory=Faults)
    warnings: list[str] = field(default_factory=list)
    # What a fault kept the reader from taking in, so that its absence is no further fault:
    # ("component", name) or ("parameter", name); with no name, any of them; ("common cause", name);
    # ("structure",) for any part of it; and ("edge",).
    lost: set[Subject] = field(default_factory=set)

    @staticmethod
    def of(model: Model) -> Draft:
        draft = Draft(
            source=model.source,
            name=model.name,
            description=model.description,
            time_unit=model.time_unit,
            mission_time=model.mission_formula,
            parameters=dict(model.parameters),
            components={name: dict(part.fields) for name, part in model.components.items()},
            common_causes={name: dict(cause.fields) for name, cause in model.common_causes.items()},
            crews={name: dict(crew.fields) for name, crew in model.crews.items()},
            constraints={name: dict(one.fields) for name, one in model.constraints.items()},
            event_trees={name: dict(part.fields) for name, part in model.event_trees.items()},
            question=model.question,
            unread_trees=model.unread_trees,
            uses=dict(model.uses),
            requirements=list(model.requirements),
            store=model.store,
            origin=model.origin,
            needs_numbers=all(part.life is not UNKNOWN for part in model.components.values()),
        )
        draft.take_structure(model.structure)
        return draft

    def take_structure(self, own: Structure | Network) -> None:
        self.kind, self.gates, self.top, self.graph = own.kind, [], None, None
        if isinstance(own, Network):
            self.graph = Graph(
                dict(own.vertices), list(own.links), list(own.terminals), directed=own.directed
            )
        else:
            self.gates, self.top = list(own.gates), own.top if own.has_top else None

    def skip_trees(self, names: Iterable[str], faults: Faults) -> None:
        """Go on without the event trees, which have these faults."""
        self.event_trees, self.unread_trees = {}, tuple(dict.fromkeys(faults.messages))
        place, _, cause = faults.messages[0].partition(": ")
        self.warnings.append(
            f"{place}: skipped the event tree layer ({some(names)}), and read only the fault "
            f"trees: {cause}"
        )

    def tree_names(self) -> list[str]:
        """The gates, components and parameters that the event trees name."""
        if not self.event_trees:
            return []
        from weaklink.model.event_trees.parts import EVENT_KEYS, values_under

        return values_under(self.event_trees.values(), EVENT_KEYS)

    def used_names(self) -> set[str | int | None]:
        """What the structure refers to, whether or not it is sound."""
        if self.graph is None:
            return {*(x for gate in self.gates for x in gate.inputs), *self.tree_names()}
        return {*self.graph.vertices, *(name for link in self.graph.links for name in link)}

    def declare_used(self) -> None:
        """Give each undefined name in the structure a component with no fields."""
        links = self.graph.links if self.graph else ()
        used = [*(s for gate in self.gates for s in gate.inputs), *(x.component for x in links)]
        used += (name for name in self.tree_names() if name not in (*self.parameters, *CONSTANTS))
        gates = {gate.name for gate in self.gates}
        for name in used:
            if isinstance(name, str) and name not in gates:
                self.components.setdefault(name, {})

    def parts_advice(self) -> str:
        """For the first undefined name of a model with no components at all."""
        if self.components or self.faults.messages:
            return ""
        return " Define it under 'components', or give a parts list as --with FILE."

    def is_lost(self, kind: str, name: str = "") -> bool:
        return bool(self.lost and self.faults.messages and {(kind,), (kind, name)} & self.lost)

    def place(self, subject: Subject) -> str:
        return self.places.get(subject) or self.places.get(subject[:2]) or self.source

    def fault(self, subject: Subject, cause: str) -> None:
        self.faults.add(self.place(subject), cause)

    def warn(self, subject: Subject, cause: str) -> None:
        self.warnings.append(f"{self.place(subject)}: {cause}")


def constrained_names(draft: Draft) -> set[str]:
    """The components and gates that the constraints refer to."""
    paths = ((x, y) for fields in draft.constraints.values() for x, y in fields.items())
    return {text for path, text in paths if path == "trigger" or path.startswith("members.")}
