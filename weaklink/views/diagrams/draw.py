"""`draw`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Literal, Unpack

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
from weaklink.errors import InputError, warn
from weaklink.model.design import Model, Network, Structure
from weaklink.views.diagrams import sheets
from weaklink.views.diagrams.captions import heading, number_notes
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.marks import Marks
from weaklink.views.diagrams.numbers import PictureNumbers
from weaklink.views.frame import changes_made

_FORMATS = ("svg", "png", "pdf", "dot", "gv")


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
) -> Written:
    """Draw a model as SVG, PNG, PDF or DOT, by the file's extension.

    `depth` is how many levels of gates are opened; by default, what fits on a screen. What has
    changed since `against` is marked, in place of the weakest components. Without `numbers`,
    nothing is analysed. `given` maps components to "works" or "failed", as for `explain`.
    """
    form = format_of(output, _FORMATS)
    return save(output, drawn(model, form, time, depth, against, numbers, options, given))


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
    if form == "svg":
        from weaklink.views.diagrams.svg import as_svg

        return as_svg(picture).encode()
    from weaklink.views.diagrams.raster import as_image, scale_of

    if form == "png" and scale_of(picture) < 0.8:
        warn(f"{loaded.source}: the diagram is too large to be read as a PNG. Use SVG or PDF.")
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
