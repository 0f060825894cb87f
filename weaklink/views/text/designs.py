"""The tables of `commit`, `list` and `history`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

from weaklink.views.frame import at_time, precision
from weaklink.views.layout import bold, plain, section, table
from weaklink.views.numbers import UNDEFINED, amount, any_finite, count, number, probability, span

_MAX_CHANGES = 8  # of each kind

if TYPE_CHECKING:
    from weaklink.api.revisions.designs import Commit, Designs
    from weaklink.api.revisions.history import Comparison, History, Revision
    from weaklink.api.revisions.summaries import Summary
    from weaklink.model.changes import Change


def commit_line(result: Commit, if_none: str = "Nothing changed since") -> Iterator[str]:
    """The revision, and what it changed."""
    revision = plain(f"{result.design}@{result.revision}")
    branch = "" if result.branch == "main" else plain(f" on {result.branch}")
    yield f"{'Committed' if result.created else if_none} {revision}{branch}."
    if result.changes:
        yield from section(
            "", (), change_rows(result.changes, _MAX_CHANGES, "->", "diff lists them")
        )


def change_rows(
    every: Sequence[Change], limit: int | None, arrow: str, more: str = "--limit lists more"
) -> list[tuple[str, str, str]]:
    rows = []
    for kind, changes in groupby(every, lambda one: one.kind):
        own = list(changes)
        for one in own[:limit]:
            name = one.name if one.field is None else f"{one.name}: {one.field}"
            if one.before is None or one.after is None:
                text = f"added: {one.after}" if one.before is None else f"removed: {one.before}"
            else:
                text = f"{one.before} {arrow} {one.after}"
            rows.append((kind, name, " ".join(text.split("\n"))))
        if hidden := len(own) - len(own[:limit]):
            rows.append((kind, "...", f"{hidden:,} more ({more})"))
    return rows


def designs_table(result: Designs, store: str) -> Iterator[str]:
    if not result.designs:
        yield f"There are no designs in {plain(store)}. Add one with `weaklink commit FILE`."
        return
    rows = [
        (
            d.name,
            count(d.revision_count),
            minute(d.updated_at),
            subject_of(d.message) + _others(d.branches),
        )
        for d in result.designs
    ]
    yield from table(("Design", "Revisions", "Updated (UTC)", "Latest message"), rows, right=(1,))


def _others(branches: Sequence[str]) -> str:
    others = [name for name in branches if name != "main"]
    return f" (branches: {', '.join(others)})" if others else ""


def history_title(result: History) -> str:
    branch = "" if result.branch == "main" else f"@{result.branch}"
    return result.design + branch + (f", outcome {result.outcome}" if result.outcome else "")


def headline(rows: Sequence[Revision | Summary]) -> list[float | None]:
    """What a change is measured by: an outcome's frequency, or else the failure probability."""
    frequencies = [row.frequency for row in rows]
    return frequencies if set(frequencies) - {None} else [row.failure_probability for row in rows]


def chance_columns(
    result: History | Comparison, rows: Sequence[Revision | Summary]
) -> dict[str, list[str]]:
    failed = [probability(row.failure_probability, row.reliability) for row in rows]
    if result.outcome is None:
        working = [probability(row.reliability, row.failure_probability) for row in rows]
        return {"Reliability": working, "Failure prob.": failed}
    from weaklink.views.text.event_trees import frequency_cells, frequency_headings

    cells = zip(
        *(frequency_cells(row.frequency, result.frequency_unit) for row in rows), strict=True
    )
    pairs = zip(frequency_headings(result.frequency_unit), map(list, cells), strict=False)
    return {"Probability": failed} | dict(pairs)


def branch_notes(row: Revision) -> list[str]:
    """How a revision stands to other branches."""
    merges = [f"merges {row.parents[1]} from {row.merged_branch}"] if row.parents[1:] else []
    return merges + ([f"start of {', '.join(dict.fromkeys(row.forks))}"] if row.forks else [])


def requirement_notes(result: History) -> list[str]:
    """For each requirement, where it was first missed, and how it stands now."""
    notes = []
    for text, first in result.first_missed.items():
        runs = groupby(result.revisions, lambda row: row.requirements[text])  # noqa: B023
        verdict, since = (
            [(key, next(rows).revision) for key, rows in runs][-1]
            if result.revisions
            else (None, 0)
        )
        now = {
            True: f"met again since {since}",
            False: f"missed since {since}",
            None: "not known now",
        }
        if first is None:
            notes.append(f"{text}: {'not missed in any of these' if verdict else 'not known'}.")
        elif first == result.revisions[0].revision and result.revisions[0].parents:
            later = "" if since == first else f"; {now[verdict]}"
            notes.append(f"{text}: already missed in revision {first}, the earliest shown{later}.")
        elif (verdict, since) == (False, first):
            notes.append(f"{text}: first missed in revision {first}, and ever since.")
        else:
            notes.append(f"{text}: first missed in revision {first}; {now[verdict]}.")
    return notes


def requirement_verdict(row: Revision) -> str:
    verdicts = list(row.requirements.values())
    missed = verdicts.count(False)
    return f"{missed} MISSED" if missed else "met" if all(verdicts) else "not known"


def history_table(result: History) -> Iterator[str]:
    yield bold(history_title(result) + at_time(result.time, result.time_unit))
    yield ""
    rows = result.revisions
    changes = ["", *(change(before, after) for before, after in pairwise(headline(rows)))]
    log = {"Requirements": list(map(requirement_verdict, rows))} if result.first_missed else {}
    if len({row.branch for row in rows}) > 1:
        log["Branch"] = [row.branch for row in rows]
    log |= {
        "Date": [row.created_at[:10] for row in rows],
        "Author": [row.author for row in rows],
        "Message": [
            "".join(f"[{tag}] " for tag in row.tags)
            + subject_of(row.message)
            + "".join(f" ({note})" for note in branch_notes(row))
            for row in rows
        ],
    }
    numbers = {"Rev": [str(row.revision) for row in rows]}
    yield from measures_table(result, rows, numbers, "Change", changes, log)
    if result.first_missed:
        yield from ("", *map(plain, requirement_notes(result)))
    if result.component is not None:
        yield ""
        yield from _followed(result.component, rows)


def measures_table(
    result: History | Comparison,
    rows: Sequence[Revision | Summary],
    first: Mapping[str, list[str]],
    change_label: str,
    changes: list[str],
    last: Mapping[str, list[str]],
) -> Iterator[str]:
    """With a column for the mean life, the cost and the weight where any row has one."""
    columns = {**first, **chance_columns(result, rows), change_label: changes}
    if any_finite(row.mttf for row in rows):
        columns["Mean life"] = [span(row.mttf, result.time_unit) for row in rows]
    for key in ("cost", "weight"):
        if any(totals := [getattr(row, key) for row in rows]):
            columns[key.title()] = [
                UNDEFINED if total is None else amount(total) for total in totals
            ]
    columns |= last
    yield from table(
        list(columns), zip(*columns.values(), strict=True), right=(0,) * ("Rev" in first)
    )
    notes = [line for row in rows for line in (row.error or "").split("\n") if line]
    notes += [
        f"There is no mean life where {row.left_out['mttf']}."
        for row in rows
        if "mttf" in row.left_out
    ]
    if notes:
        yield ""
        yield from map(plain, dict.fromkeys(notes))
    yield from precision(next((row.tolerance for row in rows if row.tolerance), None))


def _followed(component: str, rows: Sequence[Revision]) -> Iterator[str]:
    """A line for each revision in which the component is not as it was."""
    fields = list(dict.fromkeys(field for row in rows for field in row.fields or ()))
    shown = [next(run) for _, run in groupby(rows, lambda row: row.fields)]
    yield f"{plain(component)}, from each revision in which it changes:"
    yield ""
    cells = (
        [
            str(row.revision),
            *(
                row.fields.get(f, "") if row.fields else "(absent)" * (f == fields[0])
                for f in fields
            ),
        ]
        for row in shown
    )
    yield from table(("Rev", *fields), cells, right=(0,))


def change(before: float | None, after: float | None) -> str:
    """In the failure probability: a factor if it is large, otherwise a percentage."""
    if before is None or after is None:
        return ""
    if abs(after - before) <= 1e-12 * before:
        return "same"
    verdict = "better" if after < before else "worse"
    low, high = sorted((before, after))
    if low == 0:
        return verdict
    if high >= 2 * low:
        return f"{number(high / low, 3)}x {verdict}"
    return f"{number(100 * (high - low) / before, 2)}% {verdict}"


def minute(stamp: str) -> str:
    return stamp[:16].replace("T", " ")


def subject_of(message: str) -> str:
    return message.strip().partition("\n")[0]
