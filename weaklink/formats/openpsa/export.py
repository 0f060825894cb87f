"""`export` to Open-PSA."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

from weaklink.engine.logic import FALSE, TRUE, Logic, Part
from weaklink.engine.logic.connectivity import Connectivity
from weaklink.engine.system import system_of
from weaklink.errors import InputError, some, warn
from weaklink.formats.openpsa import read_open_psa
from weaklink.formats.openpsa.trials import failures
from weaklink.formats.openpsa.writing import write_open_psa
from weaklink.model.build import build
from weaklink.model.design import Gate, Model, Network, Structure

_MAX_LINKS, _MAX_STEPS, _MAX_GATES = 5_000, 20_000, 100_000  # of a network


def open_psa_text(model: Model) -> str:
    """The text of an Open-PSA file, which has been read back and found to be the same system."""
    own = model.structure
    structure = _as_gates(model, own) if isinstance(own, Network) else own
    if structure.demands:
        raise _refusal(model, "it has a demand block, and the format has no capacities")
    text = write_open_psa(model, structure)
    try:
        again = build(read_open_psa([("the text", text)], may_include=False))
    except InputError as error:
        raise _refusal(model, f"it would not read back.\n{error}".removesuffix(".")) from None
    if changed := _changed(model, structure, again):
        raise _refusal(model, f"it would read back with a change in {some(changed)}")
    respelt = [
        n for n, part in model.components.items() if part.fields != again.components[n].fields
    ]
    if respelt:
        warn(
            f"{model.source}: only the life in use is kept for {some(respelt)}, spelt another way."
        )
    under_top = set(structure.under_top)
    if idle := [g.name for i, g in enumerate(structure.gates) if g.name and i not in under_top]:
        warn(
            f"{model.source}: left out {some(idle)}, on which the top event does not depend: "
            "other tools would find a top event among them."
        )
    return text


def _refusal(model: Model, cause: str) -> InputError:
    return InputError(f"{model.source}: cannot be written as Open-PSA: {cause}.")


def _changed(model: Model, structure: Structure, again: Model) -> list[str]:
    before, after = _meaning(model, structure), _meaning(again, again.structure)
    return [key[1] for key in before | after if before.get(key) != after.get(key)]


def _meaning(model: Model, structure: Structure | Network) -> dict[tuple[str, str], object]:
    """All that an answer depends on, with the logic as its outcome in some thousands of states."""
    assert isinstance(structure, Structure)
    found: dict[tuple[str, str], object] = {
        ("", "the logic"): failures(structure)[structure.top],
        ("", "the mission time"): (model.mission_time, model.time_unit),
    }
    for name, part in model.components.items():
        found["component", name] = part.life, part.copies, part.need, part.amounts
    for name, cause in model.common_causes.items():
        found["cause", name] = cause.units, cause.split, cause.shares
    return found


def _as_gates(model: Model, network: Network) -> Structure:
    """Over whole components; the writer adds their copies and common causes."""
    too_large = _refusal(
        model,
        f"the network is too large for gates: the most is {_MAX_LINKS:,} links, and "
        f"{_MAX_GATES:,} gates made in {_MAX_STEPS:,} steps",
    )
    steps = count()

    def beat() -> None:
        if next(steps) > _MAX_STEPS:
            raise too_large

    if len(network.links) > _MAX_LINKS:
        raise too_large
    whole, names = system_of(model).logic, network.components_under_top
    assert isinstance(whole, Connectivity)
    parts = tuple(Part(1, ((number,),)) for number in range(len(names)))
    logic = replace(whole, variables=len(names), parts=parts).as_logic(beat)
    if len(logic.gates) > _MAX_GATES:
        raise too_large
    return _fault_tree(logic, names)


def _fault_tree(logic: Logic, names: list[str]) -> Structure:
    """Of a monotone logic of ANDs. Each is made both ways up, and the top reaches what it needs."""
    gates = [Gate("false", ()), Gate("true", ())]
    sources: dict[int, str | int] = {FALSE: 0, TRUE: 1}
    sources |= {2 * signal: name for signal, name in enumerate(names, 1)}
    for signal, gate in logic.numbered():
        for sign, operator in enumerate(("and", "or")):
            if all(literal ^ sign in sources for literal in gate.inputs):
                sources[2 * signal + sign] = len(gates)
                gates.append(Gate(operator, tuple(sources[x ^ sign] for x in gate.inputs)))
    gates.append(Gate("same", (sources[logic.root],)))
    return Structure("gates", tuple(gates), len(gates) - 1)
