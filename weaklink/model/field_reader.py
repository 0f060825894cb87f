"""Reads the fields of one component or common cause, and checks each as it is read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from functools import cached_property
from itertools import islice, pairwise

from weaklink.errors import suggestion
from weaklink.model.draft import Draft, Subject
from weaklink.model.fields import ANY, FIELD, LISTS, NOTE_FIELDS, TABLES, Range
from weaklink.model.formula import Formula
from weaklink.model.life_kinds import KIND_FIELDS
from weaklink.model.parameters import Parameters

_MAX_COMPARED, _MAX_LISTED = 20, 10


class FieldReader:
    def __init__(
        self,
        kind: str,
        name: str,
        given: Mapping[str, str],
        draft: Draft,
        parameters: Parameters,
        known: Collection[str] = (),
    ) -> None:
        self.known = known
        self.name, self.given, self.draft, self._parameters = name, given, draft, parameters
        self.subject: Subject = (kind, name)
        self.title = f"{kind} {name!r}"
        self.checked: dict[str, str] = {}  # with numbers and formulas spelt one way
        self.unread = dict.fromkeys(given)
        self.is_sound = True
        self.written: Mapping[str, str] = {}  # the whole path of each field that a choice gives
        self._skipped: list[str] = []
        self._outer: set[str] = set()  # the paths that have others under them
        for path in given:
            while "." in path and (path := path.rpartition(".")[0]) not in self._outer:
                self._outer.add(path)

    def _at(self, path: str) -> Subject:
        return (*self.subject, self.written.get(path, path))

    def fault(self, path: str, sentence: str) -> None:
        self.is_sound = False
        self.draft.fault(self._at(path), sentence)

    def refuse(self, cause: str, path: str = "") -> None:
        self.fault(path, f"{self.title} {cause}.")

    def warn(self, cause: str, path: str = "") -> None:
        self.draft.warn(self._at(path), f"{self.title} {cause}.")

    def label(self, path: str) -> str:
        return f"the {path} of {self.title}"

    def text(self, path: str, spelling: Callable[[str], str] = str) -> str:
        self.unread.pop(path, None)
        if text := spelling(self.given.get(path, "")):
            self.checked[path] = text
        return text

    def word(self, path: str, known: Collection[str], default: str = "") -> str:
        """One of the known words, in any case; nothing after a fault."""
        word = self.text(path, str.lower) or default
        if word and word not in known:
            hint = self.draft.faults.suggestion(word, known) or f" Use one of {', '.join(known)}."
            shown = f"{path} {self.given[path]!r}"
            self.fault(path, f"{self.title} has {shown}, which is not supported.{hint}")
            return ""
        return word

    def number(self, path: str, allowed: Range | None = None) -> Decimal | None:
        """The field's value; None if it is not given, or after a fault.

        It must be within `allowed`, which is by default its range in the table of fields.
        """
        if path not in self.given:
            return None
        allowed = allowed or FIELD[path.rstrip(".0123456789").rpartition(".")[2]].range or ANY
        self.unread.pop(path, None)
        label = self.label(path)
        number = self._parameters.number(self.given[path], self._at(path), label)
        if number is None:
            self.is_sound = False
        elif not allowed.holds(number.value):
            self.fault(path, f"{label} is {number}; it must be {allowed.wording}.")
        else:
            self.checked[path] = number.text
            return number.value
        return None

    def formula(self, path: str) -> Formula | None:
        self.unread.pop(path, None)
        formula = self._parameters.in_time(self.given[path], self._at(path), self.label(path))
        if formula is None:
            self.is_sound = False
        else:
            self.checked[path] = formula.text
        return formula

    def has(self, path: str) -> bool:
        return path in self.given or path in self._outer

    def items(self, path: str) -> list[str]:
        """The paths of a list's items; none if there is no such list."""
        if path in self.given:
            self.unread.pop(path, None)
            self.fault(
                path,
                f"{self.label(path)} must be a list of at least one item. With --set, name "
                f"one item, as in {self.name}.{path}.1.",
            )
        items: list[str] = []
        while self.has(f"{path}.{len(items) + 1}"):
            items.append(f"{path}.{len(items) + 1}")
        return items

    def numbers(self, path: str, allowed: Range | None = None) -> list[Decimal]:
        return [self.number(item, allowed) or Decimal() for item in self.items(path)]

    def has_misspelt(self, *fields: str) -> bool:
        """Is there an unknown field much like one of these? It is sure to be reported."""
        unknown = (path for path in islice(self.unread, _MAX_COMPARED) if "." not in path)
        return any(suggestion(path, fields, 0.74) for path in unknown if path not in self.known)

    def skip(self, prefix: str) -> None:
        """After a fault that makes the fields under a path meaningless."""
        self._skipped += [path for path in self.unread if path.startswith(prefix)]
        self.unread = {path: None for path in self.unread if not path.startswith(prefix)}

    def refuse_unread(self, known: Collection[str]) -> None:
        misspelt = [path for path in self._skipped if "." not in path and path not in known]
        for path in (*misspelt, *self.unread):
            field = path if ":" in path else path.rpartition(".")[2]
            if path[:1].isdigit() or (field[:1].isdigit() and not path.startswith(LISTS)):
                cause = f"has a stray {path!r}. Write numbers with no comma: 0.99, or 1200."
            elif field in known or path.partition(".")[0] in LISTS + TABLES:
                cause = f"has the field {path!r}, which does not go with its other fields."
            else:
                meant = (
                    x for x in known if x in FIELD and field.lower() in FIELD[x].aliases.split()
                )
                hint = next((f" Did you mean {name!r}?" for name in meant), "")
                hint = (
                    hint or self._cut_at_comma(path) or self.draft.faults.suggestion(field, known)
                )
                hint = hint or self._field_hint(known)
                cause = f"has the field {path!r}, which is not supported.{hint}"
            self.fault(path, f"{self.title} {cause}")

    def _field_hint(self, known: Collection[str]) -> str:
        """All the fields if they are few, and otherwise those of the component's own life."""
        if len(known) < _MAX_LISTED:
            return f" The fields are {', '.join(known)}."
        life = self.given.get("life", "").lower()
        own = (
            f" 'life: {life}' takes {', '.join(KIND_FIELDS[life])}."
            if life and life in KIND_FIELDS
            else ""
        )
        return f"{own} Put any text in 'description'; `weaklink schema` lists every field."

    def _cut_at_comma(self, path: str) -> str:
        before = "" if self.given[path] else self._before.get(path, "")
        if "(" in self.given.get(before, ""):
            return " Inside {...}, a formula with a comma needs quotes."
        is_text = before.endswith(NOTE_FIELDS)
        return " Inside {...}, a text with a comma needs quotes." if is_text else ""

    @cached_property
    def _before(self) -> dict[str, str]:
        return {path: before for before, path in pairwise(self.given)}
