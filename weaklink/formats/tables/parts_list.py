"""Parts lists: tables with a row for each component, which supply or override its fields."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Sequence

from weaklink.errors import some, suggestion
from weaklink.formats.tables.field_columns import Column, Quantities
from weaklink.formats.tables.parts_columns import field_columns, is_another_header, name_column
from weaklink.formats.tables.table import Table
from weaklink.model.choices import in_force
from weaklink.model.draft import Draft
from weaklink.model.groups import may_name_a_member
from weaklink.model.life_kinds import KIND_FIELDS
from weaklink.model.overrides import set_fields

_MISSING = ("nan", "na", "n/a", "null", "none", "-", "–", "—")
_MAX_COMPARISONS = 100_000


def apply_parts(draft: Draft, tables: Sequence[Table]) -> None:
    """Each list in turn, so that a later one overrides an earlier one."""
    draft.faults.raise_any(draft.warnings)
    known = _known_names(draft)
    lists = [_List(table, draft, known) for table in tables]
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
        one.apply(known, quantities)
    if quantities.stated_at:
        draft.warnings.append(
            f"{quantities.stated_at}: the model has no time_unit, so all its times, and the "
            f"mission time, are taken to be in {quantities.time!r} like this."
        )
    draft.faults.raise_any(draft.warnings)


def _known_names(draft: Draft) -> dict[str, str]:
    """Each name that a row may have, with the component that it means."""
    gates = {gate.name for gate in draft.gates}
    names = [
        s for gate in draft.gates for s in gate.inputs if isinstance(s, str) and s not in gates
    ]
    for fields in (*draft.components.values(), *draft.common_causes.values()):
        names += [text for path, text in fields.items() if may_name_a_member(path)]
    labelled = {}
    if graph := draft.graph:
        names += [*graph.vertices, *(name for link in graph.links for name in link if name)]
        counts = Counter(graph.vertices.values())
        labelled = {text: key for key, text in graph.vertices.items() if text and counts[text] == 1}
    return labelled | {name: name for name in (*names, *draft.components)}


def _spelling(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class _List:
    def __init__(self, table: Table, draft: Draft, known: dict[str, str]) -> None:
        self.table, self.draft = table, draft
        self.key = name_column(table, known, draft)
        self.names = table.texts(self.key)
        self.columns = field_columns(table, self.key, draft)
        self.assumed: list[int] = []  # the rows that were given an exponential life

    def members(self) -> list[tuple[str, str]]:
        """Each group with each name that its row gives it."""
        return [
            (group, member)
            for column in self.columns
            if may_name_a_member(column.field)
            for group, member in zip(self.names, self.table.cells(column.name), strict=True)
            if member
        ]

    def apply(self, known: dict[str, str], quantities: Quantities) -> None:
        table, draft = self.table, self.draft
        rows = self._rows_in_use(known)
        missing = [word for word in _MISSING if word not in map(str.lower, draft.parameters)]
        before = len(draft.faults.messages)
        quantities.check_apart(table, self.columns, [self.key])
        cells = [quantities.read(table, column, rows, missing) for column in self.columns]
        if len(draft.faults.messages) > before:
            return
        seen: dict[str, tuple[int, list[str]]] = {}
        twice = []
        for row, name in rows.items():
            texts = [own[row] for own in cells]
            first, same = seen.setdefault(name, (row, texts))
            if same != texts:
                cause = f"{name!r} has a row already, on line {table.rows[first].line}"
                draft.faults.add(table.place(row), f"{cause}, with other values. Keep one.")
            elif first != row:
                twice.append(row)
            elif any(texts):
                pairs = zip(self.columns, texts, strict=True)
                self._apply_row(row, name, {column: text for column, text in pairs if text})
        self._warn_of_placeholders(rows, cells)
        if twice:
            names = some(dict.fromkeys(rows[row] for row in twice))
            draft.warnings.append(
                f"{table.place(twice[0])}: a row that is repeated counts once: {names}. "
                "For several units, use 'copies'."
            )
        if self.assumed:
            draft.warnings.append(
                f"{table.place(self.assumed[0])}: with no 'life' given, the failure rate is taken "
                f"as constant (life: exponential) for {some(rows[row] for row in self.assumed)}."
            )

    def _warn_of_placeholders(self, rows: dict[int, str], cells: list[list[str]]) -> None:
        """A 'NaN' or an 'n/a' may have been meant to replace the value that stays in force."""
        for column, read in zip(self.columns, cells, strict=True):
            written = self.table.cells(column.name)
            blank = (row for row in rows if written[row] and not read[row])
            if kept := [r for r in blank if column.field in self.draft.components.get(rows[r], ())]:
                self.draft.warnings.append(
                    f"{self.table.place(kept[0], column.name)}: {written[kept[0]]!r} is no value, "
                    f"so the {column.field} stays as it was for {some(rows[r] for r in kept)}."
                )

    def _rows_in_use(self, known: dict[str, str]) -> dict[int, str]:
        """The component of each row that has one. The other rows are reported."""
        table, draft = self.table, self.draft
        rows = {row: known[name] for row, name in enumerate(self.names) if name in known}
        if not table.rows:
            draft.faults.add(table.place(), "there are no rows under the header.")
        if len(rows) == len(table.rows):
            return rows
        listed = set(rows.values())
        unlisted = {_spelling(name): name for name, own in known.items() if own not in listed}
        values = [table.cells(column.name) for column in self.columns]
        unused = []
        for row, name in enumerate(self.names):
            if row in rows or not any(own[row] for own in values):  # as a subheading has none
                continue
            near = unlisted.get(_spelling(name), "")
            if is_another_header(table, row):
                cause = "this is a second header, and its rows would be read under the first."
                draft.faults.add(table.place(row), f"{cause} Give each table a file or a sheet.")
            elif not name:
                draft.faults.add(table.place(row, self.key), "the row has values but no name.")
            elif near and _as_composed(near) == _as_composed(name):
                rows[row] = known[near]
            elif near:
                cause = f"{name!r} is spelt {near!r} in the model. Spell them alike."
                draft.faults.add(table.place(row, self.key), cause)
            else:
                unused.append(row)
        if unused:
            names = list(dict.fromkeys(self.names[row] for row in unused))
            hints = (
                f" For {name!r}:{hint.replace('Did', 'did', 1)}"
                for name in names[: _MAX_COMPARISONS // max(1, len(unlisted))][:1000]
                if (hint := suggestion(name[:100], unlisted.values(), 0.75))
            )
            draft.warnings.append(
                f"{table.place(unused[0])}: the model has no component {some(names)}, so "
                f"{'their rows were' if unused[1:] else 'its row was'} not used.{next(hints, '')}"
            )
        return dict(sorted(rows.items()))

    def _apply_row(self, row: int, name: str, given: dict[Column, str]) -> None:
        table, draft = self.table, self.draft
        fields = {column.field: text for column, text in given.items()}
        places = {column.field: table.place(row, column.name) for column in given}
        is_fixed = not fields.keys().isdisjoint(KIND_FIELDS[""])
        if is_fixed and fields.get("life", "").lower() == "fixed":
            del fields["life"]
        for column in given if not is_fixed else ():
            if column.field in ("rate", "mean") and not self._settle_life(
                row, name, column, fields
            ):
                return
        set_fields(draft, name, fields, places, table.place(row))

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
                self.assumed.append(row)
            return True
        self.draft.faults.add(
            self.table.place(row, column.name),
            f"{name!r} {cause}. To replace it, give 'exponential' in a column 'life'.",
        )
        return False


def _as_composed(name: str) -> str:
    """Accents and spaces that look the same are the same."""
    return unicodedata.normalize("NFC", name).replace("\u00a0", " ")
