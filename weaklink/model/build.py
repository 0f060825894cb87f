"""Checks a draft as a whole and makes the Model. Files and stored revisions both come this way."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from weaklink.errors import some
from weaklink.lives.partial import UNKNOWN
from weaklink.model.components import check_components
from weaklink.model.copies import check_copies
from weaklink.model.design import CommonCause, Frozen, Model, Network, Origin, Structure
from weaklink.model.draft import Draft, Subject, constrained_names
from weaklink.model.formula import parse
from weaklink.model.functions import FormulaError
from weaklink.model.gates import CONSTANTS, DYNAMIC
from weaklink.model.groups import may_name_a_member, warn_of_idle_duties
from weaklink.model.parameters import Number, Parameters
from weaklink.model.structure import check_structure


def build(draft: Draft, like: Model | None = None) -> Model:
    """Raises InputError, listing every fault found.

    `like` is a model from a draft with the very same structure, which is then not checked again.
    """
    if draft.may_have_units:
        from weaklink.model.conversion import convert_units

        convert_units(draft)
    parameters = Parameters(draft)
    mission_time = _check_mission_time(draft, parameters)
    for place, label, text, allowed in draft.checks:
        with suppress(FormulaError, KeyError):  # the whole formula's check reports those
            if not allowed.holds(value := parse(text, draft.parameters).value(parameters.values)):
                draft.faults.add(
                    place, f"{label} is {float(value):g}; it must be {allowed.wording}."
                )
    components, owners = check_components(draft, parameters)
    are_few = check_copies(draft, components, owners)
    trees = {}
    if draft.event_trees:
        from weaklink.model.event_trees.checks import check_event_trees

        trees = check_event_trees(draft, parameters)
    structure: Structure | Network | None = None
    if like and like.components.keys() == draft.components.keys():
        structure = like.structure
    elif draft.graph is not None:
        from weaklink.model.network import check_network

        structure = check_network(draft, draft.graph)
    elif draft.gates or not draft.faults.messages:
        structure = check_structure(draft)
    if structure is None:  # the event trees would have spared it a top event
        draft.faults.messages[:0] = draft.unread_trees
    causes, crews = {}, {}
    if draft.common_causes and are_few:
        from weaklink.model.common_cause import check_common_causes

        causes = check_common_causes(draft, parameters, components, owners)
        _check_event_names(draft, causes)
    if grouped := [name for name in draft.tree_names() if name in owners]:
        cause = f"uses {grouped[0]!r}, which belongs to the group {owners[grouped[0]]!r} alone"
        draft.fault(("component", grouped[0]), f"an event tree {cause}.")
    if draft.crews and are_few:
        from weaklink.model.crews import check_crews

        crews = check_crews(draft, parameters, components)
    constraints, spares = {}, set[str]()
    if draft.constraints or not DYNAMIC.isdisjoint([gate.operator for gate in draft.gates]):
        from weaklink.model.constraints import check_constraints, check_dynamic

        constraints = check_constraints(draft, parameters, components, owners)
        spares = check_dynamic(draft, structure) if structure else spares
    if not draft.faults.messages:
        warn_of_idle_duties(draft, components, owners, spares)
    # A faulty group may have been meant to hold what now looks unused.
    faulty = (given for name, given in draft.components.items() if name not in components)
    if structure and not draft.lost and not any("." in path for given in faulty for path in given):
        _warn_of_unused(draft, structure, {*owners, *constrained_names(draft), *draft.tree_names()})
    if isinstance(structure, Structure) and structure.demands and not draft.faults.messages:
        from weaklink.model.demand import check_demands

        check_demands(draft, structure, components, parameters)
    blank = [name for name, part in components.items() if part.life is UNKNOWN]
    if 0 < len(blank) < len(components):
        draft.warn(("component", blank[0]), f"there is no probability yet for {some(blank)}.")
    draft.faults.raise_any(draft.warnings)
    assert structure is not None
    assert (len(components), len(causes)) == (len(draft.components), len(draft.common_causes))
    model = Model(
        name=draft.name,
        description=draft.description,
        time_unit=draft.time_unit,
        mission_time=float(mission_time.value) if mission_time else None,
        mission_formula=mission_time.text if mission_time else None,
        parameters=Frozen(parameters.texts),
        components=Frozen(components),
        common_causes=Frozen(causes),
        structure=structure,
        source=draft.source,
        store=draft.store,
        warnings=(),
        uses=Frozen(draft.uses),
        requirements=tuple(dict.fromkeys(draft.requirements)),
        crews=Frozen(crews),
        constraints=Frozen(constraints),
        event_trees=Frozen(trees),
        question=draft.question,
        unread_trees=draft.unread_trees,
        is_top_implied=draft.top is None,
    )
    _warn_of_idle_overrides(draft, model, parameters)
    model = replace(model, warnings=tuple(draft.warnings))
    object.__setattr__(model, "origin", draft.origin)
    return model


def with_other_lives(
    model: Model, changed: Mapping[str, Mapping[str, str]], source: str, origin: Origin
) -> Model | None:
    """What `build` gives with these components' fields replaced, without checking the others.

    None if the change could bear on anything else. The model's warnings are not renewed.
    """
    old, struck = (
        model.components,
        {x for c in model.common_causes.values() for x in c.units.values()},
    )
    used = model.structure.used
    if (
        model.structure.demands
        or model.crews
        or model.is_dynamic
        or not all(x in used and x not in struck for x in changed)
    ):
        return None
    draft = Draft(source, model.name, parameters=dict(model.parameters))
    draft.components = {name: dict(fields) for name, fields in changed.items()}
    if any(may_name_a_member(path) for fields in changed.values() for path in fields):
        return None
    new = check_components(draft, Parameters(draft))[0]
    if draft.faults.messages or any(
        old[name].members or old[name].copies != one.copies for name, one in new.items()
    ):
        return None
    revised = replace(model, components=Frozen({**old, **new}), source=source)
    object.__setattr__(revised, "origin", origin)
    return revised


def _check_mission_time(draft: Draft, parameters: Parameters) -> Number | None:
    if draft.mission_time is None:
        return None
    number = parameters.number(draft.mission_time, ("mission_time",), "the mission time")
    if number and number.value < 0:
        draft.fault(("mission_time",), f"the mission time is {number}; it must be 0 or more.")
    return number


def _check_event_names(draft: Draft, causes: dict[str, CommonCause]) -> None:
    seen = set(draft.components)
    for name, cause in causes.items():
        for event, _ in cause.shared_events(name):
            if event in seen:
                draft.fault(("common cause", name), f"{event!r} would name two events. Rename one.")
                break
            seen.add(event)


def _warn_of_unused(draft: Draft, structure: Structure | Network, elsewhere: set[str]) -> None:
    used = structure.used
    if unused := [name for name in draft.components if name not in used and name not in elsewhere]:
        draft.warn(("component", unused[0]), f"the structure does not use {some(unused)}.")
    top = structure.top_name
    # If it is named in the file, the other gates were meant to be under it.
    if ("top",) in draft.places and isinstance(structure, Structure):
        loose = [
            gate.name
            for index, gate in enumerate(structure.gates)
            if gate.name not in (None, top)
            and gate.name not in elsewhere
            and index not in used
            and gate.operator not in (*CONSTANTS, "spare")
        ]
        if loose:
            draft.warn(
                ("top",), f"the top event {top!r} does not depend on {some(map(str, loose))}."
            )


def _warn_of_idle_overrides(draft: Draft, model: Model, parameters: Parameters) -> None:
    structure = model.structure
    if draft.overridden:
        in_use: set[Subject] = {("parameter", name) for name in parameters.used}
        in_use |= {("component", name) for name in model.parts}
        in_use |= {("common cause", name) for name in model.common_causes}
        in_use |= {("crew", name) for name in model.crews}
        in_use |= {("constraint", name) for name in model.constraints}
        in_use |= {("component", name) for crew in model.crews.values() for name in crew.ranks}
        in_use |= {("event tree", name) for name in model.event_trees}
        in_use |= {(kind, x) for x in model.under_trees for kind in ("event", "component")}
        if isinstance(structure, Structure):
            in_use |= {
                ("event", structure.gates[index].name or "")
                for index in (
                    range(len(structure.gates)) if model.is_dynamic else structure.under_top
                )
            }
        if idle := [str(subject[1]) for subject in draft.overridden if subject not in in_use]:
            draft.warn((), f"setting {some(idle)} has no effect on the system analysed.")
