"""The tables of `commit`, `list` and `history`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

from weaklink.views.frame import at_time, precision
from weaklink.views.layout import bold, plain, table
from weaklink.views.numbers import UNDEFINED, amount, any_finite, count, number, probability, span

if TYPE_CHECKING:
    from weaklink.api.revisions.designs import Commit, Designs
    from weaklink.api.revisions.history import History, Revision
    from weaklink.api.revisions.summaries import Summary


def commit_line(result: Commit) -> Iterator[str]:
    revision = plain(f"{result.design}@{result.revision}")
    yield f"Committed {revision}." if result.created else f"Nothing changed since {revision}."


def designs_table(result: Designs, store: str) -> Iterator[str]:
    if not result.designs:
        yield f"There are no designs in {plain(store)}. Add one with `weaklink commit FILE`."
        return
    rows = [
        (d.name, count(d.revision_count), minute(d.updated_at), _subject(d.message))
        for d in result.designs
    ]
    yield from table(("Design", "Revisions", "Updated (UTC)", "Latest message"), rows, right=(1,))


def history_table(result: History) -> Iterator[str]:
    yield bold(result.design + at_time(result.time, result.time_unit))
    yield ""
    rows = result.revisions
    chances = [row.failure_probability for row in rows]
    changes = ["", *(change(before, after) for before, after in pairwise(chances))]
    log = {
        "Date": [row.created_at[:10] for row in rows],
        "Author": [row.author for row in rows],
        "Message": [
            "".join(f"[{tag}] " for tag in row.tags) + _subject(row.message) for row in rows
        ],
    }
    numbers = {"Rev": [str(row.revision) for row in rows]}
    yield from measures_table(rows, numbers, "Change", changes, log, result.time_unit)
    if result.component is not None:
        yield ""
        yield from _followed(result.component, rows)


def measures_table(
    rows: Sequence[Revision | Summary],
    first: Mapping[str, list[str]],
    change_label: str,
    changes: list[str],
    last: Mapping[str, list[str]],
    unit: str | None,
) -> Iterator[str]:
    """With a column for the mean life, the cost and the weight where any row has one."""
    columns = {
        **first,
        "Reliability": [probability(row.reliability, row.failure_probability) for row in rows],
        "Failure prob.": [probability(row.failure_probability, row.reliability) for row in rows],
        change_label: changes,
    }
    if any_finite(row.mttf for row in rows):
        columns["Mean life"] = [span(row.mttf, unit) for row in rows]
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


def _subject(message: str) -> str:
    return message.strip().partition("\n")[0]
