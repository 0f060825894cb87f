"""The state diagram of each component that is a Markov chain."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple, cast

from weaklink.errors import some
from weaklink.model.choices import in_force
from weaklink.model.design import Model, natural_key
from weaklink.views.diagrams.cards import Card
from weaklink.views.diagrams.graph import Edge, Vertex
from weaklink.views.diagrams.scene import INK, Scene, Text, wrapped
from weaklink.views.numbers import number

if TYPE_CHECKING:
    from weaklink.lives.states import StateDiagram

_MOST_DIAGRAMS = 6
_GAP, _CAPTION = 34, 12


class States(NamedTuple):
    """A failed state is a terminal. Components with the same chain share one."""

    caption: str
    vertices: dict[str, Vertex]
    edges: list[Edge]


def state_diagrams(model: Model) -> list[States]:
    alike = defaultdict(list)
    for name in sorted(model.parts, key=natural_key):
        if "markov.start" in in_force(model.components[name].fields):
            chain = cast("StateDiagram", model.components[name].life)
            alike[chain, chain.states].append(name)
    found = []
    for (chain, states), names in alike.items():
        vertices = {
            state: Vertex(Card(state, ("start",) * (not place)), place in chain.failed, False)
            for place, state in enumerate(states)
        }
        edges = [
            Edge(states[a], states[b], Card(number(rate, 4))) for a, b, rate in chain.transitions
        ]
        found.append(States(f"The states of {some(names)}", vertices, edges))
    return found


def with_state_diagrams(scene: Scene, model: Model) -> Scene:
    """The same scene, with them added below."""
    for caption, vertices, edges in state_diagrams(model)[:_MOST_DIAGRAMS]:
        from weaklink.views.diagrams.network import NetworkLayout

        ends = [next(iter(vertices)), next(x for x, own in vertices.items() if own.is_terminal)]
        own = NetworkLayout(model.source, vertices, edges, list(dict.fromkeys(ends)), True).scene
        (left, _, right, bottom), (own_left, top, own_right, _) = scene.bounds(), own.bounds()
        middle, (text,) = (left + right) / 2, wrapped(caption, 440, _CAPTION, 1, bold=True)
        scene.add(Text((middle, bottom + _GAP), text, _CAPTION, INK, bold=True))
        scene.place(own, middle - (own_left + own_right) / 2, bottom + _GAP + _CAPTION - top)
    return scene


def state_notes(model: Model) -> Iterator[str]:
    if count := len(state_diagrams(model)):
        unit = f" per {model.time_unit}" * bool(model.time_unit)
        yield f"A failed state has a black rim, and each arrow has its rate{unit}."
    if count > _MOST_DIAGRAMS:
        yield f"This shows {_MOST_DIAGRAMS} of the {count:,} state diagrams. A .dot file has all."
