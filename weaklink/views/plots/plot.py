"""`plot`, and the rows that a study's plot needs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from weaklink.api.options import FilePath
from weaklink.api.saving import Written, format_of, save
from weaklink.views.image import Image
from weaklink.views.plots import FORMATS, Plottable, render

if TYPE_CHECKING:
    from weaklink.studies.sweep.show import StudyRows


@overload
def plot(
    result: Plottable,
    output: FilePath,
    *,
    title: str = "",
    limit: int = 20,
    mission_time: float | None = None,
) -> Written: ...
@overload
def plot(
    result: Plottable,
    output: None = None,
    *,
    title: str = "",
    limit: int = 20,
    mission_time: float | None = None,
) -> Image: ...
def plot(
    result: Plottable,
    output: FilePath | None = None,
    *,
    title: str = "",
    limit: int = 20,
    mission_time: float | None = None,
) -> Written | Image:
    """Plot a result of curve, importance, safety, history, compare, a study, optimize or fit.

    The file's extension gives its format: .png, .svg or .pdf. `title` is the model's name, `limit`
    the number of components to rank, and `mission_time` a time to mark on a curve. A dict of
    names and curves gives one plot of them all. With no `output`, the picture is returned for a
    notebook to show.
    """
    form = "svg" if output is None else format_of(output, FORMATS)
    content = render(result, form, title=title, limit=limit, mission_time=mission_time)
    return Image(svg=content.decode()) if output is None else save(output, content)


def rows_to_plot(shown: StudyRows, **options: Any) -> StudyRows:
    """What `study_show` gave with these options, at a plot's length; by case if it has samples."""
    from weaklink.studies.sweep.show import study_show
    from weaklink.views.plots.study import MAX_ROWS

    options["summary"] |= bool(shown.varied and shown.samples)
    return study_show(limit=MAX_ROWS, **options)
