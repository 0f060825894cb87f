"""What a subsystem's fields, its names and its unit of time must be."""

from __future__ import annotations

from collections.abc import Mapping

from weaklink.api.subsystems.sources import copies_of
from weaklink.errors import InputError, some
from weaklink.model.design import Model, Use
from weaklink.model.draft import Draft
from weaklink.model.subsystems.flattening import SHARED, within

_OF_A_SUBSYSTEM = ("design", "shared", "set", "copies", "need", "description")


def subsystem_use(draft: Draft, name: str, fields: Mapping[str, str]) -> Use:
    """From a subsystem's fields as a file has them. It is yet to be told what it uses."""
    if others := [path for path in fields if path.partition(".")[0] not in _OF_A_SUBSYSTEM]:
        raise InputError(
            f"it has {some(others)}, and a subsystem takes only {', '.join(_OF_A_SUBSYSTEM)}. To "
            "change a value within it, write as in set: {pump.rate: 2e-6}."
        )
    if bare := fields.keys() & {"shared", "set"}:
        raise InputError(f"its {min(bare)!r} must be a mapping, such as {{supply: bus}}.")
    if "`" in name or name[:1].isdigit():
        raise InputError(
            "its name starts those of parameters, so cannot start with a digit or have a '`'."
        )
    kept = {x: y for x, y in fields.items() if x == "description" or x.startswith(SHARED)}
    copies = copies_of(draft, fields)
    need = copies if fields.get("need") == "all" else copies_of(draft, fields, "need")
    if need > copies:
        raise InputError(f"it has 'need: {need}' but only {copies} 'copies'.")
    kept |= {"copies": str(copies)} if "copies" in fields else {}
    kept |= {"need": "all" if fields["need"] == "all" else str(need)} if "need" in fields else {}
    return Use({"kind": "design", **{x: y for x, y in kept.items() if y}})


def check_names(draft: Draft, name: str) -> None:
    is_inner = within(name).match
    names = (*draft.components, *draft.parameters, *draft.common_causes, *draft.crews)
    if any(gate.name == name for gate in draft.gates):
        raise InputError("a gate has the same name. Rename one.")
    if taken := [
        x for x in (*names, *(g.name or "" for g in draft.gates)) if x != name and is_inner(x)
    ]:
        raise InputError(
            f"{some(taken)} would seem to be within it. To change a value there, give the "
            "subsystem a 'set', as in set: {pump.rate: 2e-6}."
        )


def check_shared(draft: Draft, found: Mapping[str, tuple[Use, Model]]) -> None:
    known = {*draft.components, *(gate.name or "" for gate in draft.gates)}
    for name, (use, _) in found.items():
        for path, outer in use.fields.items():
            if path.startswith(SHARED) and outer not in known:
                hint = draft.faults.suggestion(outer, known)
                cause = f"the subsystem {name!r} shares {outer!r}, which is not defined.{hint}"
                draft.fault(("component", name, path), cause)
                draft.lost.add(("component", outer))


def agree_on_unit(draft: Draft, model: Model) -> None:
    """A draft with no unit of time takes that of what it uses."""
    if model.time_unit and not draft.time_unit:
        draft.time_unit = model.time_unit
        if draft.mission_time or any("life" in fields for fields in draft.components.values()):
            draft.warn(
                (),
                f"the model has no time_unit, so its times are taken to be in {model.time_unit!r}, "
                f"as those of {model.source} are.",
            )
    elif draft.time_unit and not model.time_unit and model.ages:
        cause = f"{model.source} has no time_unit, so its times are taken to be in"
        draft.warn((), f"{cause} {draft.time_unit!r}.")
