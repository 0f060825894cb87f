"""Parts lists: tables with a row for each component, which supply or override its fields."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from weaklink.errors import some
from weaklink.formats.tables.field_columns import QUANTITY, Column, Quantities
from weaklink.formats.tables.parts_columns import designators, field_columns, name_column
from weaklink.formats.tables.parts_rows import known_names, part_numbers, rows_in_use
from weaklink.formats.tables.table import Table
from weaklink.model.choices import in_force
from weaklink.model.draft import Draft
from weaklink.model.fields import MAX_COPIES
from weaklink.model.formula import number_in
from weaklink.model.groups import may_name_a_member
from weaklink.model.life_kinds import KIND_FIELDS
from weaklink.model.overrides import set_fields
from weaklink.model.parameters import Parameters

_LIVES = ("life", "rate", "mean", *KIND_FIELDS[""])
_MISSING = ("nan", "na", "n/a", "null", "none", "-", "–", "—")


def apply_parts(draft: Draft, tables: Sequence[Table]) -> None:
    """Each list in turn, so that a later one overrides an earlier one."""
    draft.faults.raise_any(draft.warnings)
    known, parts, lists = known_names(draft), set(part_numbers(draft)), []
    for table in tables:
        lists.append(PartsList(table, draft, name_column(table, known, parts, draft)))
        parts.update(*(table.cells(own.name) for own in lists[-1].columns if own.field == "part"))
    draft.faults.raise_any(draft.warnings)
    members: dict[str, list[str]] = {}
    for one in lists:
        for group, member in one.members():
            members.setdefault(group, []).append(member)
    groups = [name for name in members if name in known]
    for group in groups:  # grows as members are met
        new = [name for name in members.get(group, ()) if name not in known]
        known.update(zip(new, new, strict=True))
        groups += new
    quantities = Quantities(draft.time_unit, draft.faults, draft.parameters)
    for one in lists:
        one.apply(rows_in_use(one.table, one.key, one.columns, known, draft), quantities)
    if quantities.only_unit:
        draft.time_unit = quantities.only_unit
        draft.warnings.append(
            f"{quantities.stated_at}: the model has no time_unit, so all its times, and the "
            f"mission time, are taken to be in {quantities.time!r} like this."
        )
    draft.faults.raise_any(draft.warnings)


class PartsList:
    """One table, applied to a draft. `key` is the column that names its rows."""

    def __init__(self, table: Table, draft: Draft, key: str, *, is_model: bool = False) -> None:
        self.table, self.draft, self.key, self.is_model = table, draft, key, is_model
        self.names = table.texts(key) if is_model else table.cells(key)
        self.columns = field_columns(table, key, draft, is_model=is_model)
        self.counted = next((own for own in self.columns if own.field == QUANTITY), None)
        self.listed: list[int] = []  # for a parts count, how many parts each row names
        self.notes: dict[str, tuple[str, list[str]]] = {}  # by sentence, its place and its names

    def members(self) -> list[tuple[str, str]]:
        """Each group with each name that its row gives it."""
        return [
            (group, member)
            for column in self.columns
            if may_name_a_member(column.field)
            for group, member in zip(self.names, self.table.cells(column.name), strict=True)
            if member
        ]

    def apply(self, rows: dict[int, list[str]], quantities: Quantities) -> None:
        """`rows` has the components of each row that is in use."""
        table, draft = self.table, self.draft
        missing = [word for word in _MISSING if word not in map(str.lower, draft.parameters)]
        before = len(draft.faults.messages)
        quantities.check_apart(table, self.columns, [self.key])
        cells = [quantities.read(table, column, rows, missing) for column in self.columns]
        if len(draft.faults.messages) > before:
            return
        seen: dict[str, tuple[int, dict[Column, str]]] = {}
        for row, names in rows.items():
            given = {c: own[row] for c, own in zip(self.columns, cells, strict=True) if own[row]}
            for name in names:
                first, same = seen.setdefault(name, (row, given))
                if first == row:
                    self._apply_row(row, name, given, names)
                elif same != given or self.counted in given:
                    cause = f"{name!r} has a row already, on line {table.rows[first].line}"
                    other = ", with other values" if same != given else ""
                    draft.faults.add(table.place(row), f"{cause}{other}. Keep one.")
                else:
                    repeated = (
                        "a row that is repeated counts once: {}. For several units, use 'copies'."
                    )
                    self._note(repeated, table.place(row), name)
        self._warn_of_placeholders(rows, cells)
        for sentence, (place, names) in self.notes.items():
            draft.warnings.append(f"{place}: {sentence.replace('{}', some(dict.fromkeys(names)))}")

    def _note(self, sentence: str, place: str, name: str) -> None:
        """Add a component to a warning, which has {} where the names go."""
        self.notes.setdefault(sentence, (place, []))[1].append(name)

    def _warn_of_placeholders(self, rows: dict[int, list[str]], cells: list[list[str]]) -> None:
        """A 'NaN' or an 'n/a' may have been meant to replace the value that stays in force."""
        for column, read in zip(self.columns, cells, strict=True):
            written = self.table.cells(column.name)
            for row in (row for row in rows if written[row] and not read[row]):
                for name in rows[row]:
                    if column.field in self.draft.components.get(name, ()):
                        kept = (
                            f"{written[row]!r} is no value, so the {column.field} stays as it was "
                            f"for {{}}."
                        )
                        self._note(kept, self.table.place(row, column.name), name)

    def _apply_row(self, row: int, name: str, given: dict[Column, str], names: list[str]) -> None:
        """Apply it to one of its components."""
        table, draft = self.table, self.draft
        fields = {column.field: text for column, text in given.items()}
        places = {column.field: table.place(row, column.name) for column in given}
        before = in_force(draft.components.get(name, {}))
        others = {*fields, *before.keys() & {"life", "standby.1", "load_sharing.1"}} - {
            "availability"
        }
        if "availability" in fields and not others.isdisjoint(
            (*_LIVES, "standby.1", "load_sharing.1")
        ):
            del fields["availability"]
            self._note(
                "the availability is not read beside a life or a reliability, for {}.",
                places["availability"],
                name,
            )
        if (copies := self._copies(row, name, fields, before, names)) is None:
            return
        fields |= copies
        places |= dict.fromkeys(copies, places.get(QUANTITY, table.place(row)))
        is_fixed = not fields.keys().isdisjoint(KIND_FIELDS[""])
        if is_fixed and fields.get("life", "").lower() == "fixed":
            del fields["life"]
        for column in given if not is_fixed else ():
            if column.field in ("rate", "mean") and not self._settle_life(
                row, name, column, fields
            ):
                return
        if fields or self.is_model:
            set_fields(draft, name, fields, places, table.place(row))

    def _copies(
        self, row: int, name: str, fields: dict[str, str], before: dict[str, str], names: list[str]
    ) -> dict[str, str] | None:
        """The fields that take the place of the row's quantity; None to leave the row out."""
        listed = self.listed[row] if self.listed else 0
        text = fields.pop(QUANTITY, None) or str(listed or "")
        place = self.table.place(row, self.counted.name if self.counted else "")
        if not text and not (self.is_model and self.counted):
            return {}
        count = number_in(text)
        if count is None or count % 1 or not (not self.is_model) <= count <= MAX_COPIES:
            cause = f"the quantity of {name!r} is {repr(text) if text else 'empty'}"
            self.draft.faults.add(
                place, f"{cause}; it must be a whole number from 1 to {MAX_COPIES:,}."
            )
            return None
        if not count:
            self._note("the quantity is 0, so the system does not have {}.", place, name)
            return None
        if len(names) > 1 or (not self.is_model and designators(self.names[row])[1:]):
            return self._check_shared(place, row, name, names, int(count))
        if copies := fields.get("copies") or before.get("copies"):
            number = Parameters(Draft("", "", parameters=self.draft.parameters)).number(
                copies, (), ""
            )
            if not number or number.value != count:
                self._note(
                    "the quantity differs from the 'copies' of {}, which stand.", place, name
                )
            return {}
        is_supplier = "capacity" in fields or ("capacity" in before and self._has_demand)
        has_need = is_supplier or "need" in fields or "need" in before
        return (
            {}
            if count == 1
            else {"copies": str(int(count))} | ({} if has_need else {"need": "all"})
        )

    @cached_property
    def _has_demand(self) -> bool:
        return any(gate.demand for gate in self.draft.gates)

    def _check_shared(
        self, place: str, row: int, name: str, names: list[str], count: int
    ) -> dict[str, str]:
        """The quantity of a row for several components must be the units that they have already."""
        copies = (in_force(self.draft.components.get(own, {})).get("copies", "1") for own in names)
        if name == names[0] and count not in (
            len(designators(self.names[row])),
            sum(number_in(x) or 0 for x in copies),
        ):
            self.draft.faults.add(
                place,
                f"the quantity is {count:,}, and the row is for {some(names)}, which have another "
                "number of units. Give each its 'copies', or give --column ignore=HEADING.",
            )
        return {}

    def _settle_life(self, row: int, name: str, column: Column, fields: dict[str, str]) -> bool:
        """A failure rate or a mean life alone makes an exponential life, where there was none."""
        choice = {"choice": fields["choice"]} if "choice" in fields else {}
        before = in_force(self.draft.components.get(name, {}) | choice)
        life = fields.get("life") or before.get("life", "")
        life, is_own_word = life.lower(), column.word == column.field
        if life == "gamma" and column.field == "rate" and not is_own_word:
            cause = "has a gamma life, whose 'rate' is not a failure rate"
        elif "life" in fields or column.field in KIND_FIELDS.get(life, ()):
            return True
        elif life:
            cause = f"has a {life} life, which takes no {column.field!r}"
        elif column.word == "mean" or any(path.startswith("choices.") for path in fields):
            return True  # it could be the mean of anything, and the model's check asks for a life
        else:
            if fields.keys().isdisjoint(("shape", "std", "repair_rate")):
                fields["life"] = "exponential"
                if not self.is_model:
                    assumed = (
                        "with no 'life' given, the failure rate is taken as constant (life: "
                        "exponential) for {}."
                    )
                    self._note(assumed, self.table.place(row), name)
            return True
        self.draft.faults.add(
            self.table.place(row, column.name),
            f"{name!r} {cause}. To replace it, give 'exponential' in a column 'life'.",
        )
        return False
