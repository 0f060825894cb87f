"""What a page's script is told of each gate and component, in words that are ready to show."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import groupby, pairwise
from typing import Any

from weaklink.engine.measures.importance import Importance
from weaklink.errors import StoreError
from weaklink.model.changes import Change, Spelling, edits, is_word
from weaklink.model.design import Gate, Model, Structure
from weaklink.storage.location import locate
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.marks import REMOVED
from weaklink.views.diagrams.outline import Item
from weaklink.views.diagrams.symbols import is_in_series, votes_of
from weaklink.views.layout import plain
from weaklink.views.numbers import number
from weaklink.views.pages.inputs import in_order
from weaklink.views.pages.ways import Source, Ways

Node = dict[str, Any]

MAX_REVISIONS = 50
_MOST_UNITS = 6
_MEASURES = ("failure_probability", "criticality", "birnbaum", "raw", "rrw")


def nodes_of(labels: Labels) -> dict[Source, Node]:
    """By a component's name or a gate's position. What a change has removed is numbered below 0."""
    model, marks, spelling = labels.model, labels.marks, Spelling(labels.model)
    nodes: dict[Source, Node] = {name: _box(labels, Item(name)) for name in model.parts}
    for name in model.parts:
        part = model.components[name]
        spelt = spelling.fields(part.fields)
        nodes[name]["fields"] = [
            (plain(key), plain(spelt[key]), None if is_word(key) else part.fields[key])
            for key in in_order(spelt)
            if key != "description"  # which is among its notes
        ]
        for member in part.members:
            nodes[member]["group"] = name
    if isinstance(structure := model.structure, Structure):
        for index in structure.under_top:
            gate, inputs = structure.gates[index], list(structure.gates[index].inputs)
            node = _box(labels, Item(index, inputs=[Item(None)])) | _symbol(labels, gate)
            if marks:
                node["joined"] = [n for n in range(len(inputs)) if (index, n) in marks.joined]
                for source in marks.lost.get(index, ()):
                    inputs.append(-len(nodes) - 1)
                    nodes[inputs[-1]] = _box(labels, Item(source, REMOVED))
            nodes[index] = node | {"inputs": inputs}
    return nodes


def _box(labels: Labels, item: Item) -> Node:
    card = labels.card(item)
    card = card._replace(name=plain(card.name), notes=tuple(map(plain, card.notes)))
    return {key: value for key, value in card._asdict().items() if value}


def _symbol(labels: Labels, gate: Gate) -> Node:
    if labels.is_tree:
        votes = f"{gate.threshold}/{len(gate.inputs)}" if gate.operator == "at_least" else ""
        return {"operator": gate.operator} | ({"votes": votes} if votes else {})
    return {"operator": "series" if is_in_series(gate) else "parallel", "votes": votes_of(gate)}


def add_importance(nodes: Mapping[Source, Node], ranking: Importance, ways: Ways) -> None:
    """Each component gets a row for its most critical copies and common-cause events."""
    for place, (event, own) in enumerate(ranking.components.items(), 1):
        row = [plain(event), str(place), *(number(getattr(own, key), 4) for key in _MEASURES)]
        for name in set(ways.units_of(event).values()):
            if len(rows := nodes[name].setdefault("importance", [])) < _MOST_UNITS:
                rows.append(row)


def add_history(nodes: Mapping[Source, Node], model: Model) -> str:
    """Each component gets the revisions that changed it. Returns what is to be said below them."""
    if model.origin is None:
        return "Only a stored revision has a history."
    from weaklink.storage.revisions import read_log

    log = read_log(locate(model.store), model.name, model.origin.number, MAX_REVISIONS)
    oldest, models = log.entries[0], {}
    for entry in log.entries:
        with suppress(StoreError):  # a damaged revision's changes go to the one after it
            models[entry] = log.rebuilder.model(entry.number)
    changes: dict[Any, Mapping[str, list[str]]] = {}
    if oldest in models and oldest.parent is None:
        changes[oldest] = {name: ["added"] for name in models[oldest].components}
    for before, after in pairwise(models):
        changes[after] = dict(_component_changes(models[before], models[after]))
    rows: dict[str, list[list[str]]] = defaultdict(list)
    for entry, own in reversed(changes.items()):
        about = f"{entry.created_at.date()}, {entry.author}"
        about += f": {entry.message.strip().splitlines()[0]}" if entry.message.strip() else ""
        for name, how in own.items():
            rows[name].append([str(entry.number), plain("; ".join(how)), plain(about)])
    for name in rows.keys() & model.parts.keys():
        nodes[name]["history"] = rows[name]
    return "" if oldest.parent is None else f"Changes up to {plain(oldest.label)} are not listed."


def _component_changes(before: Model, after: Model) -> Iterator[tuple[str, list[str]]]:
    changes = (one for one in edits(before, after) if one.kind == "component")
    for name, own in groupby(changes, lambda one: one.name):
        yield name, list(map(_how, own))


def _how(change: Change) -> str:
    if change.field is None:
        return "added" if change.before is None else "removed"
    return f"{change.field}: {change.before or 'none'} → {change.after or 'none'}"
