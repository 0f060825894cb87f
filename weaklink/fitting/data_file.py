"""A file of life data to a Sample."""

from __future__ import annotations

import math
import re
import shlex
from collections.abc import Container, Mapping, Sequence

from weaklink.errors import InputError
from weaklink.fitting.headings import (
    HEADINGS,
    ROLES,
    is_header,
    legend_of,
    role_of,
    roles_of,
    unit_column,
)
from weaklink.fitting.sample import (
    FAILED,
    RUNNING,
    STATES,
    Record,
    Sample,
    check_sample,
    flag_of,
    spelling,
)
from weaklink.formats.tables.cells import PLAIN
from weaklink.formats.tables.renaming import Renaming, unit_among
from weaklink.formats.tables.table import Table, read_table
from weaklink.model.draft import Faults
from weaklink.model.formula import number_in
from weaklink.model.functions import FormulaError
from weaklink.model.units import Unit, scaled, unit_of

_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|mean|average|median|mt[bt]f|st(an)?d(ard)? ?dev\w*):?",
    re.IGNORECASE,
)
_MARKED = re.compile(r"([<>]?)\s*(.*?)\s*(\+?)", re.DOTALL)
_WITH_UNIT = re.compile(r"(.*?\d)\s*([^\W\d]+\.?)")
_NO_VALUE = ("*", "-", "–", "na", "n/a", "nan", "inf", "infinity", "∞")  # for an interval's end
_SUMS_FROM = 4  # rows, below which a time may well be the sum of the others by chance


def read_life_data(
    path: str, column: Mapping[str, str | Sequence[str]] | None
) -> tuple[Sample, str | None]:
    """The sample, and its unit of time if the file says."""
    renaming, faults = Renaming(column, ROLES), Faults()
    table = read_table(path, HEADINGS, is_header, None, renaming, may_be_bare=True)
    renaming.check_all_found()
    table = table.without({n for n, row in enumerate(table.rows) if row.line in table.totals})
    for row, (_, cells) in enumerate(table.rows):
        for cell in filter(_SUMMARY.fullmatch, cells):
            faults.add(table.place(row), f"{cell!r} marks a summary, not a unit. Remove the row.")
    roles = roles_of(table, faults)
    faults.raise_any()
    times = _Times(table, faults)
    return check_sample(_records(table, roles, times, faults), faults), times.unit or None


def _records(table: Table, roles: dict[str, str], times: _Times, faults: Faults) -> list[Record]:
    places, absent = list(map(table.place, range(len(table.rows)))), [None] * len(table.rows)
    lists = {
        state: roles[role]
        for role, state in (("failures", FAILED), ("suspensions", RUNNING))
        if role in roles
    }
    has_ends = "start" in roles and "end" in roles
    if not (has_ends or "time" in roles):
        if not lists or roles.keys() & {"start", "end", "count", "entry", "failed"}:
            raise InputError(
                f"{table.place()}: the times need a column 'time', or both 'start' and 'end'. "
                "--column FIELD=HEADING says which is which."
            )
        read = ((state, times.read(name)) for state, name in lists.items())
        return [
            Record(at, x, state)
            for state, own in read
            for at, x in zip(places, own, strict=True)
            if x
        ]
    first = times.read(roles["start"], _NO_VALUE) if has_ends else times.read(roles["time"])
    ends = times.read(roles["end"], _NO_VALUE) if has_ends else absent
    entries = times.read(roles["entry"], _NO_VALUE[:6]) if "entry" in roles else absent
    _check_last_row(table, first, faults)
    if lists:
        return _counted(
            table,
            lists,
            roles,
            list(map(Record, places, first, absent, absent, ends, entries)),
            faults,
        )
    counts = table.numerals(roles["count"], faults) if "count" in roles else absent
    states = _states(table, roles["failed"], faults) if "failed" in roles else absent
    records = list(map(Record, places, first, states, counts, ends, entries))
    if has_ends and role_of(roles["start"]) == "start" and roles["start"] not in table.chosen:
        _check_not_entries(table, roles, records, faults)
    return records


def _check_not_entries(
    table: Table, roles: dict[str, str], records: list[Record], faults: Faults
) -> None:
    """Some tools give the period in which each unit was watched, under the same two headings."""
    for record in records:
        is_running = record.state is not None and (
            flag_of(record.state) is False or STATES.get(spelling(record.state)) == RUNNING
        )
        if is_running and record.end and 0 < (number_in(record.time) or 0) != number_in(record.end):
            start, end = (table.written[roles[role]] for role in ("start", "end"))
            watched = f"{shlex.quote(f'entry={start}')} --column {shlex.quote(f'time={end}')}"
            faults.add(
                record.place,
                "the unit is still running, yet has a start and an end. If units were watched "
                f"from their start, give --column {watched}; if failures lie between the two, "
                f"give --column {shlex.quote(f'start={start}')}.",
            )
            return


def _counted(
    table: Table, lists: dict[str, str], roles: dict[str, str], rows: list[Record], faults: Faults
) -> list[Record]:
    """For rows that give how many units failed at a time, and how many were suspended."""
    counts = {state: table.numerals(name, faults) for state, name in lists.items()}
    if "count" in roles or FAILED not in lists or (RUNNING not in lists and "0" in counts[FAILED]):
        name = next(iter(lists.values()))
        faults.add(
            table.place(None, name),
            "it is not clear whether this counts units or marks them. Give a column 'failures' "
            "and a column 'suspensions' of counts, or a column 'failed' and a column 'count'.",
        )
    return [
        row._replace(state=state if row.end != "" else None, units=count)
        for state, own in counts.items()
        for row, count in zip(rows, own, strict=True)
        if count
    ]


def _states(table: Table, name: str, faults: Faults) -> list[str]:
    """Words say what they say, and a yes means what the heading does."""
    cells = table.numerals(name, faults)
    for yes, no in (("x", ""), ("t", "f")):
        if set(map(str.lower, cells)) == {yes, no} and role_of(name) in ("failed", "censored"):
            cells = ["yes" if cell.lower() == yes else "no" for cell in cells]
    if legend := legend_of(table.written[name]):
        for row in (row for row, cell in enumerate(cells) if cell.lower() not in legend):
            faults.add(table.place(row, name), f"the heading does not say what {cells[row]!r} is.")
        return [legend.get(cell.lower(), FAILED) for cell in cells]
    if re.search(
        r"\b0 ?[=:] ?(yes|true)|\b1 ?[=:] ?(?!yes|true)|\b0 ?= ?(?!no|false)",
        table.written[name].lower().replace(" ", ""),
    ):
        cause = "the codes in its heading are not understood. Write F and S, under 'State'."
        faults.add(table.place(None, name), cause)
    if role_of(name) != "censored":
        return cells
    for row, cell in enumerate(cells):
        if (flag := flag_of(cell)) is not None:
            cells[row] = RUNNING if flag else FAILED
        elif spelling(cell) not in STATES:
            cause = "it must be 1 or yes for a unit still running, and 0 or no for a failure."
            faults.add(table.place(row, name), f"it is {repr(cell) if cell else 'empty'}; {cause}")
            cells[row] = FAILED
    return cells


def _check_last_row(table: Table, times: list[str], faults: Faults) -> None:
    """A total that has lost its formula, as in a CSV file, still adds up."""
    if len(times) >= _SUMS_FROM and all(map(PLAIN.fullmatch, times)):
        *others, last = map(float, times)
        if (
            last
            and math.isclose(sum(others), last, rel_tol=1e-9)
            and len(set(others)) > 2
            and last > 2 * max(others)
        ):
            faults.add(
                table.place(len(times) - 1),
                f"{times[-1]} is the sum of the times above it. If it is a total, remove the row; "
                "if it is a unit, move it up.",
            )


class _Times:
    """Reads columns of times, all into the first unit that is met."""

    def __init__(self, table: Table, faults: Faults) -> None:
        self._table, self._faults = table, faults
        self.unit = ""

    def read(self, name: str, missing: Container[str] = ()) -> list[str]:
        table, beside = self._table, unit_column(self._table)
        cells = ["" if cell.lower() in missing else cell for cell in table.texts(name)]
        marks, units = [], table.cells(beside) if beside else [""] * len(cells)
        for row, cell in enumerate(cells):
            before, number, after = ("", cell, "") if PLAIN.fullmatch(cell) else _parts(cell)
            match = None if PLAIN.fullmatch(number) else _WITH_UNIT.fullmatch(number)
            if match and unit_of("time", match[2]):
                number, units[row] = match[1], match[2]
            cells[row], units[row] = number, getattr(cell, "unit", "") or units[row]
            marks.append((before, after))
        default = self._heading_unit(name)
        numbers = table.respelled(name, cells, self._faults)
        if (
            not default
            and any(units)
            and (bare := [n for n, x in enumerate(numbers) if x.strip("0") and not units[n]])
        ):
            self._faults.add(table.place(bare[0], name), "this time has no unit, and others have.")
        return [
            f"{before}{self._converted(number, unit or default, table.place(row, name))}{after}"
            for row, (number, unit, (before, after)) in enumerate(
                zip(numbers, units, marks, strict=True)
            )
        ]

    def _heading_unit(self, name: str) -> str:
        heading = self._table.headings[name]
        if not (match := re.search(r"[(\[](.*)[)\]]$", heading)):
            text = unit_among(heading, "time")
        elif not unit_of("time", text := match[1]) and (
            not text.isalpha() or text.lower() in ("log", "ln")
        ):
            raise InputError(
                f"{self._table.place(None, name)}: it is not clear that this is the time on test, "
                "in a plain unit of time. Head the column that is 'time'."
            )
        self._converted("0", text, self._table.place(None, name))
        return text

    def _converted(self, number: str, label: str, place: str) -> str:
        unit = (unit_of("time", label) or Unit(0, label.lower(), 1)) if label else Unit()
        self.unit = self.unit or unit.time
        if unit in (Unit(), Unit(0, self.unit, 1)) or (value := number_in(number)) is None:
            return number
        try:
            return str(scaled(value, unit.factor(self.unit)))
        except FormulaError as error:
            self._faults.add(place, f"{error}.")
            return number


def _parts(cell: str) -> tuple[str, str, str]:
    """A time between its marks: < or > before it, or + after it."""
    match = _MARKED.fullmatch(re.sub(r"(?<=\d)\+( ?[^\W\d]+)$", r"\1+", cell[:200]))
    return (match[1], match[2], match[3]) if match and match[2] else ("", cell, "")
