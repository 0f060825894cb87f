"""The way from some failed units to the top: the components and gates whose state they change."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from weaklink.model.design import Gate, Model, Structure
from weaklink.model.gates import DYNAMIC

Source = str | int  # a component's name, or a gate's position


class _Truth:
    """The algebra of events that are known to have occurred or not."""

    def all_of(self, inputs: Sequence[bool]) -> bool:
        return all(inputs)

    def any_of(self, inputs: Sequence[bool]) -> bool:
        return any(inputs)

    def odd_of(self, inputs: Sequence[bool]) -> bool:
        return sum(inputs) % 2 == 1

    def at_least(self, threshold: int, inputs: Sequence[bool]) -> bool:
        return sum(inputs) >= threshold

    def negated(self, event: bool) -> bool:
        return not event


class Ways:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._tree = model.structure if isinstance(model.structure, Structure) else None
        self._shared = {
            event: {unit: cause.units[unit] for unit in units}
            for name, cause in model.common_causes.items()
            for event, units in cause.shared_events(name)
        }

    def units_of(self, event: str) -> dict[str, str]:
        """The units that an event of a cut set fails, each with its component."""
        if event in self._shared:
            return self._shared[event]
        unit = event if event in self._model.components else event.partition(" with ")[0]
        owners = (name for name in (unit, unit.rpartition("#")[0]) if name in self._model.parts)
        return {unit: owner} if (owner := next(owners, None)) else {}

    def of(self, events: Iterable[str]) -> dict[str, list[Source]]:
        """`members` are the components that the events strike, and `lit` all that they change."""
        units = {unit: part for event in events for unit, part in self.units_of(event).items()}
        struck, parts = Counter(units.values()), self._model.components
        failed: set[Source] = {x for x, n in struck.items() if n > parts[x].units - parts[x].need}
        changed = self._changed(failed, struck)
        while self._model.is_dynamic and (
            more := self._changed(changed | self._dependents(changed), struck) - changed
        ):
            changed |= more
        return {
            "members": list(struck),
            "lit": sorted(changed & self._drawn | set(struck), key=repr),
        }

    @cached_property
    def _drawn(self) -> set[Source]:
        return {*self._model.parts, *(self._tree.under_top if self._tree else ())}

    def _changed(self, failed: set[Source], struck: Collection[str]) -> set[Source]:
        """Under a NOT, a gate changes by ceasing to occur."""
        changed, sound = set(failed), self._sound
        for index, gate in enumerate(self._tree.gates if self._tree else ()):
            if gate.demand:  # the capacities are not added up: any loss counts
                if any(source in changed or source in struck for source in gate.inputs):
                    changed.add(index)
            elif gate.operator == "spare":
                lost = (x in changed or self._is_taken(x, gate, changed) for x in gate.inputs[1:])
                if gate.inputs[0] in changed and all(lost):
                    changed.add(index)
            elif not changed.isdisjoint(gate.inputs):
                inputs = [(source in sound) != (source in changed) for source in gate.inputs]
                if self._occurs(index, inputs) != (index in sound):
                    changed.add(index)
        return changed

    @cached_property
    def _sound(self) -> set[Source]:
        """The gates that occur when nothing has failed."""
        found: set[Source] = set()
        for index, gate in enumerate(self._tree.gates if self._tree else ()):
            if not gate.demand and self._occurs(index, [x in found for x in gate.inputs]):
                found.add(index)
        return found

    def _occurs(self, index: int, inputs: list[bool]) -> bool:
        """A dynamic gate is taken as its cut sets take it, with the failures in the right order."""
        assert self._tree
        gate = self._tree.gates[index]
        if gate.operator in DYNAMIC:
            return inputs[0] if gate.operator == "por" else all(inputs)
        return self._tree.failure_of(gate, inputs, _Truth())

    def _is_taken(self, spare: Source, user: Gate, changed: set[Source]) -> bool:
        """Whether another spare gate may be using it."""
        assert self._tree
        rivals = (x for x in self._tree.gates if x.operator == "spare" and x is not user)
        return any(
            spare in x.inputs and (x.inputs[0] == spare or x.inputs[0] in changed) for x in rivals
        )

    def _dependents(self, changed: set[Source]) -> set[Source]:
        if not (self._tree and self._model.constraints):
            return set()
        names = {self._tree.gates[x].name if isinstance(x, int) else x for x in changed}
        rules = (own for own in self._model.constraints.values() if own.kind == "dependency")
        return {member for own in rules if own.names[0] in names for member in own.members}
