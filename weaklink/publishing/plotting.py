"""`plot`."""

from __future__ import annotations

from weaklink.api.options import FilePath
from weaklink.api.saving import Written, format_of, save
from weaklink.views.plots import FORMATS, Plottable, render


def plot(
    result: Plottable,
    output: FilePath,
    *,
    title: str = "",
    limit: int = 20,
    mission_time: float | None = None,
) -> Written:
    """Plot what `curve`, `importance`, `history`, `compare`, `study_show` or `optimize` returned.

    The file's extension gives its format: .png, .svg or .pdf. `title` is the model's name, `limit`
    the number of components to rank, and `mission_time` a time to mark on a curve.
    """
    form = format_of(output, FORMATS)
    return save(output, render(result, form, title=title, limit=limit, mission_time=mission_time))
