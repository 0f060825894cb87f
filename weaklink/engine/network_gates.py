"""A network as a fault tree over whole components, for where only gates will do."""

from __future__ import annotations

from itertools import count

from weaklink.engine.logic import FALSE, TRUE, Logic, Part
from weaklink.engine.system import connectivity_of
from weaklink.model.design import Gate, Network, Structure

_MAX_LINKS, _MAX_STEPS, _MAX_GATES = 5_000, 20_000, 100_000
TOO_LARGE_FOR_GATES = (
    f"the network is too large for gates: the most is {_MAX_LINKS:,} links, and {_MAX_GATES:,} "
    f"gates made in {_MAX_STEPS:,} steps"
)


class _TooManyStepsError(Exception):
    pass


def network_as_gates(network: Network) -> Structure | None:
    """None if it is too large."""
    steps, names = count(), network.components_under_top

    def beat() -> None:
        if next(steps) > _MAX_STEPS:
            raise _TooManyStepsError

    if len(network.links) > _MAX_LINKS:
        return None
    parts = {name: Part(1, ((number,),)) for number, name in enumerate(names)}
    try:
        logic = connectivity_of(network, parts, len(names)).as_logic(beat)
    except _TooManyStepsError:
        return None
    return _fault_tree(logic, names) if len(logic.gates) <= _MAX_GATES else None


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
