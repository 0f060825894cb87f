"""The checks of standby and load-sharing groups, and of what their members may have."""

from __future__ import annotations

from collections.abc import Mapping

from weaklink.lives.base import Fixed, Life, fixed_if
from weaklink.lives.partial import UNKNOWN
from weaklink.model.design import Component, Duty, natural_key
from weaklink.model.draft import Draft
from weaklink.model.field_reader import FieldReader
from weaklink.model.fields import LIFE_FIELDS, NAME_FIELDS
from weaklink.model.formula import number_in
from weaklink.model.lives import check_life, why_not_a_life
from weaklink.model.probability import fixed

MAX_MEMBERS = 1_000
_MAX_NESTING = 20


def may_name_a_member(path: str) -> bool:
    """A switch is a component or a number."""
    return path.startswith(NAME_FIELDS) or path in ("switch", "trigger")


def group_members(given: Mapping[str, str], draft: Draft) -> list[str]:
    """The components that a group holds, its switch included."""
    return [
        text for path, text in given.items() if may_name_a_member(path) and text in draft.components
    ]


def check_duty(fields: FieldReader) -> Duty | None:
    rate, pace = fields.number("dormant_rate"), fields.number("dormant_factor")
    if rate is not None and pace is not None:
        fields.refuse("has both 'dormant_rate' and 'dormant_factor'; give one")
    loaded = None
    if "loaded" in fields.given:
        fields.text("loaded")
        fields.refuse("has a 'loaded' that is not a life such as {life: exponential, rate: 1e-3}")
    elif fields.has("loaded"):
        loaded = check_life(fields, "loaded.")
        if loaded and (cause := why_not_a_life(loaded)):
            fields.refuse(f"has a 'loaded' that {cause}")
        fields.is_sound &= loaded is not None
    return Duty(float(rate or 0), float(pace or 0), loaded) if rate or pace or loaded else None


def check_group(fields: FieldReader, components: Mapping[str, Component]) -> Life | None:
    """The group's life. A member that is not in `components` has had its own faults reported."""
    kinds = [kind for kind in ("standby", "load_sharing") if fields.has(kind)]
    if own := kinds[1:] or [field for field in ("life", *LIFE_FIELDS) if fields.has(field)]:
        fields.refuse(f"has both {kinds[0]!r} and {own[0]!r}; a group's life is its members'")
        fields.skip("")
        return None
    paths = fields.items(kinds[0])
    names = [fields.text(path) for path in paths]
    if len(names) > MAX_MEMBERS:
        fields.refuse(f"has {len(names):,} members; the most is {MAX_MEMBERS:,}")
    elif _nesting(names, components) > _MAX_NESTING:
        fields.refuse(f"has groups nested more than {_MAX_NESTING} deep")
    if any(name in components and components[name].life is UNKNOWN for name in names):
        fields.skip("")
        return UNKNOWN
    lives = [_member(fields, name, components) for name in names]
    sound = [life for life in lives if life is not None]
    if not (names and len(sound) == len(names) and fields.is_sound):
        fields.numbers("factors")
        fields.skip("")
        return None
    duties = [components[name].duty or Duty() for name in names]
    if kinds == ["standby"]:
        return _standby(fields, sound, duties, components)
    fields.checked.update(zip(paths, sorted(names, key=natural_key), strict=True))
    return _shared_load(fields, sound, duties)


def vital_members(fields: FieldReader, components: Mapping[str, Component]) -> tuple[str, ...]:
    """The members of a sound group whose failure, with no other, fails it."""
    sharing, spares = (
        [fields.given[path] for path in fields.items(kind)] for kind in ("load_sharing", "standby")
    )
    if sharing:
        is_all = fields.given.get("need") == "all"
        return tuple(sharing) * (is_all or (fields.number("need") or 1) == len(sharing))
    never_switches = fields.given.get("switch") not in components and (fields.number("switch") == 0)
    return (spares[0],) if never_switches or len(spares) == 1 else ()


def _nesting(names: list[str], components: Mapping[str, Component]) -> int:
    depth, level = 0, set(names)
    while level:
        depth += 1
        level = {
            inner for name in level if name in components for inner in components[name].members
        }
    return depth


def _member(fields: FieldReader, name: str, components: Mapping[str, Component]) -> Life | None:
    if name not in fields.draft.components and not fields.draft.is_lost("component", name):
        hint = fields.draft.faults.suggestion(name, fields.draft.components)
        fields.fault("", f"{fields.title} has the member {name!r}, which is not a component.{hint}")
    if name not in components:
        return None
    member = components[name]
    if cause := why_not_a_life(member.life):
        fields.refuse(f"cannot hold {name!r}, which {cause}")
        return None
    if member.units == 1:
        return member.life
    from weaklink.lives.derived import Vote

    if "need" not in member.fields:
        fields.warn(
            f"takes the {member.units} copies of {name!r} as one member, working in parallel. "
            "Give it a 'need' if that is meant, or else list a component for each"
        )
    return fixed_if([member.life], Vote(member.life, member.units, member.need))


def _standby(
    fields: FieldReader, lives: list[Life], duties: list[Duty], components: Mapping[str, Component]
) -> Life | None:
    from weaklink.lives.standby import Spare, Standby

    switch: Life | None = Fixed(0.0, 1.0)
    text, draft = fields.given.get("switch"), fields.draft
    if text in draft.components:
        switch = _member(fields, fields.text("switch"), components)
    elif text and (draft.is_lost("component", text) or draft.is_lost("parameter", text)):
        fields.skip("switch")
        return None
    elif (
        text
        and text.replace("-", "_").replace(" ", "_").isidentifier()
        and _is_unknown(text, draft)
    ):
        hint = draft.faults.suggestion(
            fields.text("switch"), [*draft.components, *draft.parameters]
        )
        cause = f"has the switch {text!r}, which is neither a component nor a parameter.{hint}"
        fields.fault("switch", f"{fields.title} {cause}")
    elif (chance := fields.number("switch")) is not None:
        switch = fixed(chance, works=True)
    spelt = fields.checked.get("switch")
    if spelt in draft.components and (spelt in draft.parameters or number_in(spelt) is not None):
        fields.refuse(
            f"has the switch {spelt!r}, which is both a component and a number. Rename one"
        )
    if "need" in fields.given and "copies" not in fields.given:
        fields.refuse("has 'need' but no 'copies'; one member of a standby group works at a time")
    if switch is None or len(lives) == 1:
        return switch and lives[0]
    spares = (Spare(life, *duty[:2]) for life, duty in zip(lives[1:], duties[1:], strict=True))
    return fixed_if([*lives, switch], Standby(fields.name, lives[0], tuple(spares), switch))


def _is_unknown(text: str, draft: Draft) -> bool:
    return not any(word in draft.parameters for word in (text, *text.replace("-", " ").split()))


def _shared_load(fields: FieldReader, lives: list[Life], duties: list[Duty]) -> Life | None:
    from weaklink.lives.sharing import LoadedPair, SharedLoad

    if fields.given.get("need") == "all":
        need = len(lives) if fields.text("need") else 0
    else:
        need = int(fields.number("need") or 1)
    factors = tuple(map(float, fields.numbers("factors")))
    loaded = [duty.loaded for duty in duties if duty.loaded]
    states = len(lives) - need + 1
    if "copies" in fields.given:
        fields.text("copies")
        fields.refuse("is a load-sharing group, which cannot have 'copies'", "copies")
    elif states < 1:
        fields.refuse(f"has 'need: {need}' but only {len(lives)} in 'load_sharing'", "need")
    elif loaded and factors:
        fields.refuse("has 'factors' and a member with 'loaded'; give one or the other")
    elif loaded and (len(lives), len(loaded), need) == (2, 2, 1):
        return LoadedPair(fields.name, (lives[0], lives[1]), (loaded[0], loaded[1]))
    elif loaded:
        fields.refuse(
            "has a member with 'loaded', which is for a pair that both have it and need 1"
        )
    elif states <= len(factors) <= len(lives):
        return fixed_if(lives, SharedLoad(fields.name, tuple(lives), factors[:states]))
    else:
        fields.refuse(
            f"has {len(factors)} 'factors'; it needs {states}, one for each number of failed "
            f"members from 0 to {states - 1}",
            "factors",
        )
    return None


def check_membership(
    draft: Draft, members: Mapping[str, list[str]]
) -> tuple[dict[str, str], set[str]]:
    """Each member's group, and the groups that claim a member that is taken.

    A member belongs to its group alone, or its failures would be counted twice.
    """
    owners: dict[str, str] = {}
    rivals = set()
    for name, own in members.items():
        for member in own:
            if member in owners:
                where = "twice" if owners[member] == name else f"in {owners[member]!r} and"
                draft.fault(("component", name), f"{member!r} is {where} in the group {name!r}.")
                rivals.add(name)
            owners[member] = name
    for member in filter(draft.used_names().__contains__, owners) if owners else ():
        draft.fault(
            ("use", member),
            f"{member!r} belongs to the group {owners[member]!r}, so the structure cannot use it "
            "too. Use the group.",
        )
    return owners, rivals


def warn_of_idle_duties(
    draft: Draft, components: Mapping[str, Component], owners: Mapping[str, str], spares: set[str]
) -> None:
    """`spares` are the components under spare gates."""
    for name, component in components.items():
        if component.duty and (name not in spares or component.duty.loaded):
            group_fields = components[owners[name]].fields if name in owners else {}
            _warn_of_idle_duty(draft, name, component.duty, group_fields)


def _warn_of_idle_duty(draft: Draft, name: str, duty: Duty, group: Mapping[str, str]) -> None:
    is_spare = "standby.1" in group and group.get("switch") != name
    if duty.loaded and "load_sharing.1" not in group:
        cause = "its 'loaded' life has no effect outside a load-sharing group"
    elif (duty.dormant_rate or duty.dormant_factor) and not is_spare:
        cause = "its dormant rate or factor has no effect outside a standby group or a spare gate"
    else:
        return
    draft.warn(("component", name), f"component {name!r}: {cause}.")
