"""`draw`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, Literal, Unpack, overload

from weaklink.api.analysers import setup_for
from weaklink.api.loading import load_for, load_to_compare
from weaklink.api.options import (
    EngineOptions,
    FilePath,
    Options,
    Source,
    Time,
    mission_time,
    split_options,
)
from weaklink.api.revisions.common_unit import CommonUnit
from weaklink.api.saving import Written, format_of, save
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.reliability import Analysis
from weaklink.engine.system import require_plain_top
from weaklink.errors import InputError, LimitError, cause_of, warn
from weaklink.model.design import Model, Network, Structure
from weaklink.views.diagrams import sheets
from weaklink.views.diagrams.captions import heading, number_notes
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.marks import Marks
from weaklink.views.diagrams.numbers import PictureNumbers
from weaklink.views.diagrams.scene import Picture
from weaklink.views.frame import changes_made, title
from weaklink.views.image import Image

if TYPE_CHECKING:
    from weaklink.views.diagrams.event_tree import TreePictures

_FORMATS = ("svg", "png", "pdf", "dot", "gv")


@overload
def draw(
    model: Source,
    output: FilePath,
    time: Time | None = None,
    *,
    depth: int | Literal["all"] | None = None,
    against: Source | None = None,
    numbers: bool = True,
    given: Mapping[str, str] | None = None,
    **options: Unpack[Options],
) -> Written: ...
@overload
def draw(
    model: Source,
    output: None = None,
    time: Time | None = None,
    *,
    depth: int | Literal["all"] | None = None,
    against: Source | None = None,
    numbers: bool = True,
    given: Mapping[str, str] | None = None,
    **options: Unpack[Options],
) -> Image: ...
def draw(
    model: Source,
    output: FilePath | None = None,
    time: Time | None = None,
    *,
    depth: int | Literal["all"] | None = None,
    against: Source | None = None,
    numbers: bool = True,
    given: Mapping[str, str] | None = None,
    **options: Unpack[Options],
) -> Written | Image:
    """Draw a model as SVG, PNG, PDF or DOT, by the file's extension.

    With no `output`, the picture is returned for a notebook to show.

    `depth` is how many levels of gates are opened; by default, what fits on a screen. What has
    changed since `against` is marked, in place of the weakest components. Without `numbers`,
    nothing is analysed. A model's event trees are drawn, unless `top` names a gate. `given` maps
    components to "works" or "failed", as for `explain`.
    """
    form = "svg" if output is None else format_of(output, _FORMATS)
    content = drawn(model, form, time, depth, against, numbers, options, given)
    return Image(svg=content.decode()) if output is None else save(output, content)


def drawn(
    model: Source,
    form: str,
    time: Time | None,
    depth: object,
    against: Source | None,
    numbers: bool,
    options: Options,
    given: Mapping[str, str] | None = None,
) -> bytes:
    levels, (loading, engine) = _levels(depth), split_options(options)
    loaded = load_for("draw", model, loading)
    if levels is not None and isinstance(loaded.structure, Network):
        raise InputError(f"{loaded.source}: --depth is for trees and block diagrams, not networks.")
    before = None if against is None else load_to_compare(against, loading)
    if loaded.tree_parts("initiator") and loading.get("top") is None and not (given or levels):
        trees = _event_trees(
            loaded, before, mission_time(time, loaded), engine if numbers else None
        )
        if form in ("dot", "gv"):
            return trees.as_dot().encode()
        changes = changes_made(loading)
        above = [title(loaded, trees.time, has_subject=False), *filter(None, [loaded.description])]
        return _written(
            trees.whole(above + ([f"With {changes}."] if changes else [])), form, loaded
        )
    require_plain_top(loaded)
    if before and not before.has_plain_top:
        raise InputError(f"{before.source}: it has no one top event to set beside this one.")
    if given:
        loaded, before = _given(loaded, given, engine), before and _given(before, given, engine)
    time = mission_time(time, loaded)
    labels = labels_of(loaded, before, time, engine if numbers else None)
    roots = sheets.outlines(labels, levels, sheets.SCREEN)
    above = heading(labels, time, changes_made(loading))
    if form in ("dot", "gv"):
        from weaklink.views.diagrams.dot import as_dot

        above += number_notes(labels)
        if isinstance(loaded.structure, Structure):
            above += sheets.outline_notes(labels, loaded.structure, roots)
        return as_dot(labels, roots[0] if roots else None, above).encode()
    (picture,) = sheets.pictures(labels, roots, sheets.SCREEN, above)
    return _written(picture, form, loaded)


def _event_trees(
    model: Model, before: Model | None, time: float | None, engine: EngineOptions | None
) -> TreePictures:
    from weaklink.views.diagrams.event_tree import TreePictures

    earlier = None
    if before:
        unit = CommonUnit([before.time_unit, model.time_unit], "the models", "Draw each by itself.")
        earlier = before, unit.own_time(time, before.time_unit)
    if engine is not None:
        try:
            return TreePictures(model, time, setup_for(engine), earlier)
        except (InputError, LimitError) as error:
            warn(f"{model.source}: the picture has no numbers: {cause_of(error, model.source)}.")
    return TreePictures(model, time, None)


def _written(picture: Picture, form: str, model: Model) -> bytes:
    if form == "svg":
        from weaklink.views.diagrams.svg import as_svg

        return as_svg(picture).encode()
    from weaklink.views.diagrams.raster import as_image, scale_of

    if form == "png" and scale_of(picture) < 0.8:
        warn(f"{model.source}: the diagram is too large to be read as a PNG. Use SVG or PDF.")
    return as_image(picture, form)


def labels_of(
    model: Model,
    before: Model | None,
    time: float | None,
    engine: EngineOptions | None,
    analysis: Analysis | None = None,
    has_diagram: bool = True,
) -> Labels:
    """What the boxes of a model's diagram say. With no `engine`, there are no numbers."""
    numbers = None if engine is None else PictureNumbers(model, time, engine, analysis, has_diagram)
    if before is None:
        return Labels(model, numbers, numbers.weakest() if numbers else ())
    unit = CommonUnit([before.time_unit, model.time_unit], "the models", "Draw each by itself.")
    earlier = (
        None
        if engine is None
        else PictureNumbers(before, unit.own_time(time, before.time_unit), engine)
    )
    return Labels(
        model, numbers, marks=Marks(*map(unit.as_written_in_it, (before, model))), earlier=earlier
    )


def _given(model: Model, given: Mapping[str, str], engine: EngineOptions) -> Model:
    from weaklink.engine.measures.structure.explanation import known_states

    if model.is_dynamic:
        raise InputError(
            f"{model.source}: --given does not say when a unit failed, which a dynamic tree needs."
        )
    analyser = Analyser(model, setup_for(engine))
    known = known_states(given, analyser)
    return replace(model, given={analyser.system.names[unit]: x for unit, x in known.items()})


def _levels(depth: object) -> float | None:
    if depth is None or depth == "all":
        return None if depth is None else math.inf
    if not isinstance(depth, Integral) or int(depth) < 1:
        raise InputError(f"the depth is {depth!r}; it must be 'all' or a whole number, 1 or more.")
    return int(depth)
