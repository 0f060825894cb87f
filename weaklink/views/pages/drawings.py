"""A page's diagram: sheets that need no script, and the data for the one that can be explored."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from weaklink.api.options import EngineOptions
from weaklink.engine.measures.set_list import MinimalSet
from weaklink.errors import InputError, LimitError, cause_of
from weaklink.model.design import Frozen, Gate, Model, Structure
from weaklink.model.event_trees.parts import EVENT_KEYS, values_under
from weaklink.views.diagrams import sheets
from weaklink.views.diagrams.draw import labels_of
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.numbers import PictureNumbers
from weaklink.views.diagrams.svg import as_svg
from weaklink.views.layout import plain
from weaklink.views.numbers import probability
from weaklink.views.pages import Markup
from weaklink.views.pages.nodes import add_history, add_importance, nodes_of
from weaklink.views.pages.review import Review
from weaklink.views.pages.ways import Source, Ways

MAX_NODES = 50_000
_SECONDS, _SECONDS_FOR_A_CHANGE = 15.0, 3.0  # for the numbers of the gates that no sheet shows
_BARRIERS = "Asked by the event trees"


class Drawing(NamedTuple):
    """`sheets` may be the reason that there are none, and `note` why there is no `data`."""

    sheets: list[Markup] | str
    data: dict[str, Any] | None
    note: str = ""


def review_drawing(review: Review, engine: EngineOptions) -> Drawing | None:
    """With each component's importance and history, and the way of each listed cut set."""
    if (model := explored(review.model)) is None:
        return None
    if is_plain := review.model.has_plain_top:
        labels = labels_of(model, None, review.time, engine, review.analysis, review.has_diagram)
    else:
        labels = Labels(model, numbers_of_parts(model, review.time, engine))
    drawing = _drawing(labels, sheets.PRINT if is_plain else None, _SECONDS)
    if data := drawing.data:
        nodes, ways = dict(data["nodes"]), Ways(model)
        if review.importance:
            add_importance(nodes, review.importance, ways)
        data["history"] = add_history(nodes, review.model)
        data["sets"] = [_cut_set(one, ways) for one in (review.cuts.sets if review.cuts else ())]
    return drawing


def change_drawing(
    model: Model, before: Model, time: float | None, engine: EngineOptions
) -> Drawing | None:
    if not (model.has_plain_top and before.has_plain_top):
        return None
    labels = labels_of(model, before, time, engine)
    return _drawing(labels, sheets.PRINT._replace(sheets=1), _SECONDS_FOR_A_CHANGE)


def bare_drawing(model: Model) -> Drawing | None:
    """The logic and the components' data, for which nothing is analysed."""
    shown = explored(model)
    return _drawing(Labels(shown, None), None, 0) if shown else None


def explored(model: Model) -> Model | None:
    """A model with a plain top. Under event trees, that is a list of what they ask about."""
    if model.has_plain_top:
        return model
    own = model.structure
    if isinstance(own, Structure) and own.kind == "gates":
        known: dict[str | None, Source] = {gate.name: n for n, gate in enumerate(own.gates)}
        known |= {name: name for name in model.components}
        asked = values_under((part.fields for part in model.event_trees.values()), EVENT_KEYS)
        if roots := [known[name] for name in asked if name in known]:
            inputs = dict.fromkeys([own.top, *roots] if own.has_top else roots)
            gates = (*own.gates, Gate("or", tuple(inputs), name=_BARRIERS))
            own = Structure(own.kind, gates, len(own.gates))
    if not own.has_top:
        return None
    return replace(model, structure=own, event_trees=Frozen(), question=None)


def numbers_of_parts(
    model: Model, time: float | None, engine: EngineOptions
) -> PictureNumbers | None:
    try:
        return PictureNumbers(model, time, engine, parts_only=True)
    except (InputError, LimitError):
        return None


def sources_of(model: Model) -> Sequence[Source]:
    own = model.structure
    return [*own.components_under_top, *(own.under_top if isinstance(own, Structure) else ())]


def _drawing(labels: Labels, page: sheets.Page | None, seconds: float) -> Drawing:
    model, sources = labels.model, sources_of(labels.model)
    if len(sources) > MAX_NODES:
        note = f"A diagram of over {MAX_NODES:,} gates and components cannot be explored."
        return Drawing(_sheets(labels, page), None, note)
    if labels.numbers:
        labels.numbers.compute_if_quick(sources, seconds)
    if labels.earlier and labels.marks:
        labels.earlier.compute_if_quick(labels.marks.earlier.values(), seconds)
    is_network = not isinstance(model.structure, Structure)
    pictures = _sheets(labels, sheets.PRINT if is_network else page)
    if isinstance(pictures, str) and is_network:
        return Drawing(pictures, None)
    # With fresh labels no gate is on a sheet, so each says what it would hide if it were folded.
    nodes = nodes_of(Labels(model, labels.numbers, labels.weakest, labels.marks, labels.earlier))
    data: dict[str, Any] = {"kind": "picture", "nodes": list(nodes.items())}
    notes = list(sheets.dynamic_notes(model))
    if isinstance(model.structure, Structure):
        data |= {"kind": "tree" if labels.is_tree else "blocks", "top": model.structure.top}
        if model.structure.top_name == _BARRIERS:
            nodes[model.structure.top]["operator"] = "list"
            notes.append("Each probability is the event's own, before any path or phase sets it.")
        others = set(sources) - {model.structure.top}
        if labels.numbers and not labels.numbers.chances.keys() >= others:
            reason = labels.numbers.missing or "they take too long, or have no meaning alone"
            notes.append(f"Some probabilities are left out: {reason}.")
    return Drawing(pictures, data, " ".join(notes))


def _sheets(labels: Labels, page: sheets.Page | None) -> list[Markup] | str:
    if page is None:
        return []
    try:
        pictures = sheets.pictures(labels, sheets.outlines(labels, None, page), page, ())
    except InputError as error:
        return cause_of(error, labels.model.source)
    return [Markup(as_svg(picture)) for picture in pictures]


def _cut_set(cut: MinimalSet, ways: Ways) -> dict[str, Any]:
    words = ", ".join(cut.components) or "(none)"
    words += f", after {cut.initiator}" if cut.initiator else ""
    about = {"name": plain(words), "probability": probability(cut.probability)}
    return about | ways.of(cut.components)
