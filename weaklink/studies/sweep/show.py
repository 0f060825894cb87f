"""`study list` and `study show`."""

from __future__ import annotations

import json
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from weaklink.api.operations import MEASURES
from weaklink.api.options import FilePath, check_limit, quantity
from weaklink.api.revisions.designs import stamp
from weaklink.errors import InputError, some, suggestion
from weaklink.model.design import natural_key
from weaklink.model.fields import dimension_of
from weaklink.model.formula import number_in
from weaklink.result import Result
from weaklink.storage import studies
from weaklink.storage.location import locate
from weaklink.studies.sweep.definition import takes_names
from weaklink.studies.sweep.points import Numbers
from weaklink.studies.sweep.results import Cases, Points, open_run, records
from weaklink.studies.sweep.side_by_side import SideBySide

_MAX_HELD = 100_000  # cells
_CONDITION = re.compile(r"(.+?)(<=|>=|!=|==|=|<|>)([^<>=]+)")
_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
}


@dataclass(frozen=True, kw_only=True)
class StoredRun:
    """It is finished once `done` reaches `points`."""

    study: str
    run: int
    models: Sequence[str]
    points: int
    done: int
    author: str
    created_at: str
    version: str


@dataclass(frozen=True, kw_only=True)
class StoredRuns(Result):
    runs: Sequence[StoredRun]


@dataclass(frozen=True, kw_only=True)
class StudyRows(Result):
    """`count` rows meet the conditions, however many the limit leaves in `rows`."""

    study: str
    run: int
    time: float | None
    time_unit: str | None
    tolerance: float | None
    varied: Sequence[str]
    measures: Sequence[str]
    samples: int | None
    columns: Sequence[str]
    count: int
    rows: Sequence[dict[str, Any]]


def study_list(*, db: FilePath | None = None) -> StoredRuns:
    """Every run, by study and number. A store that does not exist has none."""
    return StoredRuns(
        runs=[
            StoredRun(
                study=run.study,
                run=run.number,
                models=_labels(run.definition),
                points=run.points,
                done=run.done,
                author=run.author,
                created_at=stamp(run.created_at),
                version=run.program_version,
            )
            for run in studies.all_runs(locate(db))
        ]
    )


def _labels(definition: str) -> list[str]:
    try:
        return [subject["label"] for subject in json.loads(definition)["subjects"]]
    except (ValueError, LookupError, TypeError):  # a damaged run does not hide the rest
        return []


def study_show(
    run: str,
    *,
    where: str | Sequence[str] = (),
    sort: str | None = None,
    descending: bool = False,
    limit: int | None = None,
    summary: bool = False,
    db: FilePath | None = None,
) -> StudyRows:
    """A run's points; or with `summary`, a row for each case, with statistics of its samples.

    `run` is "name@3", or "name" for the latest. `where` has conditions such as "cost<=100".
    """
    if limit is not None:
        check_limit(limit)
    results = open_run(run, db)
    study, table = results.study, (Cases if summary else Points)(results)
    conditions = [
        _Condition.parse(text, table) for text in ([where] if isinstance(where, str) else where)
    ]
    chosen: Numbers | range = range(table.size)[:: -1 if descending else 1][:limit]
    count = table.size
    if conditions or sort is not None:
        chosen, count = _select(table, conditions, sort and _column(sort, table), descending, limit)
    return StudyRows(
        study=results.run.study,
        run=results.run.number,
        time=study.fixed_time,
        time_unit=study.time_unit,
        tolerance=results.notes.tolerance,
        varied=list(map(results.heading, study.vary)),
        measures=list(study.measures),
        samples=study.samples,
        columns=table.names,
        count=count,
        rows=rows_of(table, chosen),
    )


def _column(name: str, table: Points | Cases) -> str:
    if name not in table.names:
        hint = suggestion(name, table.names) or f" It has {some(table.names)}."
        raise InputError(f"{table.results.run.label}: there is no column {name!r}.{hint}")
    return name


class _Condition(NamedTuple):
    column: str
    relation: Callable[[Any, Any], Any]
    bound: float | str

    @staticmethod
    def parse(text: str, table: Points | Cases) -> _Condition:
        if not (match := _CONDITION.fullmatch(text)):
            raise InputError(
                f"the condition {text!r} must look like 'reliability>=0.99', in quotes."
            )
        name, relation, given = _column(match[1].strip(), table), match[2], match[3].strip()
        number, is_text = (
            number_in(given),
            table.columns(np.arange(1), [name])[name].dtype == object,
        )
        number = Decimal(given) if given in ("inf", "-inf") else number
        if number is None and not is_text:
            dimension = MEASURES[name].dimension if name in MEASURES else dimension_of(name) or None
            value = quantity(
                given, f"bound on {name}", dimension, table.results.study.time_unit or ""
            )
            number = None if isinstance(value, str) else Decimal(value)
        if is_text and relation[0] in "<>":
            raise InputError(f"the condition {text!r} orders {name!r}, which is text. Use = or !=.")
        if number is None and not is_text:
            raise InputError(f"the condition {text!r} needs a number after its {relation!r}.")
        return _Condition(
            name,
            _RELATIONS[relation],
            given if number is None or takes_names(name) else float(number),
        )


def _select(
    table: Points | Cases,
    conditions: list[_Condition],
    sort: str | None,
    descending: bool,
    limit: int | None,
) -> tuple[Numbers, int]:
    """The rows to give, and how many match. Those with no value to sort by come last."""
    names = {condition.column for condition in conditions} | ({sort} if sort else set())
    kept, keys, count = [], [], 0
    for start in range(0, table.size, table.step):
        rows = np.arange(start, min(start + table.step, table.size))
        columns, holds = table.columns(rows, names), np.ones(len(rows), bool)
        for name, relation, bound in conditions:
            own = columns[name]
            has_value = (
                np.array([x is not None for x in own]) if own.dtype == object else ~np.isnan(own)
            )
            holds &= has_value & relation(own, bound)
        key = (columns[sort] if sort else rows)[holds]
        kept.append(rows[holds])
        keys.append(
            np.array([natural_key(str(x))[0] for x in key], str) if key.dtype == object else key
        )
        count += len(key)
        if limit is not None or start + table.step >= table.size:
            rows, key = np.concatenate(kept), np.concatenate(keys)
            ranks = np.unique(key, return_inverse=True)[1] if key.dtype.kind == "U" else key
            order = np.argsort(-ranks if descending else ranks, kind="stable")[:limit]
            kept, keys = [rows[order]], [key[order]]
    return kept[0], count


def rows_of(
    table: Points | Cases | SideBySide, chosen: Numbers | range
) -> Sequence[dict[str, Any]]:
    """These rows of a table. A great many are produced as they are read."""
    rows = _Rows(table, chosen)
    return list(rows) if len(rows) * len(table.names) <= _MAX_HELD else rows


class _Rows(Sequence[dict[str, Any]]):
    """Read from the store as they are needed."""

    def __init__(self, table: Points | Cases | SideBySide, chosen: Numbers | range) -> None:
        self._table, self._chosen = table, chosen

    def __len__(self) -> int:
        return len(self._chosen)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(_Rows(self._table, self._chosen[index]))
        return next(iter(_Rows(self._table, np.array([self._chosen[index]]))))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        table = self._table
        for start in range(0, len(self), table.step):
            rows = np.array(self._chosen[start : start + table.step])
            yield from records(table.columns(rows, table.names))
