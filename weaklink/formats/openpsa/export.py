"""`export` to Open-PSA."""

from __future__ import annotations

from weaklink.engine.network_gates import TOO_LARGE_FOR_GATES, network_as_gates
from weaklink.errors import InputError, some, warn
from weaklink.formats.openpsa import read_open_psa
from weaklink.formats.openpsa.trials import failures
from weaklink.formats.openpsa.writing import write_open_psa
from weaklink.model.build import build
from weaklink.model.design import Model, Network, Structure


def open_psa_text(model: Model) -> str:
    """The text of an Open-PSA file, which has been read back and found to be the same system."""
    own = model.structure
    structure = network_as_gates(own) if isinstance(own, Network) else own
    if structure is None:
        raise _refusal(model, TOO_LARGE_FOR_GATES)
    if structure.demands:
        raise _refusal(model, "it has a demand block, and the format has no capacities")
    if model.is_dynamic:
        raise _refusal(model, "it is a dynamic tree. Write it as Galileo (.dft) or as YAML")
    if model.crews:
        raise _refusal(model, f"it has the crew {some(model.crews)}, and the format has no crews")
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
    under_top = set(range(len(structure.gates)) if model.event_trees else structure.under_top)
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
    if not structure.has_top:  # the file may leave just one gate that could be the top
        after.pop(("", "the logic"), None)
    return [key[1] for key in before | after if before.get(key) != after.get(key)]


def _meaning(model: Model, structure: Structure | Network) -> dict[tuple[str, str], object]:
    """All that an answer depends on, with the logic as its outcome in some thousands of states."""
    assert isinstance(structure, Structure)
    found: dict[tuple[str, str], object] = {
        ("", "the mission time"): (model.mission_time, model.time_unit)
    }
    if structure.has_top:
        found["", "the logic"] = failures(structure)[structure.top]
    if model.event_trees:
        found |= _meaning_of_trees(model)
    for name, part in model.components.items():
        found["component", name] = part.life, part.copies, part.need, part.amounts
    for name, cause in model.common_causes.items():
        found["cause", name] = cause.units, cause.split, cause.shares
    return found


def _meaning_of_trees(model: Model) -> dict[tuple[str, str], object]:
    from weaklink.model.event_trees.cases import cases_of

    found: dict[tuple[str, str], object] = {}
    for case in cases_of(model, model.mission_time or 1.0) if model.tree_parts("initiator") else ():
        paths = case.expansion.paths
        structure = case.expansion.with_top(*(path.term.event for path in paths)).structure
        assert isinstance(structure, Structure)
        states = failures(structure)
        found[f"tree {case.phase}", case.initiator or ""] = (
            (case.frequency, case.share),
            [
                (x.outcome, states[x.term.event], f"{case.product(x.term.factors):.12e}")
                for x in paths
            ],
        )
    return found
