"""A model as CSV: a parts list, or for a network an edge list."""

from __future__ import annotations

import shlex
from collections.abc import Mapping
from decimal import Context, Decimal

from weaklink.errors import InputError, some, warn
from weaklink.formats.graphs.edge_list import read_edge_list
from weaklink.formats.graphs.plain import FIELDS, draft_of
from weaklink.formats.read_back import WRITTEN, reading_back
from weaklink.formats.tables.cells import trimmed
from weaklink.formats.tables.parts_columns import read_parts_table
from weaklink.formats.tables.parts_list import apply_parts
from weaklink.formats.tables.writing import as_edge_list, as_parts_list
from weaklink.model.build import build
from weaklink.model.components import is_text
from weaklink.model.design import Model, Network
from weaklink.model.draft import Draft, Faults
from weaklink.model.fields import NOTE_FIELDS
from weaklink.model.formula import ARITHMETIC, parse
from weaklink.model.life_kinds import KIND_FIELDS
from weaklink.model.overrides import choose_terminals
from weaklink.model.parameters import Parameters


def csv_text(model: Model) -> str:
    """An edge list for a network, and a parts list for any other model."""
    if isinstance(model.structure, Network):
        return _edge_list(model, model.structure)
    return _parts_list(model)


def _parts_list(model: Model) -> str:
    components = {name: one.fields for name, one in model.components.items()}
    _check_names(model, [*components])
    text, draft = as_parts_list(components, model.time_unit), Draft.of(model)
    draft.components = {name: {} for name in components}
    with reading_back(model, "as CSV"):
        apply_parts(draft, [read_parts_table(WRITTEN, text.encode())])
        again = build(draft)
    _check_fields(model, components, again)
    rest = ["structure", *["parameters"] * bool(model.parameters)]
    rest += ["mission time"] * (model.mission_formula is not None)
    rest += ["requirements"] * bool(model.requirements)
    rest += [f"common causes ({some(model.common_causes)})"] * bool(model.common_causes)
    rest += [f"crews ({some(model.crews)})"] * bool(model.crews)
    rest += ["dependencies and orders"] * bool(model.constraints)
    rest += ["event trees"] * bool(model.event_trees)
    warn(
        f"{model.source}: a parts list holds only the components. Give it with --with to a model "
        f"that has the rest: the {', the '.join(rest)}."
    )
    return text


def _edge_list(model: Model, network: Network) -> str:
    linked = {end for link in network.links for end in link[:2]}
    _check_names(model, [*sorted(linked), *network.components_under_top])
    _check_network(model, network, linked)
    values = Parameters.of(model).values
    components = {name: _evaluated(model, name, values) for name in network.components_under_top}
    text = as_edge_list(network, components, model.time_unit)
    with reading_back(model, "as CSV"):
        draft = draft_of(read_edge_list(WRITTEN, text.encode()), {})
        choose_terminals(draft, list(network.terminals), False)
        again = build(draft)
    _check_fields(model, components, again)
    read = again.structure
    if not isinstance(read, Network) or (read.links, read.terminals, read.directed) != (
        network.links,
        network.terminals,
        network.directed,
    ):
        raise InputError(f"{model.source}: it cannot be written as CSV without a change.")
    warn(f"{model.source}: {_left_out(model, network, linked)}")
    return text


def _check_names(model: Model, names: list[str]) -> None:
    if odd := [name for name in names if name != trimmed(name) or "\r" in name or "\0" in name]:
        raise InputError(
            f"{model.source}: CSV cannot hold the names {some(odd)}: outer spaces and control "
            "characters are lost on reading. Rename them, or export it as .yaml."
        )


def _check_network(model: Model, network: Network, linked: set[str]) -> None:
    faults = Faults()
    beyond = {
        "vertices that can fail": list(network.failing),
        "common causes": list(model.common_causes),
        "crews": list(model.crews),
        "terminals that have no link": [name for name in network.terminals if name not in linked],
    }
    for name in network.components_under_top:
        for path in model.components[name].fields:
            if path not in FIELDS:
                beyond.setdefault(f"the {path.partition('.')[0]!r} of", []).append(name)
    for what, names in beyond.items():
        if names:
            shown = f"{what}{'' if what.endswith(' of') else ':'} {some(dict.fromkeys(names))}"
            faults.add(model.source, f"an edge list cannot hold {shown}. Export it as .graphml.")
    faults.raise_any()


def _evaluated(model: Model, name: str, values: Mapping[str, Decimal]) -> dict[str, str]:
    """A component's fields, with a value for each formula over parameters."""
    fields = dict(model.components[name].fields)
    is_timed = fields.get("life") == "formula"
    for path, text in fields.items():
        if is_text(path) or (path, text) == ("need", "all"):
            continue
        in_time = is_timed and path in KIND_FIELDS["formula"]
        formula = parse(text, values, timed=in_time)
        if formula.parameters and in_time:
            raise InputError(
                f"{model.source}: an edge list cannot hold the parameters that the {path} of "
                f"{name!r} uses: {some(formula.parameters)}. Export it as .graphml."
            )
        if formula.parameters:
            fields[path] = parse(_digits(formula.value(values)), ()).text
    return fields


def _digits(value: Decimal) -> str:
    """Enough of them for the same float, both of the value and of 1 minus it."""

    def floats(number: Decimal) -> tuple[float, float]:
        return float(number), float(ARITHMETIC.subtract(1, number))

    shorter = (Context(prec=digits).plus(value) for digits in range(17, ARITHMETIC.prec))
    return str(next((one for one in shorter if floats(one) == floats(value)), value))


def _check_fields(model: Model, written: Mapping[str, Mapping[str, str]], again: Model) -> None:
    """Text for reports may lose its outer spaces and its kind of line end."""

    def essence(fields: Mapping[str, str]) -> dict[str, object]:
        return {
            path: text.split() if path.endswith(NOTE_FIELDS) else text
            for path, text in fields.items()
            if text.strip()
        }

    read = {name: essence(one.fields) for name, one in again.components.items()}
    if changed := [name for name, fields in written.items() if essence(fields) != read.get(name)]:
        raise InputError(
            f"{model.source}: {some(changed)} cannot be written as CSV without a change."
        )


def _left_out(model: Model, network: Network, linked: set[str]) -> str:
    is_all = len(network.terminals) == len(linked) > 2
    named = network.terminals[: network.directed] if is_all else network.terminals
    options = [f"--terminal {shlex.quote(name)}" for name in named] + ["--all-terminals"] * is_all
    what = "terminals"
    if model.mission_time is not None:
        what += " and no mission time"
        options.append(f"--time {model.mission_time!r}".removesuffix(".0"))
    sentences = [f"an edge list holds no {what}. Read it with {' '.join(options)}."]
    if model.requirements:
        sentences.append("It leaves out the requirements.")
    if model.parameters:
        sentences.append(f"Values take the place of the parameters {some(model.parameters)}.")
    idle = [name for name in model.components if name not in network.used]
    idle += [name for name in network.vertices if name not in linked]
    if idle:
        sentences.append(f"It leaves out {some(idle)}, which no link uses.")
    if any(network.vertices.values()):
        sentences.append("Vertices go by their ids, without their labels.")
    return " ".join(sentences)
