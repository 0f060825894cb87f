"""What each box of a diagram says."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from weaklink.model.demand import supplying
from weaklink.model.design import Gate, Model, Structure
from weaklink.model.parameters import Parameters
from weaklink.views.diagrams.cards import WEAK, Card
from weaklink.views.diagrams.marks import REMOVED, WITHIN, Marks
from weaklink.views.diagrams.outline import Item, Outliner
from weaklink.views.numbers import count, short_probability

if TYPE_CHECKING:
    from weaklink.lives.base import Chance
    from weaklink.views.diagrams.numbers import PictureNumbers, Weakness

_MAX_DETAILS = 2
_MAX_NAMED = 4


class Labels:
    """`numbers` and `earlier` are those of the model and of the one that `marks` looks back to."""

    def __init__(
        self,
        model: Model,
        numbers: PictureNumbers | None,
        weakest: Sequence[Weakness] = (),
        marks: Marks | None = None,
        earlier: PictureNumbers | None = None,
    ) -> None:
        self.model, self.numbers, self.weakest = model, numbers, weakest
        self.marks, self.earlier = marks, earlier
        structure = model.structure
        self.is_tree = isinstance(structure, Structure) and not structure.describes_success
        self._supplying = supplying(model)
        self._crews = {part: name for name, crew in model.crews.items() for part in crew.ranks}
        self._causes = {
            part: name
            for name, cause in model.common_causes.items()
            for part in cause.units.values()
        }

    @cached_property
    def outliner(self) -> Outliner:
        wanted: set[str | int] = {name for weak in self.weakest for name in weak.components}
        if marks := self.marks:
            wanted |= marks.marks.keys() | {gate for gate, _ in marks.joined}
            wanted |= {gate for gate, lost in marks.lost.items() if lost}
        assert isinstance(self.model.structure, Structure)
        return Outliner(self.model.source, self.model.structure, wanted, marks)

    @cached_property
    def _names(self) -> set[str | None]:
        structure = self.model.structure
        gates = (
            [structure.gates[i] for i in structure.under_top]
            if isinstance(structure, Structure)
            else []
        )
        return {*self.model.parts, *(gate.name for gate in gates)}

    @cached_property
    def _ranks(self) -> Mapping[str | int, set[int]]:
        """Of the weakest components, at each and at the gates above."""
        ranks: dict[str | int, set[int]] = defaultdict(set)
        for weak in self.weakest:
            for name in weak.components:
                ranks[name].add(weak.rank)
        if isinstance(structure := self.model.structure, Structure):
            for index in structure.under_top:
                ranks[index].update(*(ranks[source] for source in structure.gates[index].inputs))
        return ranks

    def gate(self, item: Item) -> Gate | None:
        model = self.marks.before if self.marks and item.mark == REMOVED else self.model
        if isinstance(item.source, int) and isinstance(model.structure, Structure):
            return model.structure.gates[item.source]
        return None

    def card(self, item: Item) -> Card:
        source, gate = item.source, self.gate(item)
        if source is None:
            return Card(notes=(f"and {item.left_out:,} more",))
        if item.mark == REMOVED:
            name = gate.name or "" if gate else str(source)
            notes: tuple[str, ...] = (self._summary(gate, item),) if gate else ()
            return Card(name, notes + ("used elsewhere",) * (name in self._names), mark=REMOVED)
        mark, details = item.mark, []
        if self.marks:
            mark, details = self.marks.marks.get(source, mark), self.marks.details.get(source, [])
        if len(details) > _MAX_DETAILS:
            details = [*details[: _MAX_DETAILS - 1], f"and {len(details) - _MAX_DETAILS + 1} more"]
        ranks = tuple(sorted(self._ranks.get(source, ())))
        if gate is None:
            notes = (*self._component_notes(str(source)), *details)
            copies = self.model.components[str(source)].units > 1
            values = self.values(source)
            return Card(str(source), notes, values, WEAK if ranks else mark, ranks, copies)
        notes = (*filter(None, [gate.description]), *details)
        if gate.demand:
            notes = (f"demand {self.demand(gate)}", *notes)
        is_hidden = bool(gate.inputs) and source not in self.outliner.sheets
        if is_hidden and self.marks and source in self.outliner.leads:
            mark = mark or WITHIN
        if gate.inputs and not item.inputs and (is_hidden or not gate.name):
            notes += (self._summary(gate, item),)
        return Card(gate.name or "", notes, self.values(source), mark, ranks if is_hidden else ())

    def demand(self, block: Gate) -> str:
        """A demand block's demand; nothing for one that is no longer in the model."""
        value = Parameters.of(self.model).values.get(block.demand)
        return "" if value is None else f"{float(value):.12g}"

    def unit_cards(self, item: Item) -> list[Card]:
        """A card for each copy of a component."""
        name, whole = str(item.source), self.card(item)
        shared = set(self._shared_notes(name))
        notes = tuple(note for note in whole.notes if note not in shared)
        return [
            whole._replace(
                name=unit,
                notes=() if later else notes,
                values=self.written(self.numbers.unit(unit)) if self.numbers else (),
                copies=False,
            )
            for later, unit in enumerate(self.model.components[name].unit_names(name))
        ]

    def values(self, source: str | int) -> tuple[str, ...]:
        if self.numbers is None:
            return ()
        twin = self.marks.earlier.get(source) if self.marks else None
        was = self.earlier.chances.get(twin) if self.earlier and twin is not None else None
        return self.written(self.numbers.chances.get(source), was)

    def written(self, now: Chance | None, was: Chance | None = None) -> tuple[str, ...]:
        if now is None:
            return ()
        letter, order = ("Q", 1) if self.is_tree else ("R", -1)
        new, old = (short_probability(*chance[::order]) for chance in (now, was or now))
        return (f"{letter} = {new}", *[f"was {old}"] * (old != new))

    def _component_notes(self, name: str) -> Iterator[str]:
        part = self.model.components[name]
        if description := part.fields.get("description"):
            yield description
        if name in self._supplying:
            yield f"capacity {float(part.amounts['capacity']):.12g}"
        yield from self._shared_notes(name)
        if members := [m for m in part.members if m != part.fields.get("switch")]:
            is_standby = any(field.startswith("standby") for field in part.fields)
            yield f"{'standby' if is_standby else 'sharing a load'}: {', '.join(members)}"
        if name in self._causes:
            yield f"common cause: {self._causes[name]}"
        if crew := self._crews.get(name):
            yield f"crew: {crew}"

    def _shared_notes(self, name: str) -> Iterator[str]:
        part = self.model.components[name]
        if part.units > 1 and self.is_tree:
            yield f"{part.units - part.need + 1:,} of {part.units:,} fail"
        elif part.need > 1 or (part.units > 1 and name not in self._supplying):
            yield f"{part.need:,} of {part.units:,} needed"
        elif part.units > 1:
            yield f"each of {part.units:,}"

    def _summary(self, gate: Gate, item: Item) -> str:
        operator = {"at_least": f"at least {gate.threshold}", "same": "one"}.get(
            gate.operator, gate.operator.upper() if self.is_tree else gate.operator
        )
        names = [source for source in gate.inputs if isinstance(source, str)]
        if len(names) == len(gate.inputs) <= _MAX_NAMED and item.mark == REMOVED:
            return f"{operator} of {', '.join(names)}" if names else operator
        return f"{operator} of {count(len(gate.inputs), 'input')}"
