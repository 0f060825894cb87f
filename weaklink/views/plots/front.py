"""The front of `optimize`: the best that each cost can buy."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from weaklink.api.operations import MEASURES
from weaklink.errors import InputError
from weaklink.views.frame import at_time
from weaklink.views.numbers import amount, number, probability
from weaklink.views.plots import style
from weaklink.views.plots.scales import chances, set_scale, wants_log
from weaklink.views.plots.sheet import Sheet
from weaklink.views.plots.traces import trace

if TYPE_CHECKING:
    from weaklink.studies.optimize.results import Optimum


def draw(sheet: Sheet, result: Optimum, title: str) -> None:
    if not result.front:
        raise InputError("there is no front to plot. Optimize with pareto=True.")
    points: list[Any] = [*result.front, result]
    shown = chances(points) if result.reliability is not None else None
    label = shown.label if shown else (result.measure or "").replace("_", " ").capitalize()
    *values, chosen = shown.values if shown else [point.value for point in points]
    costs, cost = [point.cost or 0.0 for point in result.front], result.cost or 0.0
    measure, kind = result.measure or "reliability", "most reliable" if shown else "best"
    budget, target = result.budget.get("cost"), result.target
    if target is not None and shown and shown.name.lower() != measure.replace("_", " "):
        target = float(1 - Decimal(repr(target)))
    sheet.title = title
    sheet.subject = (
        f"The {kind} design{' found' * (not result.optimal)} at each cost"
        f"{at_time(result.time, result.time_unit).replace(' at', ', at', 1)}"
    )
    if "weight" in result.budget:
        sheet.subject += f", with a weight of at most {amount(result.budget['weight'])}"
    (axes,) = sheet.panels([["front"]], 3.6).values()
    if budget is not None and budget - max(costs) > max(costs) - min(costs):
        sheet.note(f"The budget of {amount(budget)} is beyond the right edge.")
        budget = None
    heights = [*values, chosen, target]
    set_scale(axes, "x", [*costs, cost, budget], log=False, close=True)
    are_chances = bool(MEASURES[measure].complement)
    set_scale(
        axes, "y", heights, log=wants_log(heights, are_chances=are_chances), are_chances=are_chances
    )
    axes.set(xlabel="Cost", ylabel=label)
    # In steps: money that falls short of the next design buys nothing.
    line = trace(sheet, axes, costs, values, drawstyle="steps-post", markersize=4)
    sheet.key(line, f"Front: {len(costs):,} design{'s' * (len(costs) > 1)}")
    ring: Any = {"color": style.VERMILION, "markerfacecolor": "none", "markeredgewidth": 1.8}
    value = probability(chosen, shown.others[-1]) if shown else number(chosen)
    height = max(chosen or 0.0, axes.get_ylim()[0])
    line = trace(sheet, axes, [cost], [height], linestyle="", markersize=12, **ring)
    sheet.key(
        line, f"Chosen: cost {amount(cost)}, {(shown.name if shown else label).lower()} {value}"
    )
    if budget is not None:
        line = axes.axvline(budget, color=style.GREY, linestyle="--", linewidth=1)
        sheet.key(line, f"Budget: {amount(budget)}")
    if target is not None:
        line = axes.axhline(target, color=style.GREEN, linestyle="-.", linewidth=1.2)
        sheet.key(
            line, f"Target: {measure} {(probability if are_chances else number)(result.target)}"
        )
    if not result.optimal:
        sheet.note("The search stopped at its time limit, so there may be better designs.")
