"""The check that turns a draft's components into Components, each group after its members."""

from __future__ import annotations

from weaklink.errors import some
from weaklink.lives.partial import UNKNOWN
from weaklink.model.choices import choice_path, inherited, separate, split_choice
from weaklink.model.design import Component, Frozen, natural_key
from weaklink.model.draft import Draft
from weaklink.model.field_reader import FieldReader
from weaklink.model.fields import (
    AMOUNT_FIELDS,
    FIELDS,
    NAME_FIELDS,
    NEVER_IN_A_CHOICE,
    NOTE_FIELDS,
    TEST_FIELDS,
    TEXT_FIELDS,
)
from weaklink.model.formula import is_number
from weaklink.model.graph import cycles, dependency_order, describe_cycle, order_despite_cycles
from weaklink.model.groups import (
    check_duty,
    check_group,
    check_membership,
    group_members,
    may_name_a_member,
    vital_members,
)
from weaklink.model.lives import check_life
from weaklink.model.parameters import Parameters

_Given = tuple[tuple[str, str], ...]

# Components without a formula mean the same in any model, and revisions share most of theirs.
_plain: dict[_Given, Component] = {}
_MAX_PLAIN = 20_000
_MAX_INHERITED = 100_000


def is_text(path: str) -> bool:
    """Does the field hold a word or a name, even if that looks like a number?"""
    inner = split_choice(path)[1]
    field = inner.rpartition(".")[2]
    if inner.startswith("markov."):
        return field != "rate"
    return field in TEXT_FIELDS or path in ("choice", "design") or path.startswith(NAME_FIELDS)


def check_components(
    draft: Draft, parameters: Parameters
) -> tuple[dict[str, Component], dict[str, str]]:
    """The sound components, in the draft's order, and the group of each that is in one.

    The faults of the others are reported.
    """
    has_groups = any(map(may_name_a_member, set().union(*draft.components.values())))
    members = {
        name: group_members(given, draft) if has_groups else []
        for name, given in draft.components.items()
    }
    order = dependency_order(members, members.__getitem__) if any(members.values()) else members
    if order is None:
        order = order_despite_cycles(members, members.__getitem__)
        for cycle in cycles(members, members.__getitem__):
            draft.fault(("component", cycle[0]), f"groups form a cycle: {describe_cycle(cycle)}.")
    owners, rivals = check_membership(draft, members)
    checked: dict[str, Component] = {}
    alike: dict[_Given, Component] = {}  # a large model repeats itself
    if len(_plain) > _MAX_PLAIN:
        _plain.clear()
    for name in order:
        if draft.lost and ("component", name) in draft.lost:
            continue
        given, warnings = draft.components[name], len(draft.warnings)
        if known := _plain.get(key := tuple(given.items())) or alike.get(key):
            checked[name] = known
            continue
        fields = FieldReader("component", name, given, draft, parameters, FIELDS)
        # Shared members could make a life of exponential size, so a rival gets none.
        others = {} if name in rivals else checked
        if fields.has("choices") or "choice" in given:
            component = _check_choices(fields, parameters, others, members[name])
        else:
            component = _check(fields, others, members[name])
        if component:
            checked[name] = component
            if not members[name] and len(draft.warnings) == warnings:
                is_plain = all(field in TEXT_FIELDS or is_number(text) for field, text in key)
                is_plain &= not component.life.is_numerical and component.life is not UNKNOWN
                (_plain if is_plain else alike)[key] = component
    return {name: checked[name] for name in draft.components if name in checked}, owners


def _check_choices(
    whole: FieldReader, parameters: Parameters, others: dict[str, Component], members: list[str]
) -> Component | None:
    """The component as it is with the choice in use. The others are checked just as fully."""
    own, choices = separate(whole.given)
    in_use = own.pop("choice", next(iter(choices), ""))
    faults = len(whole.draft.faults.messages)
    _check_choice_names(whole, own, choices, in_use)
    if len(own) * len(choices) > _MAX_INHERITED:
        whole.refuse(
            f"has {len(own):,} fields for each of {len(choices):,} choices; the most is "
            f"{_MAX_INHERITED:,} in all"
        )
        return None
    # A misspelt `choice` does not keep the choices from being checked.
    if not whole.is_sound and len(whole.draft.faults.messages) - faults > (in_use not in choices):
        return None
    spelt, variants = {"choice": in_use}, {}
    for choice in sorted(choices, key=natural_key):
        given = inherited(own, choices[choice]) | choices[choice]
        fields = FieldReader("component", whole.name, given, whole.draft, parameters, FIELDS)
        fields.title = f"choice {choice!r} of {whole.title}"
        fields.written = {path: choice_path(choice, path) for path in choices[choice]}
        if variant := _check(fields, others, members):
            variants[choice] = variant
            spelt |= {fields.written.get(path, path): x for path, x in variant.fields.items()}
    if len(variants) < len(choices) or not whole.is_sound:
        return None
    if idle := {path: text for path, text in own.items() if text and path not in spelt}:
        whole.warn(f"has {some(idle)}, which every choice replaces", next(iter(idle)))
    return variants[in_use]._replace(fields=Frozen(spelt | idle), choices=Frozen(variants))


def _check_choice_names(
    whole: FieldReader, own: dict[str, str], choices: dict[str, dict[str, str]], in_use: str
) -> None:
    if stray := [path for path in own if path.partition(".")[0] == "choices"]:
        example = "{basic: {reliability: 0.9, cost: 1}}"
        whole.refuse(f"has 'choices' that are not names with fields, such as {example}", stray[0])
    elif not choices:
        whole.refuse("has a 'choice' but no 'choices'", "choice")
    elif in_use not in choices:
        whole.refuse(f"has no choice {in_use!r}; its choices are {some(choices)}", "choice")
    for choice, given in choices.items():
        if not (choice and any(given.values())):
            whole.refuse(f"has the choice {choice!r}, which needs a name and at least one field")
        for path in given:
            if (field := path.partition(".")[0]) in NEVER_IN_A_CHOICE:
                whole.refuse(
                    f"has {field!r} in its choice {choice!r}; only the component can have that",
                    choice_path(choice, path),
                )


def _check(
    fields: FieldReader, others: dict[str, Component], members: list[str]
) -> Component | None:
    for field in NOTE_FIELDS:
        fields.text(field)
    amounts = {f: value for f in AMOUNT_FIELDS if (value := fields.number(f)) is not None}
    for field in TEST_FIELDS[1:4] if "proof_test" not in fields.given else ():
        if field in amounts and not fields.has_misspelt("proof_test"):
            fields.refuse(f"has {field!r} but no 'proof_test'", field)
    is_shared = fields.has("load_sharing")
    copies, need = (None, 1) if is_shared else _copies(fields)
    least, most = (None, None) if is_shared else _range_of_copies(fields, need)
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
        Frozen(amounts),
        tuple(members),
        duty,
        vital_members(fields, others) if members else (),
        least,
        most,
    )


def _copies(fields: FieldReader) -> tuple[int | None, int]:
    given = fields.number("copies")
    copies = None if given is None else int(given)
    if fields.given.get("need") == "all":
        fields.text("need")
        return copies, copies or 1
    need = int(fields.number("need") or 1)
    if need > (copies or 1) and (
        copies or not ("copies" in fields.given or fields.has_misspelt("copies"))
    ):
        fields.refuse(
            f"has 'need: {need}' but {'no' if copies is None else f'only {copies}'} 'copies'"
        )
    return copies, need


def _range_of_copies(fields: FieldReader, need: int) -> tuple[int | None, int | None]:
    least, most = (
        None if (given := fields.number(field)) is None else int(given)
        for field in ("min_copies", "max_copies")
    )
    if least and most and least > most:
        fields.refuse(f"has 'min_copies: {least}', above its 'max_copies: {most}'", "min_copies")
    elif most and need > most and fields.given.get("need") != "all":
        fields.refuse(f"has 'need: {need}', above its 'max_copies: {most}'", "max_copies")
    return least, most
