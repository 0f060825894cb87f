"""Results as plots: a module for each. matplotlib is imported only when one is asked for."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias, cast

from weaklink.errors import InputError, warn

if TYPE_CHECKING:
    from weaklink.api.revisions.history import Comparison, History
    from weaklink.engine.measures.lifetime import Curve
    from weaklink.engine.measures.results import Importance
    from weaklink.studies.optimize.optimum import Optimum
    from weaklink.studies.sweep.show import StudyRows
    from weaklink.views.plots.sheet import Sheet

Plottable: TypeAlias = "Curve | Importance | History | Comparison | StudyRows | Optimum"

FORMATS = ("png", "svg", "pdf")


def render(
    result: Plottable,
    form: str,
    *,
    title: str = "",
    limit: int = 20,
    mission_time: float | None = None,
) -> bytes:
    """The plot as a file's content. An SVG is UTF-8, and can stand in an HTML page as it is.

    `title` is the model's name, `limit` the number of components of an `Importance`, and
    `mission_time` a time to mark on a `Curve`. Any thread may call this.
    """
    if form not in FORMATS:
        raise InputError(f"the format of a plot is {form!r}; it must be png, svg or pdf.")
    from weaklink.views.plots.sheet import blank_sheet

    with blank_sheet(form) as sheet:
        draw(sheet, result, title=title, limit=limit, mission_time=mission_time)
        content = sheet.content()
    for message in sheet.warnings():
        warn(message)
    return content


def draw(
    sheet: Sheet,
    result: Plottable,
    *,
    title: str = "",
    limit: int = 20,
    mission_time: float | None = None,
) -> None:
    from weaklink.views.plots import comparison, curve, front, history, importance, study

    # By name, because the modules of some results take longer to import than a plot to draw.
    kind = type(result).__name__
    if kind == "Curve":
        curve.draw(sheet, cast("Curve", result), title, mission_time)
    elif kind == "Importance":
        importance.draw(sheet, cast("Importance", result), title, limit)
    elif kind == "History":
        history.draw(sheet, cast("History", result), title)
    elif kind == "Comparison":
        comparison.draw(sheet, cast("Comparison", result), title)
    elif kind == "StudyRows":
        study.draw(sheet, cast("StudyRows", result), title)
    elif kind == "Optimum":
        front.draw(sheet, cast("Optimum", result), title)
    else:
        raise InputError(
            f"there is no plot of {kind!r}. Give the result of curve, importance, history, "
            "compare, study_show or optimize."
        )
    sheet.finish()
