"""The tables of `branches`, `blame`, `outdated`, `pull` and `verify`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from weaklink.api.operations import MEASURES
from weaklink.errors import some
from weaklink.views.frame import at_time
from weaklink.views.layout import bold, plain, section, table
from weaklink.views.numbers import count, number, probability, rate, span
from weaklink.views.text.designs import change, minute, subject_of

if TYPE_CHECKING:
    from weaklink.api.measures.verification import Check, Verification
    from weaklink.api.revisions.blame import Blame
    from weaklink.api.revisions.branches import Branches
    from weaklink.api.revisions.pull import Pulled
    from weaklink.api.revisions.updating import Outdated

_BLAMED = {"components": "component", "gates": "gate", "links": "link", "parameters": "parameter"}
_BLAMED |= {"common_causes": "common cause", "crews": "crew", "constraints": "constraint"}
_BLAMED |= {"uses": "use", "requirements": "requirement"}
_MAX_RENUMBERED = 5


def branches_table(result: Branches) -> Iterator[str]:
    rows = [
        (
            x.name,
            *map(count, (x.revision, x.ahead, x.behind)),
            minute(x.updated_at),
            x.author,
            subject_of(x.message),
        )
        for x in result.branches
    ]
    header = ("Branch", "Head", "Ahead of main", "Behind", "Updated (UTC)", "Author", "Message")
    yield from table(header, rows, right=(1, 2, 3))


def blame_table(result: Blame) -> Iterator[str]:
    yield bold(f"{result.design}@{result.revision}")
    rows = (
        (kind, name, str(x.revision), x.branch, x.created_at[:10], x.author, subject_of(x.message))
        for key, kind in _BLAMED.items()
        for name, x in getattr(result, key).items()
    )
    header = ("Kind", "Name", "Rev", "Branch", "Date", "Author", "Message")
    yield from section("", header, rows, right=(2,))


def outdated_table(result: Outdated) -> Iterator[str]:
    if not result.designs:
        yield "No design would be changed by a newer subsystem or library."
        return
    rows, notes = [], []
    for one in result.designs:
        r, q = one.reliability, one.failure_probability
        moves = dict.fromkeys(f"{use.design} {use.before} -> {use.after}" for use in one.uses)
        rows.append(
            (
                f"{one.design}@{one.revision}",
                "" if one.time is None else span(one.time, one.time_unit),
                probability(r.before, q.before),
                probability(r.after, q.after),
                change(q.before, q.after),
                ", ".join(moves),
            )
        )
        notes += [f"{one.design} would no longer meet {text}." for text in one.requirements_lost]
        notes += one.error.split("\n") if one.error else []
    yield from table(("Design", "At", "Reliability", "After", "Change", "Uses"), rows)
    yield ""
    yield from map(plain, notes)
    yield "`weaklink update DESIGN` commits the change."


def pull_lines(result: Pulled) -> Iterator[str]:
    for one in result.designs:
        moves = [f"{theirs} as {ours}" for theirs, ours in one.renumbered.items()]
        more = ", ..." if moves[_MAX_RENUMBERED:] else ""
        renumbered = f" (their {', '.join(moves[:_MAX_RENUMBERED])}{more})" if moves else ""
        if one.added:
            yield plain(f"{one.design}: added {count(one.added, 'revision')}{renumbered}.")
        for theirs, ours in one.parted.items():
            into = "" if theirs == "main" else f" --into {theirs}"
            yield plain(
                f"{one.design}: both stores have added to {theirs}, so theirs is the branch "
                f"{ours}. "
                f"`weaklink merge {one.design}@{ours}{into}` brings it in."
            )
    if result.runs:
        yield f"Added {count(result.runs, 'study run')}."
    if not (result.added or result.runs):
        yield "There are no new revisions or runs."


def verification_table(result: Verification, title: str) -> Iterator[str]:
    yield bold(title + at_time(result.time, result.time_unit))
    rows = [
        ("met" if check.met else "NOT MET", check.requirement, _value(check, result))
        for check in result.checks
    ]
    yield from section("", ("", "Requirement", "Value"), rows)


def _value(check: Check, result: Verification) -> str:
    measure, unit = MEASURES[check.measure], result.time_unit
    if check.measure == "frequency":
        from weaklink.views.text.event_trees import frequency_words

        return frequency_words(check.value, result.frequency_unit)
    if check.names:
        return f"{number(check.value)}: {some(check.names)}"
    shown = {"time": span, "rate": rate}.get(measure.dimension)
    if shown:
        return shown(check.value, unit or ("h" if measure.name == "downtime_per_year" else None))
    return probability(check.value) if measure.complement else number(check.value)
