"""The tables of `commit`, `list` and `history`."""

from __future__ import annotations

from collections.abc import Iterator

from weaklink.api.results import Commit, Designs, History
from weaklink.views.frame import at_time
from weaklink.views.layout import bold, plain, table
from weaklink.views.numbers import count, number, probability


def commit_line(result: Commit) -> Iterator[str]:
    revision = plain(f"{result.design}@{result.revision}")
    yield f"Committed {revision}." if result.created else f"Nothing changed since {revision}."


def designs_table(result: Designs, store: str) -> Iterator[str]:
    if not result.designs:
        yield f"There are no designs in {plain(store)}. Add one with `weaklink commit FILE`."
        return
    rows = [
        (d.name, count(d.revision_count), _minute(d.updated_at), _subject(d.message))
        for d in result.designs
    ]
    yield from table(("Design", "Revisions", "Updated (UTC)", "Latest message"), rows, right=(1,))


def history_table(result: History) -> Iterator[str]:
    yield bold(result.design + at_time(result.time, result.time_unit))
    yield ""
    rows = []
    before = None
    for entry in result.revisions:
        rows.append(
            (
                str(entry.revision),
                probability(entry.reliability, entry.failure_probability),
                probability(entry.failure_probability, entry.reliability),
                _change(before, entry.failure_probability),
                entry.created_at[:10],
                entry.author,
                _subject(entry.message),
            )
        )
        before = entry.failure_probability
    header = ("Rev", "Reliability", "Failure prob.", "Change", "Date", "Author", "Message")
    yield from table(header, rows, right=(0,))
    errors = [line for entry in result.revisions if entry.error for line in entry.error.split("\n")]
    if errors:
        yield ""
        yield from map(plain, dict.fromkeys(errors))


def _change(before: float | None, after: float | None) -> str:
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


def _minute(stamp: str) -> str:
    return stamp[:16].replace("T", " ")


def _subject(message: str) -> str:
    return message.strip().partition("\n")[0]
