"""The tables of `diff`, `compare`, `find` and `results`."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from weaklink.views.frame import at_time, omissions, precision
from weaklink.views.layout import bold, plain, section, table
from weaklink.views.numbers import count, number, probability
from weaklink.views.text.designs import change, change_rows, headline, measures_table, minute

if TYPE_CHECKING:
    from weaklink.api.revisions.designs import StoredResults
    from weaklink.api.revisions.diff_result import Diff
    from weaklink.api.revisions.find import Match, Matches
    from weaklink.api.revisions.history import Comparison
    from weaklink.engine.measures.credit import EditEffect
    from weaklink.engine.measures.set_list import MinimalSet

_MAX_NAMES = 12
_HEADLINES = ("reliability", "mttf", "steady_state", "count")


def diff_table(result: Diff, limit: int | None) -> Iterator[str]:
    yield bold(f"{result.before} to {result.after}{at_time(result.time, result.time_unit)}")
    yield ""
    yield from table(("", "Before", "After", ""), measure_rows(result, limit))
    yield from section("", (), logic_rows(result))
    yield from _changes(result, limit)
    yield from _contributions(result, limit)
    for verb, total, sets in (
        ("gained", result.cuts_added, result.sets_added),
        ("lost", result.cuts_removed, result.sets_removed),
    ):
        if total and sets:
            yield from _sets(verb, total, sets)
    yield from precision(result.tolerance)
    yield from omissions(result.left_out)


def measure_rows(result: Diff, limit: int | None) -> list[tuple[str, ...]]:
    """Each measure before and after, and how it has changed."""
    (r_old, r_new), (q_old, q_new) = (
        vars(pair).values() for pair in (result.reliability, result.failure_probability)
    )
    failed = probability(q_old, r_old), probability(q_new, r_new), change(q_old, q_new)
    rows: list[tuple[str, ...]] = [
        ("Reliability", probability(r_old, q_old), probability(r_new, q_new), ""),
        ("Failure probability", *failed),
    ]
    if not (result.outcome or result.initiators):
        return rows
    from weaklink.views.text.event_trees import frequency_cells, frequency_headings

    unit = result.frequency_unit
    rows = [] if q_old is q_new is None else [("Probability", *failed)] if result.outcome else rows
    more: list[tuple[str, ...]] = []
    for name, pair in [*(result.outcomes or {}).items(), (result.outcome, result.frequency)]:
        if pair and (pair.before, pair.after) != (None, None):
            cells = (frequency_cells(x, unit)[-1] for x in (pair.before, pair.after))
            label = f"{name}, {frequency_headings(unit)[-1].lower()}"
            more.append((label, *cells, change(pair.before, pair.after)))
    for initiator, pairs in ({} if more else result.initiators or {}).items():
        for name, pair in pairs.items():
            cells = (probability(x) for x in (pair.before, pair.after))
            more.append((f"{name}, given {initiator}", *cells, change(pair.before, pair.after)))
    if limit is not None and len(more) > limit:
        changed = [row for row in more if row[-1] != "same"][:limit]
        more = [*changed, (f"({len(more) - len(changed):,} more outcomes)", "", "", "")]
    return rows + more


def effect_name(result: Diff) -> str:
    """What the edits' effects are on."""
    has_frequency = result.frequency and None not in vars(result.frequency).values()
    return (
        "frequency" if has_frequency else "probability" if result.outcome else "failure probability"
    )


def _names(names: Sequence[str]) -> str:
    rest = len(names) - _MAX_NAMES
    return ", ".join(names[:_MAX_NAMES]) + f" and {rest:,} more" * (rest > 0)


def logic_rows(result: Diff) -> list[tuple[str, str]]:
    logic = {
        True: "the same Boolean function",
        False: "a different Boolean function",
        None: "not compared",
    }
    rows = [("Logic", logic[result.equivalent])]
    if result.single_points_added:
        rows.append(("NEW single points of failure", _names(result.single_points_added)))
    if result.single_points_removed:
        rows.append(("No longer single points", _names(result.single_points_removed)))
    if result.cuts_added is not None and result.cuts_removed is not None and not result.equivalent:
        rows.append(
            (
                "Minimal cut sets",
                f"{count(result.cuts_added)} gained, {count(result.cuts_removed)} lost",
            )
        )
    return rows


def _changes(result: Diff, limit: int | None) -> Iterator[str]:
    yield ""
    if not result.changes:
        yield "Nothing has changed."
        return
    yield from table(("Changed", "Name", "How"), change_rows(result.changes, limit, " -> "))


def _contributions(result: Diff, limit: int | None) -> Iterator[str]:
    if rows := contribution_rows(result, limit):
        yield from section(
            f"The change in {effect_name(result)} that each accounts for:",
            ("Component" if result.edits is None else "Edit", "Change", "Share"),
            rows,
            right=(2,),
        )


def contribution_rows(result: Diff, limit: int | None) -> list[tuple[str, str, str]]:
    """By edit; or where those are left out, by component."""
    shares = [(_edit_label(one), one.effect) for one in result.edits or () if one.effect]
    if result.edits is None and result.contributions:
        shares = list(result.contributions.items())
        shares += [("(the structure)", x) for x in [result.structure_contribution] if x]
    whole, shown = sum(share for _, share in shares), shares[:limit]
    if rest := shares[len(shown) :]:
        shown.append((f"({len(rest):,} more)", sum(share for _, share in rest)))
    return [
        (name, "+" * (share > 0) + number(share), f"{share / whole:z.1%}" if whole else "-")
        for name, share in shown
    ]


def _edit_label(edit: EditEffect) -> str:
    words = {"component": "", "structure": "the ", "block": "the block of "}
    return words.get(edit.kind, f"{edit.kind} ") + edit.name


def _sets(verb: str, total: int, sets: Sequence[MinimalSet]) -> Iterator[str]:
    yield ""
    which = (
        ", smallest first"
        if len(sets) == total
        else f": the {len(sets):,} smallest of {total:,} (--limit lists more)"
    )
    yield f"Cut sets {verb}{which}:"
    yield ""
    if any(not one.is_plain for one in sets):
        from weaklink.views.text.event_trees import outcome_sets

        yield from table(*outcome_sets(sets, None), right=(0,))
        return
    rows = ((probability(one.probability), ", ".join(one.components) or "(none)") for one in sets)
    yield from table(("Probability", "Failed together"), rows)


def comparison_table(result: Comparison) -> Iterator[str]:
    yield bold(f"{count(len(result.models), 'model')}{at_time(result.time, result.time_unit)}")
    yield ""
    first, *others = headline(result.models)
    changes = ["", *(change(first, other) for other in others)]
    labels = [row.model for row in result.models]
    yield from measures_table(
        result, result.models, {"Model": labels}, "Against the first", changes, {}
    )


def matches_table(result: Matches) -> Iterator[str]:
    """Revisions in a row that match alike share a line."""
    runs: list[tuple[Match, list[int]]] = []
    for match in sorted(result.matches, key=lambda m: (m.design, m.component or "", m.revision)):
        last, numbers = runs[-1] if runs else (match, [])
        alike = all(
            getattr(last, key) == getattr(match, key)
            for key in ("design", "component", "dependents", "values")
        )
        if not (runs and alike and numbers[-1] + 1 == match.revision):
            runs.append((match, []))
        runs[-1][1].append(match.revision)
    if runs:
        rows = [_match_cells(match, numbers) for match, numbers in runs]
        yield from table(list(rows[0]), (list(row.values()) for row in rows))
    else:
        yield "Nothing matches."
    yield from omissions(dict(islice(result.left_out.items(), _MAX_NAMES)))


def match_details(match: Match) -> str:
    """What a search found out, beside where."""
    cells = _match_cells(match, [match.revision]).items()
    return "; ".join(f"{k}: {v}" for k, v in cells if k not in ("Design", "Revisions", "Component"))


def _match_cells(match: Match, numbers: list[int]) -> dict[str, str]:
    cells = {
        "Design": match.design,
        "Revisions": " to ".join(map(str, dict.fromkeys((numbers[0], numbers[-1])))),
    }
    if match.component is not None:
        cells["Component"] = match.component
    for measure, value in (match.values or {}).items():
        cells[measure] = probability(value) if measure == "reliability" else number(value)
    if match.dependents is not None:
        cells["What depends on it"] = _names(match.dependents) or "nothing"
    return cells


def results_table(result: StoredResults) -> Iterator[str]:
    name = f"{result.design}@{result.revision}"
    if not result.results:
        yield f"No results are kept with {plain(name)} yet. Analysing it keeps them."
        return
    yield bold(name)
    yield ""
    rows = (
        (
            minute(one.created_at),
            one.command,
            f"{one.version} {'(this build)' if one.current else f'build {one.build[:8]}'}",
            _headline(one.result),
            _settings(one.settings),
        )
        for one in result.results
    )
    yield from table(("Computed (UTC)", "Command", "Program", "Result", "Settings"), rows)
    yield ""
    yield "--json gives each result in full."


def _headline(result: Mapping[str, Any]) -> str:
    for key in _HEADLINES:
        if isinstance(value := result.get(key), float):
            rest = result.get("failure_probability")
            return f"{key} {number(value) if key == 'mttf' else probability(value, rest)}"
        if isinstance(value, int | str):
            return f"{key} {value}"
    return ""


def _settings(settings: Mapping[str, Any]) -> str:
    shown = {
        key: value for key, value in settings.items() if value is not False and value != "auto"
    }
    return ", ".join(
        f"{key} {json.dumps(value, ensure_ascii=False)}" for key, value in shown.items()
    )
