"""The tables of `study run`, `list`, `show` and `compare`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from weaklink.views.frame import at_time, precision
from weaklink.views.layout import bold, plain, section, table
from weaklink.views.numbers import UNDEFINED, count, number, probability

if TYPE_CHECKING:
    from weaklink.studies.sweep.compare import StudyComparison
    from weaklink.studies.sweep.run import StudyRun
    from weaklink.studies.sweep.show import StoredRuns, StudyRows

_NEAR_ONE = ("reliability", "availability", "steady_state")
_PARTS = {"standard_error": "its error", "p05": "5%", "p50": "median", "p95": "95%"}
_MAX_RANKED = 10
_MAX_INPUTS = 6


def _cell(column: str, value: Any) -> str:
    if value is None:
        return "" if column == "error" else UNDEFINED
    if not isinstance(value, float):
        return str(value)
    measure, _, part = column.partition("/")
    is_chance = measure.endswith(_NEAR_ONE) and "unavail" not in measure and 0 <= value <= 1
    if part == "standard_error":
        return number(value, 2)
    return probability(value) if is_chance else number(value)


def _rows(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    cells = ([_cell(name, row[name]) for name in columns] for row in rows)
    return table([_heading(name, columns) for name in columns], cells)


def study_rows(
    columns: Sequence[str], rows: Sequence[Mapping[str, Any]]
) -> tuple[list[str], list[list[str]]]:
    """The headings and the cells, for a page."""
    shown = [c for c in columns if c not in ("error", "failed") or any(row[c] for row in rows)]
    return [_heading(c, shown) for c in shown], [[_cell(c, row[c]) for c in shown] for row in rows]


def _heading(column: str, columns: Sequence[str]) -> str:
    """A statistic stands just after its measure, and need not repeat the name."""
    measure, _, part = column.partition("/")
    return _PARTS[part] if part in _PARTS and measure in columns else plain(column)


def run_table(result: StudyRun) -> Iterator[str]:
    label = f"{result.study}@{result.run}"
    title = f"{label}: {count(result.points, 'point')} of {', '.join(result.models)}"
    yield bold(title + at_time(result.time, result.time_unit))
    if result.samples:
        yield f"Sampled: {count(result.samples, 'draw')} for each case, with seed {result.seed}."
    if result.resumed:
        yield f"Resumed after {count(result.resumed, 'point')}."
    yield ""
    fields = {
        "Min": "min",
        "5%": "p05",
        "Median": "p50",
        "Mean": "mean",
        "95%": "p95",
        "Max": "max",
    }
    if any(one.standard_error is not None for one in result.summary.values()):
        fields["Error of mean"] = "standard_error"
    rows = (
        [name, *(_cell(f"{name}/{field}", getattr(one, field)) for field in fields.values())]
        for name, one in result.summary.items()
    )
    yield from table(("Over all points", *fields), rows)
    first = next(iter(result.summary))
    if result.best and result.points > (result.samples or 1):
        yield from ("", f"The best case, by {'mean ' * bool(result.samples)}{first}:", "")
        shown = (
            (name, _cell(name, value))
            for name, value in result.best.items()
            if (
                "/" not in name
                or name.startswith(f"{first}/")
                or name.partition("/")[0] not in result.summary
            )
            and (name != "failed" or value)
        )
        yield from table((), shown)
    if result.ranking:
        noise = result.ranked_samples**-0.5
        yield from ("", f"What moves the {first}, by rank correlation (to about {noise:.2f}):", "")
        ranked = [(name, f"{value:+z.2f}") for name, value in result.ranking.items()]
        more = [(f"({len(ranked) - _MAX_RANKED:,} more)", "")] * (len(ranked) > _MAX_RANKED)
        yield from table((), ranked[:_MAX_RANKED] + more)
    yield from precision(result.tolerance)
    yield from ("", plain(f"`weaklink study show {label}` lists the points."))


def list_table(result: StoredRuns) -> Iterator[str]:
    if not result.runs:
        yield "There are no runs. `weaklink study run FILE` makes one."
        return
    rows = (
        (
            f"{run.study}@{run.run}",
            f"{run.done:,} of " * (run.done < run.points) + f"{run.points:,}",
            run.created_at[:10],
            run.author,
            ", ".join(run.models),
        )
        for run in result.runs
    )
    yield from table(("Run", "Points", "Date", "Author", "Models"), rows, right=(1,))


def show_table(result: StudyRows) -> Iterator[str]:
    yield bold(f"{result.study}@{result.run}{at_time(result.time, result.time_unit)}")
    yield ""
    columns, hidden = list(result.columns), []
    if "sample" in columns:
        hidden = columns[columns.index("sample") + 1 : columns.index(result.measures[0])]
        hidden *= len(hidden) > _MAX_INPUTS
    if isinstance(result.rows, list):
        columns = [
            c for c in columns if c not in ("error", "failed") or any(r[c] for r in result.rows)
        ]
    yield from _rows([name for name in columns if name not in hidden], result.rows)
    if hidden or len(result.rows) < result.count:
        yield ""
    if len(result.rows) < result.count:
        yield f"These are {len(result.rows):,} of {result.count:,} rows; --limit all lists them."
    if hidden:
        yield f"The {len(hidden):,} inputs that were drawn are in --csv and --json."
    yield from precision(result.tolerance)


def comparison_table(result: StudyComparison, limit: int | None) -> Iterator[str]:
    yield bold(f"{result.before} to {result.after}: {count(result.matched, 'point')} in both")
    for label, alone in ((result.before, result.only_before), (result.after, result.only_after)):
        if alone:
            yield plain(f"Only in {label}: {count(alone, 'point')}.")
    yield ""
    has_several = len(result.against_first) > 1
    rows = (
        (
            f"{name}, in {run}" if has_several else name,
            *(f"{n:,}" for n in (one.better, one.worse, one.same, one.missing)),
            *(_signed(x) for x in (one.min, one.mean, one.max)),
        )
        for run, changes in result.against_first.items()
        for name, one in changes.items()
    )
    header = ("Measure", "Better", "Worse", "Same", "No value", "Least change", "Mean", "Greatest")
    yield from table(header, rows, right=(1, 2, 3, 4))
    yield from _side_by_side(result, limit)
    for word, points in (("worse", result.worse), ("better", result.better)):
        if points:
            yield from ("", f"Where the {result.measure} is {word} by the most:", "")
            shown = [
                {**row, "change": _signed(row["change"])}
                | {side: _cell(result.measure, row[side]) for side in ("before", "after")}
                for row in points
            ]
            yield from _rows(list(points[0]), shown)


def _side_by_side(result: StudyComparison, limit: int | None) -> Iterator[str]:
    if not (rows := result.points or result.cases):
        return
    name, columns = result.measure, list(rows[0])
    settings = columns[: columns.index(f"{name}/{result.before}")]
    mean = f", as the mean of {count(result.samples or 0, 'sample')}" if result.samples else ""
    cells = (
        [
            *(_cell(column, row[column]) for column in settings),
            *(_cell(name, row[f"{name}/{run}"]) for run in result.runs),
            _signed(row[f"{name}/change"]),
        ]
        for row in islice(rows, limit)
    )
    title = (
        f"The {name} at each point:"
        if result.points
        else f"The {name} in each case that the runs share{mean}:"
    )
    yield from section(title, [*map(plain, settings), *map(plain, result.runs), "Change"], cells)
    if limit is not None and result.case_count > limit:
        yield f"  ... and {result.case_count - limit:,} more (--summary lists them all)"


def _signed(change: float | None) -> str:
    return "+" * bool(change and change > 0) + number(change)
