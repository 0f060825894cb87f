"""What stands above and below a result's table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os.path import basename
from typing import TYPE_CHECKING

from weaklink.api.options import ModelOptions, file_names
from weaklink.model.design import Model, Network, Question
from weaklink.views.layout import bold, plain, table
from weaklink.views.numbers import amount, number

if TYPE_CHECKING:
    from weaklink.engine.measures.results import MayBeSampled
    from weaklink.engine.measures.set_list import MinimalSet

_KEYS_WIDTH = 36
_MAX_TERMINALS = 3


def at_time(time: float | None, unit: str | None) -> str:
    if time is None:
        return ""
    return f" at {amount(time)} {unit}" if unit else f" at time {amount(time)}"


def title(model: Model, time: float | None, *, has_subject: bool = True) -> str:
    structure, top = model.structure, model.structure.top_name
    text = model.source if model.store else model.name
    ages = model.ages if has_subject else replace(model, question=Question()).ages
    text += at_time(time, model.time_unit) if ages else ""
    if (outcome := model.question and model.question.outcome) or not has_subject:
        return f"{text}, outcome {outcome}" if outcome else text
    if isinstance(structure, Network):
        text += f", {_connection(structure)}"
    return f"{text}, top event {top}" if top else text


def changes_made(options: ModelOptions) -> str:
    """For a picture or a page, which is read without the command that made it."""
    more = options.get("with_files")
    changes = [] if more is None else list(map(basename, file_names(more)))
    changes += [f"{name}={value}" for name, value in (options.get("set") or {}).items()]
    for key in ("edge_reliability", "node_reliability"):
        if (value := options.get(key)) is not None:
            changes.append(f"{key.replace('_', ' ')} {value}")
    return ", ".join(changes)


def heading(model: Model, time: float | None, *, has_subject: bool = True) -> Iterator[str]:
    yield bold(title(model, time, has_subject=has_subject))
    if model.description:
        yield plain(" ".join(model.description.split()))
    yield ""


def _connection(network: Network) -> str:
    source, *others = (network.vertices[name] or name for name in network.terminals)
    if len(others) > _MAX_TERMINALS:
        which = "all " * (len(network.terminals) == len(network.vertices))
        among = f"{which}{len(network.terminals):,} vertices"
        return f"from {source} to {among}" if network.directed else f"connecting {among}"
    ends = " and ".join(filter(None, (", ".join(others[:-1]), others[-1])))
    return f"from {source} to {ends}" if network.directed else f"connecting {source} with {ends}"


def method(tolerance: float | None) -> str:
    return "exact" if tolerance is None else f"numerical, to a relative {number(tolerance)}"


def repair_rows(model: Model, is_counted: bool = False) -> list[tuple[str, str]]:
    """Whoever gave an mttr may well take a reliability or a mean life to allow for it."""
    parts = [model.components[name] for name in model.parts]
    if is_counted:
        return [("Repair", "counted, up to the first failure of the system")]
    if any(part.is_tested for part in parts):
        return [("Proof tests", "not counted, and nor is repair: `safety` uses them")]
    if not any(part.mttr is not None or part.life.has_way_back for part in parts):
        return []
    if not all(part.life.stays_failed for part in parts):
        return []  # a unit that comes back has a repair of its own, which does count
    return [("Repair", "not counted: --repair and `availability` allow for it")]


def sampled(result: MayBeSampled) -> str:
    """The method of a result that is not exact."""
    return f"simulated: {result.histories:,} histories, seed {result.seed}; 95% intervals"


def estimated(result: MayBeSampled, measure: str, shown: str, unit: str | None = "") -> str:
    """A measure as it is `shown` if exact; or else to the digits that its interval bears out."""
    if (interval := result.intervals.get(measure)) is None:
        return shown
    period = getattr(result, "interval", None)
    value: float = getattr(result if hasattr(result, measure) else period, measure)
    width = interval.upper - interval.lower
    digits = 2 + math.floor(math.log10(max(value / width, 1))) if 0 < width < math.inf else 3
    ends = [number(x, min(digits + 1, 15)) for x in (value, interval.lower, interval.upper)]
    return f"{ends[0]}{f' {unit}' if unit else ''}  ({ends[1]} to {ends[2]})"


def verdict_rows(verdicts: Mapping[str, bool]) -> list[tuple[str, str]]:
    return [
        ("Requirement", f"{text}: {'met' if met else 'NOT MET'}") for text, met in verdicts.items()
    ]


def precision(tolerance: float | None) -> Iterator[str]:
    """For a table with no row for its method."""
    if tolerance is not None:
        yield ""
        yield f"The values are {method(tolerance)}."


def omissions(left_out: Mapping[str, str]) -> Iterator[str]:
    """Why each missing value is missing, with those that share a reason together."""
    keys: dict[str, list[str]] = {}
    for key, reason in left_out.items():
        keys.setdefault(reason, []).append(key)
    if keys:
        from textwrap import wrap

        yield ""
        rows = (
            (line, "" if later else why)
            for why, own in keys.items()
            for later, line in enumerate(wrap(", ".join(own), _KEYS_WIDTH, break_long_words=False))
        )
        yield from table(("Left out", "Why"), rows)


def note_lines(notes: Sequence[str] | None) -> Iterator[str]:
    for note in notes or ():
        yield from ("", plain(note))


def members_of(found: MinimalSet) -> str:
    return ", ".join([*found.components, *(f"not {name}" for name in found.working or ())])
