"""The components that matter most: their criticality, and their Birnbaum importance beside it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from weaklink.views.frame import at_time
from weaklink.views.numbers import number, probability
from weaklink.views.plots.rows import MAX_ROWS, bars, dots, named_rows, written
from weaklink.views.plots.sheet import Sheet
from weaklink.views.text.event_trees import frequency_words

if TYPE_CHECKING:
    from weaklink.engine.measures.importance import Importance


def draw(sheet: Sheet, result: Importance, title: str, limit: int) -> None:
    components = result.components
    is_defined = any(row.criticality is not None for row in components.values())
    measure = "criticality" if is_defined else "Birnbaum importance"
    sizes = {
        name: (row.criticality or 0) if is_defined else row.birnbaum
        for name, row in components.items()
    }
    # By size, or a large negative value would be the first to go. Rounded, to keep ties in order.
    ranked = sorted(sizes, key=lambda name: -float(f"{abs(sizes[name]):.10e}"))
    chosen = set(ranked[: max(1, min(limit, MAX_ROWS))])
    names = [name for name in components if name in chosen]
    failed = probability(result.failure_probability, result.reliability)
    sheet.title = title
    whole = f"the system's failure probability is {failed}"
    if result.frequency is not None:
        whole = (
            f"the outcome's frequency is {frequency_words(result.frequency, result.frequency_unit)}"
        )
    elif result.outcome:
        whole = f"the outcome's probability is {failed}"
    sheet.subject = f"Importance{at_time(result.time, result.time_unit)}; {whole}"
    panels = named_rows(sheet, names, ["criticality"] * is_defined + ["birnbaum"])
    if is_defined:
        subject = "outcome" if result.outcome else "failure probability"
        shares = [components[name].criticality for name in names]
        bars(panels["criticality"], shares, list(map(written, shares)))
        panels["criticality"].set_xlabel(f"Criticality\n(share of the {subject})")
    else:
        sheet.note("The failure probability is 0, so no component has a criticality.")
    slopes = [components[name].birnbaum for name in names]
    dots(sheet, panels["birnbaum"], slopes, list(map(_slope, slopes)), are_chances=True)
    panels["birnbaum"].set_xlabel("Birnbaum importance\n(sensitivity)")
    if rest := ranked[len(names) :]:
        sheet.note(
            f"These are the top {len(names):,} of {len(components):,} components, by the size of "
            f"their {measure}. The largest of the rest is {number(sizes[rest[0]], 3)}."
        )
    if min(slopes, default=0) < 0:
        sheet.note(
            "Where a value is negative, the component's failure makes the system's less likely: "
            "the system is not coherent."
        )


def _slope(value: float) -> str:
    return probability(value) if 0.9995 <= value < 1 - 1e-12 else written(value)
