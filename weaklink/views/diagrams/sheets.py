"""A model's diagram: what is shown, its numbers, its layout and the notes that explain it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from weaklink.model.design import Model, Network, Structure
from weaklink.views.diagrams.blocks import BlockLayout
from weaklink.views.diagrams.captions import framed, number_notes
from weaklink.views.diagrams.graph import graph_of
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.marks import REMOVED
from weaklink.views.diagrams.outline import MAX_DEPTH, Item
from weaklink.views.diagrams.scene import Picture, Scene
from weaklink.views.diagrams.states import state_notes, with_state_diagrams
from weaklink.views.diagrams.tree import TreeLayout
from weaklink.views.numbers import count


class Page(NamedTuple):
    """The room that a sheet may take, if no depth is given, and how many sheets there may be."""

    width: float
    height: float
    sheets: int = 1


SCREEN = Page(1700, 1300)
PRINT = Page(840, 960, sheets=4)
_MOST_CONSTRAINTS = 24
_SPREAD, _STACKED = 7, 2  # leaves of one gate, from which they go in columns


def outlines(labels: Labels, depth: float | None, page: Page) -> list[Item]:
    """Each sheet's boxes, with their numbers computed. A network has none."""
    structure = labels.model.structure
    if isinstance(structure, Network):
        _compute(labels, structure.components_under_top)
        return []
    if depth is not None:
        _compute(labels, _sources(root := labels.outliner.to_depth(structure.top, depth)))
        return [root]
    roots: list[Item] = []
    top: int | None = structure.top
    while top is not None and len(roots) < page.sheets:
        roots.append(labels.outliner.to_fit(top, lambda r: _fits(labels, r, page), len(roots) + 1))
        _compute(labels, _sources(roots[-1]))
        chances = labels.numbers.chances if labels.numbers else {}
        # Rounded, so that the last bit does not decide between gates that are alike.
        rounded = {key: float(f"{own.failed:.11e}") for key, own in chances.items()}
        top = labels.outliner.next_top(roots, rounded)
    return roots


def pictures(labels: Labels, roots: list[Item], page: Page, above: Sequence[str]) -> list[Picture]:
    """With nothing `above`, they are for a document that has its own title and legend."""
    structure, name = labels.model.structure, f"Diagram of {labels.model.name}"
    notes = [
        *(labels.marks.notes if labels.marks else ()),
        *number_notes(labels),
        *state_notes(labels.model),
        *dynamic_notes(labels.model),
    ]
    if isinstance(structure, Network):
        from weaklink.views.diagrams.network import NetworkLayout

        graph = graph_of(labels, structure)
        layout = NetworkLayout(labels.model.source, *graph, structure.terminals, structure.directed)
        notes += _network_notes(labels, structure, layout.is_detailed)
        return [
            framed(
                with_state_diagrams(layout.scene, labels.model), above, labels.weakest, notes, name
            )
        ]
    notes += outline_notes(labels, structure, roots)
    scenes = [_scene(labels, root, page, sheet) for sheet, root in enumerate(roots, 1)]
    with_state_diagrams(scenes[0], labels.model)
    return [
        framed(x, above, labels.weakest, [] if later else notes, name)
        for later, x in enumerate(scenes)
    ]


def dynamic_notes(model: Model) -> Iterator[str]:
    if model.is_dynamic:
        yield "A dynamic gate takes its inputs from left to right, or from the top down."
    for name, own in islice(model.constraints.items(), _MOST_CONSTRAINTS):
        members = ", ".join(own.members)
        if own.kind == "dependency":
            chance = f", with the chance {own.probability:g}" * (own.probability < 1)
            yield f"Dependency {name}: {own.names[0]} fails {members}{chance}."
        else:
            rule = "They age in this order" if own.kind == "in_order" else "Only one can fail"
            yield f"{rule}: {members}."
    if (more := len(model.constraints) - _MOST_CONSTRAINTS) > 0:
        yield f"There are {more:,} more dependencies, orders and exclusions."


def _sources(root: Item) -> list[str | int]:
    return [item.source for item in root.walk() if item.source is not None and item.mark != REMOVED]


def _compute(labels: Labels, sources: Sequence[str | int]) -> None:
    if labels.numbers:
        labels.numbers.compute(sources)
    if labels.earlier and labels.marks:
        twins = labels.marks.earlier
        labels.earlier.compute(twins[source] for source in sources if source in twins)


def _scene(labels: Labels, root: Item, page: Page, sheet: int) -> Scene:
    if not labels.is_tree:
        return BlockLayout(labels, root, page.width).scene
    left, _, right, _ = (spread := TreeLayout(labels, root, _SPREAD, sheet).scene).bounds()
    return spread if right - left <= page.width else TreeLayout(labels, root, _STACKED, sheet).scene


def _fits(labels: Labels, root: Item, page: Page) -> bool:
    layout = (
        TreeLayout(labels, root, _STACKED)
        if labels.is_tree
        else BlockLayout(labels, root, page.width)
    )
    left, top, right, bottom = layout.scene.bounds()
    return right - left <= page.width and bottom - top <= page.height and _depth(root) < MAX_DEPTH


def _depth(item: Item) -> int:
    return 1 + max(map(_depth, item.inputs), default=0)


def outline_notes(labels: Labels, structure: Structure, roots: list[Item]) -> Iterator[str]:
    items = [item for root in roots for item in root.walk() if item.mark != REMOVED]
    shown = Counter(item.source for item in items if isinstance(item.source, str))
    total = len(structure.components_under_top)
    is_cut = any(
        item.source is None
        or (
            isinstance(item.source, int)
            and structure.gates[item.source].inputs
            and item.source not in labels.outliner.sheets
        )
        for item in items
    )
    if is_cut:
        more = "A triangle stands for a gate that is not opened there. " * labels.is_tree
        more += "An orange number on a closed gate marks a weak component within. " * bool(
            labels.weakest
        )
        options = "weaklink draw shows more with --depth N" + ", or one part with --top GATE" * (
            structure.kind == "gates"
        )
        part = f"This shows {len(shown):,} of the {count(total, 'component')}. "
        yield f"{part * (len(shown) < total)}{more}{options}."
    if any(times > 1 for times in shown.values()):
        yield "A name that appears twice is one component."


def _network_notes(labels: Labels, network: Network, is_detailed: bool) -> Iterator[str]:
    if len(network.terminals) == len(network.vertices):
        yield "Every vertex is a terminal."
    else:
        yield (
            "The terminals have a black rim, or are black dots."
            if not is_detailed
            else "The terminals have a black rim."
        )
    if labels.marks:
        yield "A green link is new, and a dashed one was removed."
    named = Counter(link.component for link in network.links if link.component)
    if any(times > 1 for times in named.values()):
        yield "Links of one name are one component, and fail together."
    if is_detailed:
        if any(link.component is None for link in network.links):
            yield "A link with no box never fails."
        return
    yield (
        f"With {len(network.vertices):,} vertices and {count(len(network.links), 'link')}, only "
        "what is marked has a box."
    )
    chances = labels.numbers.chances if labels.numbers else {}
    on_links = {link.component for link in network.links}
    for noun, names in (("links", on_links), ("vertices", network.failing)):
        own = sorted({chances[name] for name in names if name in chances}, reverse=True)
        if own:
            ends = dict.fromkeys(labels.written(chance)[0] for chance in (own[0], own[-1]))
            yield f"The {noun} that can fail have {' to '.join(ends)}."
