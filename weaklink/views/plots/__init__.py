"""Results as plots: a module for each. matplotlib is imported only when one is asked for."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

from weaklink.errors import InputError, warn

if TYPE_CHECKING:
    from collections.abc import Mapping

    from weaklink.api.revisions.history import Comparison, History
    from weaklink.engine.measures.importance import Importance
    from weaklink.engine.measures.lifetime import Curve
    from weaklink.engine.measures.safety import Safety
    from weaklink.fitting.fit import Fit
    from weaklink.studies.optimize.results import Optimum
    from weaklink.studies.sweep.compare import StudyComparison
    from weaklink.studies.sweep.show import StudyRows
    from weaklink.views.plots.sheet import Sheet

Plottable: TypeAlias = (
    "Curve | Importance | Safety | History | Comparison | StudyRows | StudyComparison | Optimum "
    "| Fit | Mapping[str, Curve]"
)

FORMATS = ("png", "svg", "pdf")
# By the result's name, because some results take longer to import than a plot to draw.
_MODULES = {"Curve": "curve", "Importance": "importance", "History": "history"}
_MODULES |= {"Comparison": "comparison", "StudyRows": "study", "Optimum": "front", "Fit": "fit"}
_MODULES |= {"StudyComparison": "runs", "Safety": "safety", "dict": "curves"}


def render(result: Plottable, form: str, **options: Any) -> bytes:
    """The plot as a file's content, with the `options` of `plot`. Any thread may call this.

    An SVG is UTF-8, and can stand in an HTML page as it is.
    """
    if form not in FORMATS:
        raise InputError(f"the format of a plot is {form!r}; it must be png, svg or pdf.")
    from weaklink.views.plots.sheet import blank_sheet

    with blank_sheet(form) as sheet:
        draw(sheet, result, **options)
        content = sheet.content()
    for message in sheet.warnings():
        warn(message)
    return content


def draw(
    sheet: Sheet,
    result: Plottable,
    title: str = "",
    limit: int = 20,
    mission_time: float | None = None,
) -> None:
    if (kind := type(result).__name__) not in _MODULES:
        raise InputError(
            f"there is no plot of {kind!r}. Give the result of curve, importance, safety, history, "
            "compare, study_show, study_compare, optimize or fit."
        )
    own: Any = {"Curve": [mission_time], "Importance": [limit]}.get(kind, [])
    import_module(f".{_MODULES[kind]}", __name__).draw(sheet, result, title, *own)
    sheet.finish()
