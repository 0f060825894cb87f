"""Models side by side: failure probability, and mean life and cost where they have them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from weaklink.views.frame import at_time
from weaklink.views.numbers import amount, probability
from weaklink.views.plots.rows import MAX_ROWS, bars, dots, named_rows, written
from weaklink.views.plots.scales import chances, finite, with_unit
from weaklink.views.plots.sheet import Sheet

if TYPE_CHECKING:
    from weaklink.api.revisions.history import Comparison


def draw(sheet: Sheet, result: Comparison, title: str) -> None:
    models = result.models[:MAX_ROWS]
    shown = chances(models, result)
    others = {key: [getattr(model, key) for model in models] for key in ("mttf", "cost")}
    others = {key: values for key, values in others.items() if finite(values)}
    sheet.title = title
    sheet.subject = f"{shown.name}{at_time(result.time, result.time_unit)}, by model"
    names = [model.model for model in models]
    panels = named_rows(sheet, names, ["chance", *others], pitch=0.3)
    if grid := panels["chance"].get_gridspec():
        grid.set_width_ratios([2, *[1] * len(others)])
    texts = [
        probability(value, other) if value is not None and value > 0.99 else written(value)
        for value, other in zip(shown.values, shown.others, strict=True)
    ]
    dots(sheet, panels["chance"], shown.values, texts, are_chances=shown.are_chances)
    panels["chance"].set_xlabel(shown.label)
    if lives := others.get("mttf"):
        bars(panels["mttf"], lives, list(map(written, lives)))
        panels["mttf"].set_xlabel(sheet.label(with_unit("Mean life", result.time_unit), 1.2))
    if costs := others.get("cost"):
        bars(panels["cost"], costs, [written(x) if x is None else amount(x) for x in costs])
        panels["cost"].set_xlabel("Cost")
    if len(models) < len(result.models):
        sheet.note(f"These are the first {len(models):,} of {len(result.models):,} models.")
    if lacking := [model for model in models if model.failure_probability is None]:
        why = lacking[0].error or "a mission time is needed."
        sheet.note(
            f"There is no probability for {len(lacking):,} of the models. For {lacking[0].model}: "
            f"{' '.join(why.split())}"
        )
