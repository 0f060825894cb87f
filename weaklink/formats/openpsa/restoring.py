"""Restores what an export kept in attributes.

A note never overrides the standard elements. One that bears on a probability is taken only if
writing it again would give the very expression that the file has, so an edit is what is read.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

from weaklink.formats.openpsa.definitions import MISSION_TIME, Definition, Definitions, label_of
from weaklink.formats.openpsa.formulas import Formulas
from weaklink.formats.openpsa.laws import UNIT_FIELDS, law
from weaklink.formats.openpsa.notes import MARK, label, notes_in, notes_of, stands_for
from weaklink.formats.openpsa.terms import Term, UnwritableError
from weaklink.formats.syntax.xml_syntax import Element
from weaklink.model.choices import in_force
from weaklink.model.draft import Draft
from weaklink.model.formula import plain_number


class Notes:
    """Restores the names and the time at once. The rest waits until the standard part is read."""

    def __init__(self, roots: Sequence[Element], definitions: Definitions, draft: Draft) -> None:
        self.definitions, self.draft = definitions, draft
        tables = definitions.events, definitions.parameters, definitions.groups
        self._notes = {d.element: notes_of(d.element) for table in tables for d in table.values()}
        for name, group in definitions.groups.items():
            self._hand_down(group, definitions.members[name])
        definitions.rename({k: name for table in tables for k, name in self._names(table).items()})
        self._restore_model(roots)
        self.events = {found.name: found for found in definitions.events.values()}
        self.grouped = {name for members in definitions.members.values() for name in members}
        self.formulas = Formulas({})

    def of(self, definition: Definition) -> dict[str, str]:
        return self._notes[definition.element]

    def _hand_down(self, group: Definition, members: list[str]) -> None:
        own, elements = self.of(group), {m: self.definitions.events[m].element for m in members}
        for key in [key for key in own if key.startswith("member.")]:
            member, _, path = key.removeprefix("member.").partition(".")
            text = own.pop(key)
            if member in elements:
                self._notes[elements[member]][path] = text

    def _names(self, table: Mapping[str, Definition]) -> dict[Element, str]:
        names, taken = {}, set(table)
        for written, definition in table.items():
            name = self.of(definition).pop("name", "")
            is_unspeakable = definition.kind == "parameter" and "`" in name  # in a formula
            if name not in taken and stands_for(written, name) and not is_unspeakable:
                names[definition.element] = name
                taken.add(name)
        return names

    def _restore_model(self, roots: Sequence[Element]) -> None:
        draft, own = self.draft, notes_of(roots[0])
        if stands_for(roots[0].attributes.get("name", ""), own.get("name", "")):
            draft.name = own["name"]
        draft.description = described(own, draft.description)
        if top := self.definitions.events.get(own.get("top", "")):
            draft.top = top.name
        blocks = (child for root in roots for child in root.children if child.tag == "attributes")
        marked = [(block, notes) for block in blocks if MARK in (notes := notes_in(block))]
        for block, notes in marked:
            unit = notes.get("time_unit", "")
            draft.requirements += filter(None, notes.get("requirements", "").split("; "))
            if block is marked[0][0]:
                draft.time_unit, draft.mission_time = unit, notes.get("mission_time")
                draft.places["mission_time",] = block.place
            elif unit != draft.time_unit:
                cause = (
                    f"the time unit is {unit!r}, but {draft.time_unit!r} at {marked[0][0].place}"
                )
                draft.faults.add(block.place, f"{cause}. Units are never converted.")

    def restore_fields(self) -> dict[str, dict[str, str]]:
        """Gives all the noted fields of each event that its notes still describe."""
        draft = self.draft
        for place, gate in enumerate(draft.gates):
            if gate.name is not None:
                description = described(self.of(self.events[gate.name]), gate.description)
                draft.gates[place] = gate._replace(description=description)
        self._restore_parameters()
        whole = {}
        for name in draft.components:
            event = self.events[name]
            noted = self.noted_fields(event)
            kept = {path: text for path, text in in_force(noted).items() if path in UNIT_FIELDS}
            draft.components[name] |= kept | {"description": noted["description"]}
            if (chance := self.chance(noted)) and self.says(event.body, [chance], event):
                whole[name] = noted
        return whole

    def _restore_parameters(self) -> None:
        texts = self.draft.parameters
        self.formulas = Formulas(texts)
        for owner in self.definitions.parameters.values():
            if owner.name in texts and (text := self.of(owner).get("formula")):
                with suppress(UnwritableError):
                    if self.says(owner.body, [self.formulas.of(text)], owner):
                        texts[owner.name] = text
        self.formulas = Formulas(texts)

    def noted_fields(self, event: Definition) -> dict[str, str]:
        notes = self.of(event)
        fields = {path: text for path, text in notes.items() if path.partition(".")[0] != "cause"}
        if event.name in self.grouped:  # which has no label
            return {"description": ""} | fields
        return fields | {"description": described(notes, label_of(event.element))}

    def chance(self, fields: Mapping[str, str]) -> Term | None:
        try:
            return law(in_force(fields), self.formulas)
        except UnwritableError:
            return None

    def says(self, elements: Sequence[Element], terms: Sequence[Term], owner: Definition) -> bool:
        """Are the file's expressions these?"""
        return len(elements) == len(terms) and all(
            self._is(element, term, owner) for element, term in zip(elements, terms, strict=True)
        )

    def _is(self, element: Element, term: Term, owner: Definition) -> bool:
        if term.tag == "float":
            value = element.tag in ("float", "int") and plain_number(element.attributes["value"])
            return bool(value and value.text == term.text)
        if term.tag == element.tag == "parameter":
            found = self.definitions.find(element, owner, ("parameter",))
            return found is not None and found.name == term.text
        is_alike = element.tag in (MISSION_TIME if term.tag in MISSION_TIME else (term.tag,))
        return is_alike and self.says(element.children, term.children, owner)


def described(notes: Mapping[str, str], shown: str) -> str:
    """The noted description, unless the label has been changed."""
    noted = notes.get("description")
    return noted if noted is not None and label(noted) == shown else shown
