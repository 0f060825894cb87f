"""A design as a reader found it: values still text, names not yet looked up."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from weaklink.errors import InputError, suggestion
from weaklink.model.design import Gate, Link, Model, Network, Origin

_MAX_FAULTS_SHOWN = 30

# ("parameter", name), ("component", name), ("component", name, field), the same two for a
# "common cause", ("gate", position), ("use", name) for a name's first use as an input,
# ("event", name), ("top",), ("vertex", name), ("terminals",) or ("mission_time",)
Subject: TypeAlias = tuple[str | int, ...]


class Faults:
    """Collects what is wrong, so that one error can list it all."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def add(self, place: str, cause: str) -> None:
        self.messages.append(f"{place}: {cause}")

    def suggestion(self, word: str, known: Iterable[str]) -> str:
        """A near name, unless the fault will not be shown: the search is slow in a large model."""
        return suggestion(word, known) if len(self.messages) < _MAX_FAULTS_SHOWN else ""

    def raise_any(self) -> None:
        if self.messages:
            distinct = list(dict.fromkeys(self.messages))
            shown = distinct[:_MAX_FAULTS_SHOWN]
            hidden = len(distinct) - len(shown)
            raise InputError("\n".join(shown + [f"... and {hidden:,} more."] * bool(hidden)))


@dataclass
class Graph:
    """A network's vertices need not be listed, and a terminal may be a vertex's label."""

    vertices: dict[str, str] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    terminals: list[str] = field(default_factory=list)
    all_terminals: bool = False
    directed: bool = False


@dataclass
class Draft:
    source: str
    name: str
    description: str = ""
    time_unit: str = ""
    mission_time: str | None = None
    parameters: dict[str, str] = field(default_factory=dict)
    components: dict[str, dict[str, str]] = field(default_factory=dict)
    common_causes: dict[str, dict[str, str]] = field(default_factory=dict)
    kind: str = "gates"
    gates: list[Gate] = field(default_factory=list)  # an input may also be a gate's name
    top: str | int | None = None
    graph: Graph | None = None
    store: str | None = None
    origin: Origin | None = None
    overridden: list[Subject] = field(default_factory=list)
    places: dict[Subject, str] = field(default_factory=dict)
    faults: Faults = field(default_factory=Faults)
    warnings: list[str] = field(default_factory=list)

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
            kind=model.structure.kind,
            store=model.store,
            origin=model.origin,
        )
        if isinstance(own := model.structure, Network):
            draft.graph = Graph(
                dict(own.vertices), list(own.links), list(own.terminals), directed=own.directed
            )
        else:
            draft.gates, draft.top = list(own.gates), own.top
        return draft

    def place(self, subject: Subject) -> str:
        return self.places.get(subject) or self.places.get(subject[:2]) or self.source

    def fault(self, subject: Subject, cause: str) -> None:
        self.faults.add(self.place(subject), cause)

    def warn(self, subject: Subject, cause: str) -> None:
        self.warnings.append(f"{self.place(subject)}: {cause}")
