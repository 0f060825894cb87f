"""Puts a subsystem's components and gates into a draft, and takes them out again."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import count

from weaklink.errors import InputError, some, suggestion
from weaklink.model.design import Gate, Model, Structure, Use
from weaklink.model.draft import Draft
from weaklink.model.formula import spell_name
from weaklink.model.gates import demand_parameter
from weaklink.model.graph import reachable
from weaklink.model.shapes import pruned
from weaklink.model.subsystems.translation import Translation

SHARED = "shared."
_AS_GATES = {"series": "or", "parallel": "and"}
_AS_BLOCKS = {"or": "series", "and": "parallel", "same": "series"}


def copy_names(name: str, use: Use) -> list[str]:
    copies = int(use.fields.get("copies", 0))
    return [f"{name}#{number}" for number in range(1, copies + 1)] or [name]


def within(name: str) -> re.Pattern[str]:
    """Matches the start of each name that a subsystem brings, in any of its copies."""
    return re.compile(rf"{re.escape(name)}(?:#[0-9]+)?(?:\.|\Z)")


def holders(name: str) -> list[str]:
    """The names that the subsystems around this one would have, if there are any."""
    return [name[: mark.start()] for mark in re.finditer(r"(#[0-9]+)?\.", name)]


class Flattener:
    """Edits a draft that has gates or blocks. A subsystem is a gate or a block with its name.

    The result is a block diagram if every part is one, or if any has a demand; else a fault tree.
    """

    def __init__(self, draft: Draft) -> None:
        self._draft, gates = draft, draft.gates
        self._is_blocks = draft.kind in ("blocks", "paths")
        self._gates = _by_name(gates)
        self._top = gates[draft.top].name or draft.top if isinstance(draft.top, int) else draft.top
        self._places = {
            gates[int(subject[1])].name: draft.places.pop(subject)
            for subject in list(draft.places)
            if subject[:1] == ("gate",)
        }

    def remove(self, name: str) -> None:
        draft, is_inner = self._draft, within(name).match
        demands = [spell_name(own) for own in draft.parameters if is_inner(own)]
        for own in [
            x for x, text in draft.parameters.items() if x.startswith("demand") and text in demands
        ]:
            del draft.parameters[own]
        for named in (
            draft.parameters,
            draft.components,
            draft.common_causes,
            draft.crews,
            draft.uses,
        ):
            for own in [
                own for own in named if is_inner(own) and (own != name or named is draft.uses)
            ]:
                del named[own]
        self._gates = [x._replace(name=None) if is_inner(x.name or "") else x for x in self._gates]

    def insert(self, name: str, use: Use, model: Model, structure: Structure) -> None:
        """`structure` is the model's own, or its network as gates."""
        draft = self._draft
        aside = set(range(len(structure.gates))) - set(structure.under_top)
        if model.constraints or any(structure.gates[index].operator == "spare" for index in aside):
            raise InputError(
                f"{use.label} has dependencies, orders, exclusions or a spare gate outside its "
                "top, "
                "which a subsystem cannot bring. Write them in the design that uses it."
            )
        if not model.has_plain_top:
            raise InputError(
                f"{use.label} has no one top event, or has phases or substitutions, so it cannot "
                "be a subsystem."
            )
        shared = {x.removeprefix(SHARED): y for x, y in use.fields.items() if x.startswith(SHARED)}
        known = {*model.components, *(gate.name for gate in structure.gates if gate.name)}
        known.discard(structure.top_name or "")
        for inner in (inner for inner in shared if inner not in known):
            raise InputError(f"{use.label} has no {inner!r} to share.{suggestion(inner, known)}")
        gates = [
            x._replace(name=None) if x.name in shared else x for x in _by_name(structure.gates)
        ]
        gates = self._matched(pruned(gates, [structure.top]), structure.describes_success)
        copies = copy_names(name, use)
        for copy in copies:
            translation = Translation(model, f"{copy}.", draft.time_unit, shared)
            self._add_gates(copy, gates, translation)
            self._add_parts(model, gates, translation, shared)
            for inner, nested in model.uses.items():
                if not any(within(own).match(inner) for own in shared):
                    outer = {
                        x: translation.name(y)
                        for x, y in nested.fields.items()
                        if x.startswith(SHARED)
                    }
                    draft.uses[f"{copy}.{inner}"] = nested._replace(
                        fields={**nested.fields, **outer}
                    )
        draft.uses[name] = use
        if "copies" in use.fields:
            need = int(use.fields.get("need", "1").replace("all", str(len(copies))))
            operator = "parallel" if need == 1 else "series" if need == len(copies) else "at_least"
            vote = Gate(operator, tuple(copies), need if operator == "at_least" else 0, name)
            self._gates.append(vote if self._is_blocks else _as_gate(vote))
        if description := use.fields.get("description"):
            root = -1 if "copies" in use.fields else -len(gates)
            self._gates[root] = self._gates[root]._replace(description=description)

    def _matched(self, gates: list[Gate], are_blocks: bool) -> list[Gate]:
        """A subsystem's gates, once they and ours are of one kind."""
        if are_blocks == self._is_blocks:
            return gates
        to_blocks = any(gate.demand for gate in (*gates, *self._gates))
        if to_blocks == are_blocks:
            self._gates = list(map(_as_block if to_blocks else _as_gate, self._gates))
            self._is_blocks = to_blocks
            return gates
        return list(map(_as_block if to_blocks else _as_gate, gates))

    def _add_gates(self, root: str, gates: Sequence[Gate], translation: Translation) -> None:
        offset, parameters = len(self._gates), self._draft.parameters
        for index, gate in enumerate(gates):
            inputs = (
                translation.name(s) if isinstance(s, str) else s + offset for s in gate.inputs
            )
            name = (gate.name and translation.name(gate.name)) if index else root
            self._gates.append(gate._replace(inputs=tuple(inputs), name=name))
            if gate.demand:
                number = next(n for n in count(1) if demand_parameter(n) not in parameters)
                parameters[demand_parameter(number)] = spell_name(translation.renamed[gate.demand])
                self._gates[-1] = self._gates[-1]._replace(threshold=number)

    def _add_parts(
        self, model: Model, gates: list[Gate], translation: Translation, shared: Mapping[str, str]
    ) -> None:
        """The components under its top, with their members, common causes and crews."""
        draft, parts = self._draft, model.components
        used = {s for gate in gates for s in gate.inputs if isinstance(s, str)} - shared.keys()
        causes = {
            n: c for n, c in model.common_causes.items() if not used.isdisjoint(c.units.values())
        }
        used.update(*(cause.units.values() for cause in causes.values()))
        for name, crew in model.crews.items():  # all that it repairs can keep it busy
            draft.crews[translation.name(name)] = translation.fields(crew.fields)
            used.update(x if x in parts else x.rpartition("#")[0] for x in crew.ranks)
            used.update(parts.keys() & crew.fields.values())
        members = ((x, y) for x, part in parts.items() if x not in shared for y in part.members)
        used = reachable(used, members, directed=True)
        for name in (name for name in parts if name in used and name not in shared):
            draft.components[translation.name(name)] = translation.fields(parts[name].fields)
        for name, cause in causes.items():
            draft.common_causes[translation.name(name)] = translation.fields(cause.fields)
        draft.parameters |= translation.parameters()

    def finish(self) -> None:
        draft, gates, top = self._draft, self._gates, self._top
        names = {gate.name: index for index, gate in enumerate(gates) if gate.name}
        draft.kind = "blocks" if self._is_blocks else "gates"
        if self._is_blocks:
            if not isinstance(top, int):
                used = {source for gate in gates for source in gate.inputs}
                tops = [top] if top else [name for name in names if name not in used]
                if len(tops) != 1:
                    raise InputError(f"{draft.source}: give a 'top': one of {some(tops)}.")
                gates, top = [*gates, Gate("series", (tops[0],))], len(gates)
            gates = [_as_block(x) if x.operator == "same" else x for x in pruned(gates, [top])]
            draft.gates, draft.top = gates, 0
            draft.places.pop(("top",), None)
            return
        if isinstance(top, int):
            free = (f"system{f'-{n}' if n else ''}" for n in count())
            name = next(x for x in free if x not in names and x not in draft.components)
            gates[top], names[name], top = gates[top]._replace(name=name), top, name
        draft.gates, draft.top = pruned(gates, names.values()), top
        for index, gate in enumerate(draft.gates):
            if gate.name in self._places and gate.name:
                draft.places["gate", index] = self._places[gate.name]


def _by_name(gates: Sequence[Gate]) -> list[Gate]:
    """With each input that is a named gate as that name."""
    return [
        x._replace(inputs=tuple(s if isinstance(s, str) else gates[s].name or s for s in x.inputs))
        for x in gates
    ]


def _turned(gate: Gate, operators: Mapping[str, str]) -> Gate:
    """A vote of working blocks is one of failed gates, and the other way round."""
    if gate.operator == "at_least":
        return gate._replace(threshold=len(gate.inputs) - gate.threshold + 1)
    return gate._replace(operator=operators.get(gate.operator, gate.operator))


def _as_gate(block: Gate) -> Gate:
    return _turned(block, _AS_GATES)


def _as_block(gate: Gate) -> Gate:
    if not (block := _turned(gate, _AS_BLOCKS)).kind.in_blocks:
        raise InputError(
            f"a design with a demand is a block diagram, and cannot have a {gate.kind.key!r} gate."
        )
    return block
