"""`--set`, `--with`, `--top` and `--terminal`: changes made to a draft before it is checked."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from weaklink.errors import some, suggestion
from weaklink.model import common_cause, crews
from weaklink.model.choices import choice_path, inherited, other_ways, separate, split_choice
from weaklink.model.copies import without_copies
from weaklink.model.draft import Draft, Graph
from weaklink.model.fields import FIELDS, GROUP_FIELDS, LIFE_FIELDS, NOTE_FIELDS
from weaklink.model.formula import is_number
from weaklink.model.gates import CONSTANTS
from weaklink.model.life_kinds import KIND_FIELDS
from weaklink.model.slips import near_name

_KINDS = ("parameter", "field", "event")


def choose_top(draft: Draft, top: str) -> None:
    if draft.kind != "gates":
        draft.fault((), f"--top chooses a gate of a fault tree, and this model has {draft.kind!r}.")
        return
    draft.top = top
    draft.places.pop(("top",), None)


def choose_terminals(draft: Draft, terminals: list[str], everyone: bool) -> None:
    if draft.graph is None:
        draft.fault((), f"terminals belong to a network, and this model has {draft.kind!r}.")
        return
    terminals = _as_spelt_in(draft.graph, terminals)
    if draft.graph.names == "label":
        counts = Counter(draft.graph.vertices.values())
        ids = {label: key for key, label in draft.graph.vertices.items() if counts[label] == 1}
        if several := [name for name in terminals if counts[name] > 1]:
            draft.fault((), f"the terminal {several[0]!r} is the label of several vertices.")
        terminals = [ids.get(name, name) for name in terminals]
    source = draft.graph.terminals[: draft.graph.directed]
    draft.graph.terminals, draft.graph.all_terminals = terminals or source, everyone
    draft.places.pop(("terminals",), None)
    labels = draft.graph.vertices
    for vertex, label in () if draft.graph.names else labels.items():
        if label in terminals and label in labels and label != vertex:
            draft.warn(
                (),
                f"the terminal {label!r} is taken as an id, though it is also the label of the "
                f"vertex with the id {vertex!r}. For that one, give {vertex!r}, or --names label.",
            )


def _as_spelt_in(graph: Graph, terminals: list[str]) -> list[str]:
    """An accent may be typed as one character, and saved as two."""
    if all(name.isascii() for name in terminals):
        return terminals
    from unicodedata import normalize

    known = [*graph.vertices.values(), *graph.vertices, *(x for y in graph.links for x in y[:2])]
    exact, composed = set(known), {normalize("NFC", name): name for name in known}
    return [x if x in exact else composed.get(normalize("NFC", x), x) for x in terminals]


def apply_overrides(draft: Draft, overrides: Mapping[str, str]) -> None:
    """Each name is a parameter, a house event, or a field as NAME.FIELD."""
    events = {
        gate.name: i
        for i, gate in enumerate(draft.gates)
        if gate.name and gate.operator in CONSTANTS
    }
    draft.may_have_units |= not all(map(is_number, overrides.values()))
    overrides = _for_each_copy(draft, overrides, events)
    # Choices come first, since a field is set in the choice that ends up in use.
    for given, text in sorted(overrides.items(), key=lambda pair: not pair[0].endswith(".choice")):
        place = f"{draft.source}: --set {given}"
        prefix, _, rest = given.partition(":")
        name, kinds = (rest, (prefix,)) if prefix in _KINDS and rest else (given, _KINDS)
        found = _find_field(draft, name)
        exists = {
            "parameter": name in draft.parameters,
            "field": found is not None,
            "event": name in events,
        }
        match [kind for kind in kinds if exists[kind]]:
            case ["parameter"] if re.search(r" \(in .*\)$", name) and not is_number(text):
                draft.faults.add(place, "this parameter keeps its own unit, so give a bare number.")
            case ["parameter"]:
                draft.parameters[name] = text
                draft.places["parameter", name] = place
                draft.overridden.append(("parameter", name))
            case ["field"] if found:
                if cause := _unknown_choice(found):
                    draft.faults.add(place, cause)
                    continue
                path = _path_in_force(found.fields, found.path, text)
                set_field(found.fields, path, text)
                draft.places[found.kind, found.owner, path] = place
                draft.overridden.append((found.kind, found.owner))
            case ["event"] if text.lower() in CONSTANTS:
                draft.gates[events[name]] = draft.gates[events[name]]._replace(
                    operator=text.lower()
                )
                draft.overridden.append(("event", name))
            case ["event"]:
                draft.faults.add(
                    place, f"{name!r} is a house event: it is true or false, not {text!r}."
                )
            case []:
                draft.faults.add(place, _unknown(draft, name, list(events)))
            case several:
                ways = " or ".join(f"{kind}:{name}" for kind in several)
                draft.faults.add(place, f"{name!r} could mean two things. Write {ways}.")


def _for_each_copy(
    draft: Draft, overrides: Mapping[str, str], events: Iterable[str]
) -> dict[str, str]:
    """A name within a subsystem that has copies stands for that name in each copy."""
    copies = defaultdict(list)
    for name in (
        *draft.parameters,
        *draft.components,
        *draft.common_causes,
        *draft.crews,
        *draft.constraints,
        *events,
    ):
        if "#" in name and (plain := without_copies(name)) != name:
            copies[plain].append(name)
    found: dict[str, str] = {}
    for given, text in overrides.items():
        ends = (n for n in range(len(given), 0, -1) if given[n : n + 1] in ("", "."))
        end = next((n for n in ends if given[:n] in copies), 0) if copies else 0
        found |= {name + given[end:]: text for name in copies.get(given[:end], [""])}
    return found


def set_fields(
    draft: Draft, name: str, given: Mapping[str, str], places: Mapping[str, str], place: str
) -> None:
    """Set a component's fields as `--set` does, but all at once: none may replace another.

    `places` has the place of each field, and `place` that of them all.
    """
    fields, draft.may_have_units = draft.components.setdefault(name, {}), True
    is_new = all(path in NOTE_FIELDS for path in fields)
    names_choices = any(path.startswith("choices.") for path in given)
    if is_new or not given.keys().isdisjoint(("life", *LIFE_FIELDS)):
        draft.places["component", name, "life"] = place  # where a life that is not whole is shown
    if is_new:
        draft.places["component", name] = place
    written: dict[str, str] = {}
    for field in sorted(given, key=lambda path: (path != "choice", not path.endswith("life"))):
        path, at = field, places.get(field, place)
        if is_new:
            fields[path] = given[field]
        elif cause := _unknown_choice(_Field("component", name, fields, field)):
            draft.faults.add(at, cause)
            continue
        else:
            in_force = _path_in_force(fields, field, given[field])
            set_field(fields, path := field if names_choices else in_force, given[field])
        if lost := [other for other in written if other not in fields]:
            draft.faults.add(at, f"{name!r} has both {written[lost[0]]!r} and {field!r}; give one.")
            return
        written[path] = field
        draft.places["component", name, path] = at


class _Field(NamedTuple):
    kind: str
    owner: str
    fields: dict[str, str]
    path: str


def _find_field(draft: Draft, name: str) -> _Field | None:
    """Both a name and a field's path can hold dots, so every cut is tried, the last first."""
    owners = (
        ("component", draft.components, FIELDS),
        ("common cause", draft.common_causes, common_cause.FIELDS),
        ("crew", draft.crews, crews.FIELDS),
        ("constraint", draft.constraints, ("trigger", "probability", "description")),
    )
    for cut in reversed([index for index, letter in enumerate(name) if letter == "."]):
        owner, path = name[:cut], name[cut + 1 :]
        for kind, known, fields in owners:
            if owner in known and path.partition(".")[0] in fields:
                return _Field(kind, owner, known[owner], path)
        for key in (owner, f"branch {owner}", f"phase {owner}"):
            own = draft.event_trees.get(key, {})
            is_frequency = path == "frequency" and own.get("kind") == "initiator"
            if is_frequency or (path in own and path != "kind"):
                return _Field("event tree", key, own, path)
    return None


def _unknown_choice(found: _Field) -> str | None:
    """A misspelt name must not add a choice."""
    if found.path.partition(".")[0] != "choices":
        return None
    choice, known = split_choice(found.path)[0], separate(found.fields)[1]
    if not known:
        return f"{found.owner!r} has no choices."
    if choice is None:
        example = choice_path(next(iter(known)), "cost")
        return f"name a choice and its field, as in {found.owner}.{example}."
    if choice not in known:
        return f"{found.owner!r} has no choice {choice!r}; its choices are {some(known)}."
    return None


def _path_in_force(fields: dict[str, str], path: str, text: str) -> str:
    """A field goes to the choice in use if that would replace it, or if it reshapes the life.

    The choice is named first, since a change in the fields' order must not change the default.
    """
    own, choices = separate(fields)
    if not choices:
        return path
    in_use = fields.setdefault("choice", next(iter(choices)))
    if in_use not in choices or path.partition(".")[0] in ("choice", "choices"):
        return path
    is_new_life = path == "life" or (path in LIFE_FIELDS and path not in own)
    is_kept = path in inherited(own | {path: text}, choices[in_use])
    return path if is_kept and not is_new_life else choice_path(in_use, path)


def set_field(fields: dict[str, str], path: str, text: str) -> None:
    """A way of giving something replaces the way it was given before."""
    field = path.rpartition(".")[2]
    prefix = path.removesuffix(field)
    choice, inner = split_choice(path)
    shared = fields.get("life", "") if inner == field else ""
    kind = (text if field == "life" else fields.get(f"{prefix}life", shared)).lower()
    stale = set(other_ways(field, kind))
    if path == "design" and path not in fields:
        stale = set(FIELDS) - {"copies", "need", "description"}
    if field in KIND_FIELDS[""]:
        stale |= {*GROUP_FIELDS, *["need"] * ("load_sharing.1" in fields)}
    elif field == "model":
        own = {"beta": ["beta"], "alpha": ["factors", "max_order", "testing"]}
        stale = {"beta", *own["alpha"]} - set(own.get(text.lower(), own["alpha"][:2]))
    for other in [key for key in fields if key.startswith(prefix)]:
        is_beside = split_choice(other)[0] == choice
        if is_beside and other.removeprefix(prefix).partition(".")[0] in stale:
            del fields[other]
    fields[path] = text


def _unknown(draft: Draft, name: str, events: list[str]) -> str:
    component, dot, field = name.rpartition(".")
    if component in draft.uses:
        return (
            f"{component!r} is a subsystem, and here only the values within it can change. Change "
            "its fields in the design that has it, or commit each variant with --set."
        )
    if name in draft.components:
        return f"{name!r} is a component. Name its field too, as in {name}.failure_probability."
    if component in draft.components:
        return f"{field!r} is not a field of a component.{suggestion(field, FIELDS)}"
    if component in draft.common_causes:
        return (
            f"{field!r} is not a field of a common cause.{suggestion(field, common_cause.FIELDS)}"
        )
    if component in draft.event_trees:
        return f"{field!r} is not a field of an event tree.{suggestion(field, ['frequency'])}"
    if component in draft.crews:
        return f"{field!r} is not a field of a crew.{suggestion(field, crews.FIELDS)}"
    if dot and field in FIELDS:
        return f"there is no component {component!r}.{near_name(component, draft.components)}"
    return f"there is no parameter {name!r}.{near_name(name, [*draft.parameters, *events])}"
