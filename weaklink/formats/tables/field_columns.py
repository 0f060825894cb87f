"""The columns of a parts list or an edge list that give components' fields."""

from __future__ import annotations

import re
from collections.abc import Collection, Container, Mapping
from decimal import Decimal
from typing import NamedTuple

from weaklink.errors import some, warn
from weaklink.formats.tables.cells import PLAIN, Exact, column_name
from weaklink.formats.tables.remarks import Remark, mentions, remarks
from weaklink.formats.tables.table import Table
from weaklink.model.components import is_text
from weaklink.model.draft import Faults
from weaklink.model.fields import Dimension, dimension_of
from weaklink.model.formula import ARITHMETIC
from weaklink.model.units import Unit, ratio, time_or_rate, time_unit, unit_of

QUANTITY = "quantity"  # no field of its own: it gives `copies` and `need`
_LONGEST = 200  # of a heading, or of a number with its unit
_DIGITS = r"[+-]?[\d.,'\s]*\d(?:[eE][+-]?\d+)?"
_WITH_UNIT = re.compile(rf"({_DIGITS})\s*([^\W\d_]+(?: [^\W\d_]+)*|[$€£¥])")
_WITH_ANY = re.compile(rf"({_DIGITS})\s*([^\d\s.,].*)")
_PIECES = re.compile(r"(?<=\d)\s*(pcs?|pieces?|ea|each|off|stk|x|×)\.?$", re.IGNORECASE)
_CURRENCIES = {"$": "usd", "us$": "usd", "€": "eur", "euro": "eur", "£": "gbp"}
_WITH_CURRENCY = re.compile(rf"([$€£¥])\s*({_DIGITS})")
_OF_UNITS = re.compile(r"(?:^|_)(?:units?|uom)(?:_|$)")
_DATE = re.compile(r"(?:19|20)\d\d([-/])\d\d?\1\d\d?|\d\d?([-/])\d\d?\2(?:19|20)\d\d")


class Column(NamedTuple):
    name: str  # in the table
    word: str  # the part of its heading that says what it holds
    field: str
    unit: str
    is_bracketed: bool = False

    @property
    def quantity(self) -> str:
        return self.field.rpartition(".")[2]

    @property
    def dimension(self) -> Dimension:
        return dimension_of(self.field)

    def is_understood(self, model_unit: str = "") -> bool:
        if (
            is_text(self.field)
            or self.dimension in ("resource", "output")
            or self.field == QUANTITY
        ):
            return self.is_bracketed or not self.unit
        return unit_of(self.dimension, self.unit, model_unit) is not None


def column_of(heading: str, fields: Mapping[str, str]) -> Column | None:
    """The field that a heading starts with, if any. `fields` has it for each way to name it."""
    name, text = column_name(heading), " ".join(heading[:_LONGEST].split())
    ends = [match.start() for match in re.finditer(r"[\s_,/(\[%-]|$", text)]
    for end in reversed(ends):
        if (word := column_name(text[:end]).rstrip(".:")) in fields:
            unit = text[end:].lstrip(" _,")
            is_bracketed = unit[:1] + unit[-1:] in ("()", "[]")
            return Column(
                name, word, fields[word], unit[1:-1] if is_bracketed else unit, is_bracketed
            )
    return None


class Quantities:
    """Reads columns of numbers. A time or a rate keeps its unit, for the model to convert."""

    def __init__(self, model_unit: str, faults: Faults, parameters: Container[str] = ()) -> None:
        self.model_unit, self.faults, self.parameters = model_unit, faults, parameters
        self.time = time_unit(model_unit)
        self.stated_at = ""  # where a table first gave the unit, if the model has none
        self.are_mixed = False  # whether the tables have several units of time

    def read(
        self, table: Table, column: Column, rows: Collection[int], missing: Container[str] = ()
    ) -> list[str]:
        """The cells as a model file would have them. Only those of `rows` are checked."""
        cells = table.texts(column.name, rows)
        if is_text(column.field) and column.quantity != "life":
            return cells
        cells = ["" if cell.lower() in missing else cell for cell in cells]
        if column.quantity == "life":
            return cells
        if column.field == QUANTITY:
            cells = [_PIECES.sub("", cell) for cell in cells]
        own = unit_of(column.dimension, column.unit, self.model_unit) or Unit()
        units = self._take_units(table, column, cells, rows)
        if own.power == -2 and own.time:  # as under 'Failure rate (%/year)'
            cells = [cell.rstrip("% ") for cell in cells]
        elif own.power == -2:
            cells, own = self._percentages(table, column, cells, rows), Unit()
        cells = table.respelled(column.name, cells, self.faults, rows)
        for row in rows:
            cell, unit = cells[row], units.get(row, own)
            is_plain = PLAIN.fullmatch(cell) and not re.search(r"[eE][+-]?\d{4}", cell)
            if _DATE.fullmatch(cell):
                self.faults.add(table.place(row, column.name), f"{cell!r} is a date, not a number.")
            elif unit.power and cell and not is_plain:
                self._not_plain(table, column, row, cell)
            elif cell:
                cell = str(Decimal(cell).scaleb(unit.power, ARITHMETIC)) if unit.power else cell
                cells[row] = f"{cell} [{unit._replace(power=0)}]" if unit.time else cell
        return cells

    def check_apart(
        self, table: Table, columns: Collection[Column], names: Collection[str]
    ) -> None:
        """Refuse a unit that would change a number, and is neither in its heading nor in its cell.

        The columns `names` name the rows.
        """
        before = len(self.faults.messages)
        for column in (column for column in columns if any(table.cells(column.name))):
            own = unit_of(column.dimension, column.unit, self.model_unit) or Unit()
            self._check_time(own, table.place(None, column.name))
        beside = [name for name in table.columns if _OF_UNITS.search(name)][:10]
        for column in columns:
            values = table.cells(column.name)
            stated = {(column.name, text): 0 for text in values[:1] if text not in self.parameters}
            for name in beside:
                pairs = enumerate(zip(table.cells(name), values, strict=True))
                stated |= {(name, text): row for row, (text, value) in pairs if value}
            own = unit_of(column.dimension, column.unit, self.model_unit) or Unit()
            for (name, text), row in stated.items():
                text = text[:_LONGEST].strip("()[]")
                unit = unit_of(column.dimension, text, self.model_unit) or Unit()
                is_other = unit.time not in ("", own.time or self.time or unit.time)
                if unit != Unit() and (unit.power != own.power or is_other):
                    self.faults.add(
                        table.place(row, name),
                        f"{text!r} looks like the unit of the {column.field}, and is not read "
                        f"here. Put it in the heading, as in '{column.field} ({text})'.",
                    )
                else:
                    self._check_time(unit, table.place(row, name))
        if not columns or len(self.faults.messages) > before:
            return
        found = remarks(table, {*names, *beside, *(column.name for column in columns)})
        for column in columns if found else ():
            self._check_remarks(table, column, found)

    def _check_remarks(self, table: Table, column: Column, found: list[Remark]) -> None:
        own = unit_of(column.dimension, column.unit, self.model_unit) or Unit()
        cells = table.cells(column.name)
        if own.power or all(not x or x.endswith("%") or self._split(x, column)[1] for x in cells):
            return
        heading = table.headings[column.name]
        for line, words, time in mentions(found, column.dimension):
            place = f"{table.source}:{line}"
            cause = f"{words!r} may be the unit of the column {heading!r}, and is not read here."
            if time and (column.unit or self.time in ("", time)):
                continue
            if column.unit:
                warn(f"{place}: {cause} The heading's unit was used.")
            else:
                is_chance = column.dimension == "probability"
                plain = (
                    "fraction"
                    if is_chance
                    else "1/" * (column.dimension == "rate") + (self.time or "h")
                )
                advice = f"Put the unit in the heading; for plain numbers, '{heading} ({plain})'."
                self.faults.add(place, f"{cause} {advice}")
            return

    def _check_time(self, unit: Unit, place: str) -> None:
        if unit.time and not self.time:
            self.time, self.stated_at = unit.time, place
        elif unit.time and ratio(unit.time, self.model_unit or self.time) is None:
            other = (
                f"{self.stated_at} has {self.time!r}"
                if self.stated_at
                else f"the model's time_unit is {self.model_unit!r}"
            )
            cause = f"its unit of time is {unit.time!r}, and {other}."
            self.faults.add(place, f"{cause} One cannot be converted to the other.")
        elif unit.time and unit.time != self.time:
            self.are_mixed = True

    @property
    def only_unit(self) -> str:
        """The one unit of time that the tables give to a model that has none; or nothing."""
        return self.time if self.stated_at and not self.are_mixed else ""

    def _take_units(
        self, table: Table, column: Column, cells: list[str], rows: Collection[int]
    ) -> dict[int, Unit]:
        """Leave the number in each cell such as `8 h`, and give the units by row."""
        units, labels = {}, set()
        for row in rows:
            number, text = self._split(cells[row], column)
            if not text:
                continue
            if (unit := unit_of(column.dimension, text, self.model_unit)) is not None:
                cells[row], units[row] = number, unit
                labels.add(text)
                self._check_time(unit, table.place(row, column.name))
            elif isinstance(number, Exact) or time_or_rate(text, self.model_unit):
                shows = "format shows" if isinstance(number, Exact) else "unit is"
                cause = (
                    f"the cell's {shows} {text!r}, which is not known as a unit of the "
                    f"{column.field}."
                )
                self.faults.add(table.place(row, column.name), cause)
        labels |= {column.unit} if labels and column.unit else set()
        kinds = {_CURRENCIES.get(label.lower(), label.lower()) for label in labels}
        if column.dimension in ("resource", "output") and len(kinds) > 1:
            self.faults.add(table.place(None, column.name), f"it mixes {some(sorted(labels))}.")
        return units

    def _percentages(
        self, table: Table, column: Column, cells: list[str], rows: Collection[int]
    ) -> list[str]:
        bare = {row: cell for row, cell in enumerate(cells) if PLAIN.fullmatch(cell)}
        for row in rows:
            if row in bare and column.quantity == "reliability":
                if 0 < float(bare[row].replace(",", ".")) <= 1:
                    self.faults.add(
                        table.place(row, column.name),
                        f"{bare[row]!r} could be a percentage, as the heading says, or a fraction. "
                        "Write its % in the cell, or take the % out of the heading.",
                    )
            elif row not in bare and cells[row] and not cells[row].endswith("%"):
                self._not_plain(table, column, row, cells[row])
        return [f"{cell}%" if row in bare else cell for row, cell in enumerate(cells)]

    def _not_plain(self, table: Table, column: Column, row: int, cell: str) -> None:
        cause = f"{cell[:60]!r} must be a plain number, since its unit scales it."
        self.faults.add(table.place(row, column.name), cause)

    def _split(self, cell: str, column: Column) -> tuple[str, str]:
        """A cell's number and its unit, or the cell and nothing."""
        if isinstance(cell, Exact):
            return cell, cell.unit
        if len(cell) < _LONGEST and not PLAIN.fullmatch(cell):
            is_timed = column.dimension in ("time", "rate")
            if match := (_WITH_ANY if is_timed else _WITH_UNIT).fullmatch(cell):
                words = re.findall(r"[^\W\d][\w.]*", match[2])
                if not any(word in self.parameters for word in words):
                    is_unit = not is_timed or time_or_rate(match[2], self.model_unit)
                    return (match[1], match[2]) if is_unit else (cell, "")
            elif match := _WITH_CURRENCY.fullmatch(cell):
                return match[2], match[1]
        return cell, ""
