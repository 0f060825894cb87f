"""The check of what makes a tree dynamic: its dependencies, orders, exclusions and spare gates."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping

from weaklink.errors import some
from weaklink.lives.base import Fixed
from weaklink.model.design import Component, Constraint, Frozen, Network, Structure, natural_key
from weaklink.model.draft import Draft
from weaklink.model.field_reader import FieldReader
from weaklink.model.fields import PROBABILITY
from weaklink.model.gates import DYNAMIC
from weaklink.model.graph import dependency_order
from weaklink.model.parameters import Parameters

# A model file calls a dependency's members `fails`, and gives each kind a section of its own.
FIELDS = ("kind", "trigger", "members", "probability", "description")
KINDS = ("dependency", "in_order", "exclusive")


def name_of(kind: str, members: list[str]) -> str:
    """A list has no name in a file, so it goes by its members."""
    return f"{kind}[{'+'.join(members)}]"


def check_constraints(
    draft: Draft,
    parameters: Parameters,
    components: Mapping[str, Component],
    owners: Mapping[str, str],
) -> dict[str, Constraint]:
    """The sound ones. `owners` gives the group of each component that is in one."""
    gates, found = {gate.name for gate in draft.gates if gate.name}, {}
    for name, given in draft.constraints.items():
        if ("constraint", name) in draft.lost:
            continue
        fields = FieldReader("constraint", name, given, draft, parameters, FIELDS)
        kind = fields.word("kind", KINDS)
        is_dependency = kind == "dependency"
        fields.title = f"dependency {name!r}" if is_dependency else f"the list in {kind!r}"
        paths = fields.items("members")
        members = list(map(fields.text, paths))
        if kind != "in_order":
            fields.checked.update(
                zip(paths, members := sorted(members, key=natural_key), strict=True)
            )
        trigger = fields.text("trigger") if is_dependency else ""
        chance = fields.number("probability", PROBABILITY) if is_dependency else None
        fields.text("description")
        fields.refuse_unread(FIELDS)
        if fields.is_sound and not (trigger and members if is_dependency else members[1:]):
            fields.refuse(
                "needs a 'trigger', and a list that it 'fails'"
                if is_dependency
                else "needs two members or more"
            )
        for own in (*members, *filter(None, [trigger])):
            may_be_gate = kind == "in_order" or own not in members
            _check_name(fields, own, gates if may_be_gate else set(), gates, owners)
        if twice := [own for own, times in Counter(members).items() if times > 1]:
            fields.refuse(f"has {some(twice)} twice")
        if kind == "exclusive" and fields.is_sound and components.keys() >= set(members):
            _check_exclusive(fields, [components[own] for own in members])
        if fields.is_sound:
            key = name if is_dependency else name_of(kind, members)
            found[key] = Constraint(
                Frozen(fields.checked), tuple(members), 1.0 if chance is None else float(chance)
            )
    return found


def _check_name(
    fields: FieldReader, name: str, allowed: set[str], gates: set[str], owners: Mapping[str, str]
) -> None:
    draft = fields.draft
    if name in owners:
        fields.refuse(f"has {name!r}, which belongs to the group {owners[name]!r} alone")
    elif name in gates - allowed:
        fields.refuse(f"has the gate {name!r} where it takes only components")
    elif (
        name not in allowed
        and name not in draft.components
        and not draft.is_lost("component", name)
    ):
        hint = draft.faults.suggestion(name, [*draft.components, *allowed])
        fields.fault("", f"{fields.title} has {name!r}, which is not defined.{hint}")


def _check_exclusive(fields: FieldReader, members: list[Component]) -> None:
    if any(own.units > 1 for own in members):
        fields.refuse("has a component with copies; list a component for each")
    elif (
        total := math.fsum(x.life.failed for x in members if isinstance(x.life, Fixed))
    ) > 1 + 1e-12:
        fields.refuse(
            f"has fixed probabilities that add up to {total:.9g}; they exclude each other, so the "
            "most is 1"
        )


def check_dynamic(draft: Draft, structure: Structure | Network) -> set[str]:
    """Report what has no meaning in a dynamic tree, and give the components under spare gates."""
    if isinstance(structure, Network) or structure.demands:
        for name in list(draft.constraints)[:1]:
            cause = (
                "dependencies, 'in_order' and 'exclusive' are for gates or blocks, with no demand"
            )
            draft.fault(("constraint", name), f"{cause}.")
        return set()
    gates, primaries = structure.gates, set[str | int]()

    def label(source: str | int) -> str:
        return repr(
            source if isinstance(source, str) else gates[source].name or gates[source].operator
        )

    for index in (n for n, gate in enumerate(gates) if gate.operator in DYNAMIC):
        inputs = gates[index].inputs
        if twice := [source for source, times in Counter(inputs).items() if times > 1]:
            draft.fault((), f"the dynamic gate {label(index)} has {label(twice[0])} twice.")
        if gates[index].operator == "spare" and inputs[0] in primaries:
            draft.fault(
                (), f"{label(inputs[0])} is the primary of two spare gates; it can serve one."
            )
        primaries.update(inputs[:1] if gates[index].operator == "spare" else ())
    spares = [n for n, gate in enumerate(gates) if gate.operator == "spare"]
    under = dependency_order(spares, lambda index: gates[index].gate_inputs()) or []
    return {source for index in under for source in gates[index].inputs if isinstance(source, str)}
