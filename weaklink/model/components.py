"""The check that turns a draft's components into Components, each group after its members."""

from __future__ import annotations

from weaklink.model.design import Component, Frozen
from weaklink.model.draft import Draft
from weaklink.model.fields import COUNT, NOT_NEGATIVE, Fields
from weaklink.model.formula import plain_number
from weaklink.model.graph import cycles, dependency_order, describe_cycle
from weaklink.model.groups import (
    DUTY_FIELDS,
    GROUP_FIELDS,
    check_duty,
    check_group,
    group_members,
    vital_members,
)
from weaklink.model.lives import LIFE_FIELDS, check_life
from weaklink.model.parameters import Parameters

TEXT_FIELDS = ("life", "part", "description")
FIELDS = (
    *TEXT_FIELDS,
    *LIFE_FIELDS,
    *("copies", "need", "mttr", "cost", "weight"),
    *GROUP_FIELDS,
    *DUTY_FIELDS,
)

_Given = tuple[tuple[str, str], ...]

# Components without a formula mean the same in any model, and revisions share most of theirs.
_plain: dict[_Given, Component] = {}
_MAX_PLAIN = 20_000


def check_components(draft: Draft, parameters: Parameters) -> dict[str, Component]:
    """The sound components, in the draft's order. The faults of the others are reported."""
    members = {name: group_members(given, draft) for name, given in draft.components.items()}
    order = dependency_order(members, members.__getitem__) if any(members.values()) else members
    for cycle in cycles(members, members.__getitem__) if order is None else []:
        draft.fault(("component", cycle[0]), f"groups form a cycle: {describe_cycle(cycle)}.")
    checked: dict[str, Component] = {}
    alike: dict[_Given, Component] = {}  # a large model repeats itself
    if len(_plain) > _MAX_PLAIN:
        _plain.clear()
    for name in order or []:
        given, warnings = draft.components[name], len(draft.warnings)
        if known := _plain.get(key := tuple(given.items())) or alike.get(key):
            checked[name] = known
            continue
        fields = Fields("component", name, given, draft, parameters)
        if component := _check(fields, checked, members[name]):
            checked[name] = component
            if not members[name] and len(draft.warnings) == warnings:
                is_plain = all(field in TEXT_FIELDS or plain_number(text) for field, text in key)
                (_plain if is_plain and not component.life.is_numerical else alike)[key] = component
    return {name: checked[name] for name in draft.components if name in checked}


def _check(fields: Fields, others: dict[str, Component], members: list[str]) -> Component | None:
    for field in ("part", "description"):
        fields.text(field)
    mttr, cost, weight = (fields.number(f, NOT_NEGATIVE) for f in ("mttr", "cost", "weight"))
    is_shared = fields.has("load_sharing")
    copies, need = (None, 1) if is_shared else _copies(fields)
    duty = check_duty(fields)
    life = check_group(fields, others) if is_shared or fields.has("standby") else check_life(fields)
    fields.refuse_unread(FIELDS + ("share",) * fields.has("of"))
    if life is None or not fields.is_sound:
        return None
    return Component(
        Frozen(fields.checked),
        life,
        copies,
        need,
        cost,
        weight,
        None if mttr is None else float(mttr),
        tuple(members),
        duty,
        vital_members(fields, others) if members else (),
    )


def _copies(fields: Fields) -> tuple[int | None, int]:
    given = fields.number("copies", COUNT)
    copies = None if given is None else int(given)
    if fields.given.get("need") == "all":
        fields.text("need")
        return copies, copies or 1
    need = int(fields.number("need", COUNT) or 1)
    if need > (copies or 1) and fields.is_sound:
        fields.refuse(
            f"has 'need: {need}' but {'no' if copies is None else f'only {copies}'} 'copies'"
        )
    return copies, need
