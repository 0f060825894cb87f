"""`report`, and the parts that it shares with other pages."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from importlib.metadata import version
from numbers import Integral
from platform import python_version
from typing import Any, Unpack

from weaklink._version import VERSION
from weaklink.api.analysers import setup_for, sharing
from weaklink.api.loading import load, load_stored, load_to_compare, warn_if_relisted
from weaklink.api.options import (
    EngineOptions,
    FilePath,
    ModelOptions,
    Options,
    Source,
    Time,
    mission_time,
    split_options,
)
from weaklink.api.requirements import parse_requirements
from weaklink.api.saving import Written, format_of, save
from weaklink.engine.measures.sets import ONLY_FAILURES
from weaklink.errors import InputError, StoreError, listening, warn
from weaklink.model.design import Model, Question
from weaklink.model.digest import model_digest
from weaklink.views import pages, plots
from weaklink.views.diagrams.svg import as_svg
from weaklink.views.frame import changes_made
from weaklink.views.pages.drawings import change_drawing, review_drawing
from weaklink.views.pages.review import Review
from weaklink.views.text.formula import formula_rows

_LONGEST_FORMULA = 240
_LIBRARIES = ("numpy", "scipy", "pyeda")


@dataclass(frozen=True, kw_only=True)
class Report(Written):
    requirements: Mapping[str, bool] = field(default_factory=dict, hash=False)


def report(
    model: Source,
    output: FilePath,
    time: Time | None = None,
    *,
    against: Source | None = None,
    require: Sequence[str] = (),
    limit: int = 20,
    **options: Unpack[Options],
) -> Report:
    """Write one self-contained HTML page on a model.

    It shows the change since `against`, by default the previous revision, and whether the model's
    requirements and those in `require` hold. `limit` is how many rows a table lists.
    """
    format_of(output, ("html", "htm"))
    content = review_content(model, time, against, require, limit, options)
    written = save(output, pages.render("report.html", **content).encode())
    return Report(file=written.file, requirements=content["verdicts"])


def review_content(
    source: Source,
    time: Time | None,
    against: Source | None,
    require: Sequence[str],
    limit: int,
    options: Options,
) -> dict[str, Any]:
    """What the template's parts need. Its warnings are given once, and are in it too."""
    if not (isinstance(limit, Integral) and limit > 0):
        raise InputError(f"the limit is {limit!r}; it must be a whole number, 1 or more.")
    requirements = parse_requirements(require)
    loading, engine = split_options(options)
    # With one cache, a diagram that proves out of reach is not tried for each measure.
    with listening(quietly=True) as heard, sharing(setup_for(engine).cache):
        model = load(source, **loading)
        time = mission_time(time, model)
        review = Review(model, time, limit, engine)
        verdicts = review.verdicts(parse_requirements(model.requirements) + requirements)
        before = _earlier(review, against, loading)
        change = before and review.change_since(before)
        applied = {
            key for own in (model.origin.changes if model.origin else ()) for key in json.loads(own)
        }
        is_uncommitted = bool(applied - set(Question._fields))  # a question changes nothing
        ranking = review.importance
        if ranking and not review.ages:
            ranking = replace(ranking, time=None)
        content = {
            "review": review,
            "model": model,
            "time": time,
            "record": review.record,
            "verdicts": verdicts,
            "changes_made": changes_made(loading) or "changes" * is_uncommitted,
            "change": change,
            "change_diagram": change_drawing(model, before, time, engine)
            if before and change and change.changes
            else None,
            "diagram": review_drawing(review, engine),
            "sequences": review.sequences,
            "event_trees": review.sequences and _event_trees(model, time, engine),
            "curve_plot": review.curve and plot(review.curve, mission_time=time),
            "importance_plot": ranking and plot(ranking, limit=limit),
            "life": review.life,
            "availability": review.availability,
            "first_failure": review.first_failure,
            "formulas": review.formulas and formula_rows(review.formulas, _LONGEST_FORMULA),
            "safety": review.safety,
            "safety_plot": review.safety and plot(review.safety),
            "single_points": review.single_points,
        }
    warnings = [x for x in dict.fromkeys(heard) if ONLY_FAILURES not in x]  # the page says that
    for message in warnings:
        warn(message)
    programs = {"weaklink": VERSION, "Python": python_version()}
    return content | {
        "warnings": list(dict.fromkeys([*model.warnings, *warnings])),
        "digest": model_digest(model),
        "versions": programs | {name: version(name) for name in _LIBRARIES},
        "now": datetime.now(UTC).isoformat(),
    }


def _event_trees(model: Model, time: float | None, engine: EngineOptions) -> dict[str, Any]:
    """Each initiator's picture, and what is to be said of them."""
    from weaklink.views.diagrams.event_tree import TreePictures

    trees = TreePictures(model, time, setup_for(engine))
    pictures = (pages.Markup(as_svg(picture)) for picture in trees.each())
    return {"pictures": dict(zip(trees.shown, pictures, strict=True)), "notes": trees.notes}


def plot(result: plots.Plottable, **options: Any) -> pages.Markup | str:
    """A plot for a page, or the reason that there is none."""
    try:
        with listening(quietly=True):  # the plot's own notes say the same
            return pages.Markup(plots.render(result, "svg", **options).decode())
    except InputError as error:
        return str(error).rstrip(".")


def _earlier(review: Review, against: Source | None, loading: ModelOptions) -> Model | None:
    """It gets the same options as the model, as in `diff`."""
    model = review.model
    if against is not None:
        return load_to_compare(against, loading)
    if review.record is None or review.record.parent is None:
        first = "this is the first revision" if model.origin else "this is not a stored revision"
        review.left_out["change"] = f"{first}, and no model was named to compare it with"
        return None
    name = f"{model.name}@{review.record.parent}"
    try:
        with listening(quietly=True):
            before = load(stored := load_stored(name, model.store), **loading)
    except (InputError, StoreError) as error:
        review.left_out["change"] = f"{name} cannot be read in the same way: {error}".rstrip(".")
        return None
    warn_if_relisted(before, stored, loading)
    return before
