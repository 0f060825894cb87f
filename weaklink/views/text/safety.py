"""The table of `safety`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from weaklink.views.frame import estimated, heading, method, omissions, sampled, verdict_rows
from weaklink.views.layout import section, table
from weaklink.views.numbers import number, probability

if TYPE_CHECKING:
    from weaklink.engine.measures.safety import Safety
    from weaklink.model.design import Model


def sil_name(level: int | None) -> str:
    return "-" if level is None else f"SIL {level}" if level else "below SIL 1"


def sil_caution() -> str:
    return (
        "A band is not a certificate, which also needs fault tolerance and systematic capability."
    )


def safety_rows(result: Safety) -> list[tuple[str, str]]:
    pfh = "-" if result.pfh is None else f"{number(result.pfh)} per hour"
    return [
        ("PFDavg", estimated(result, "pfd_avg", probability(result.pfd_avg))),
        ("Risk reduction", estimated(result, "risk_reduction", number(result.risk_reduction))),
        ("Greatest PFD", probability(result.pfd_max)),
        ("PFH", estimated(result, "pfh", pfh, "per hour")),
        ("Band in low demand", sil_name(result.sil.low_demand)),
        ("Band in high demand", sil_name(result.sil.high_demand)),
    ]


def subsystem_rows(result: Safety, limit: int | None) -> list[tuple[str, str, str]]:
    rows = [
        (name, probability(one.pfd_avg), "-" if one.share is None else f"{one.share:.1%}")
        for name, one in result.subsystems.items()
    ]
    rest = len(rows) - len(rows[:limit])
    return rows[:limit] + ([(f"({rest:,} more)", "", "")] if rest else [])


def safety_table(
    model: Model, result: Safety, limit: int | None, verdicts: Mapping[str, bool]
) -> Iterator[str]:
    rows = [
        *safety_rows(result),
        (
            "Method",
            f"{method(result.tolerance)} ({result.engine} engine)"
            if result.exact
            else f"{sampled(result)}, whose upper ends give the bands",
        ),
    ]
    yield from heading(model, result.time)
    yield from table((), rows + verdict_rows(verdicts))
    if shares := subsystem_rows(result, limit):
        yield from section("", ("Subsystem", "PFDavg", "Share"), shares, right=(2,))
    yield from omissions(result.left_out)
    yield from ("", sil_caution())
