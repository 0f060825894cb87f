"""All that is said of the structure function. docs/explain.md defines the result's fields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from itertools import compress, product

from weaklink.engine import kernel
from weaklink.engine.effort import LeftOut, or_left_out
from weaklink.engine.limits import Job
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.coherence import relevant_units, restoring_if_cheap
from weaklink.engine.measures.results import AtOneTime
from weaklink.engine.measures.structure.expanded import expanded_function
from weaklink.engine.measures.structure.expression import expression
from weaklink.engine.measures.structure.reliability_function import reliability_function
from weaklink.engine.measures.structure.signature import polynomial, signature
from weaklink.engine.measures.structure.truth_table import state_probabilities, system_works
from weaklink.engine.solvers.interface import Probabilities, WithDiagram
from weaklink.engine.system import UnitChances
from weaklink.errors import InputError, suggestion
from weaklink.model.design import natural_key

_MAX_STATE_UNITS = 16
_STATES = ("works", "failed")  # indexed by "has failed"
_NO_TIME = "a mission time is needed (--time T)"


@dataclass(frozen=True, kw_only=True, slots=True)
class State:
    """A row of the state table: the components that have failed while all the others work."""

    failed: list[str]
    works: bool
    probability: float | None


@dataclass(frozen=True, kw_only=True)
class Pivot:
    """One state of the given component: its probability, and the system's in that state."""

    probability: float
    reliability: float
    failure_probability: float


@dataclass(frozen=True, kw_only=True)
class Explanation(AtOneTime):
    """Every field allows for `given`. `left_out` says why one that was asked for is None."""

    given: Mapping[str, str]
    components: Sequence[str]
    reliability: float | None
    failure_probability: float | None
    pivot: Mapping[str, Pivot] | None
    coherent: bool | None
    non_monotone: Sequence[str] | None
    irrelevant: Sequence[str]
    expression: str | None
    dual: str | None
    reliability_function: str | None
    expanded_function: str | None = None
    polynomial: Sequence[int] | None
    signature: Sequence[float] | None
    states: Sequence[State] | None
    left_out: Mapping[str, str]


def explanation_of(
    analyser: Analyser, time: float | None, given: Mapping[str, str] | None, states: bool
) -> Explanation:
    """What `explain` gives."""
    logic, names = analyser.system.logic, analyser.system.names
    known = known_states(given, analyser)
    free = sorted(set(range(len(names))) - known.keys(), key=lambda unit: natural_key(names[unit]))
    chances = analyser.known_chances(time)
    no_chances = analyser.why_unknown() or _NO_TIME
    left_out: dict[str, str] = {}
    attempt = partial(or_left_out, left_out)

    def named(units: Sequence[int]) -> list[str]:
        return sorted([names[unit] for unit in units], key=natural_key)

    with analyser.job as job:
        whole = analyser.solved(WithDiagram)
        diagram = whole.diagram
        failed = working = pivot = None
        if chances is None:
            keys = ["reliability", "failure_probability", *["pivot"] * (len(known) == 1)]
            left_out |= dict.fromkeys(keys, no_chances)
        else:
            failed, working, pivot = _conditional(whole, chances, known, job)
        if known:
            job.begin("conditioning the diagram")
            diagram = kernel.restrict(diagram, known, job)
        relevant = relevant_units(diagram)
        restoring = attempt(
            partial(restoring_if_cheap, logic, diagram, job), "coherent", "non_monotone"
        )
        spell = partial(expression, logic, diagram, names, relevant, known, job)
        structure = attempt(partial(spell, dual=False), "expression")
        dual = attempt(partial(spell, dual=True), "dual")
        formula = attempt(
            partial(reliability_function, diagram, names, relevant, job), "reliability_function"
        )
        multiplied = attempt(
            partial(expanded_function, diagram, names, relevant, job), "expanded_function"
        )
        coefficients = attempt(partial(_polynomial, analyser, diagram), "polynomial", "signature")
        shares = None
        if restoring != []:
            left_out["signature"] = left_out.get("coherent", "the system is not coherent")
        elif coefficients is not None:
            shares = attempt(partial(signature, coefficients, len(free), job), "signature")
        rows = None
        if states:
            rows = attempt(partial(_state_table, diagram, names, free, chances, job), "states")
        if rows and chances is None:
            left_out["states/probability"] = no_chances
    return Explanation(
        **analyser.heading(time),
        tolerance=None if chances is None else analyser.tolerance,
        given={names[unit]: _STATES[has_failed] for unit, has_failed in known.items()},
        components=[names[unit] for unit in free],
        reliability=working,
        failure_probability=failed,
        pivot=pivot,
        coherent=None if restoring is None else not restoring,
        non_monotone=None if restoring is None else named(restoring),
        irrelevant=named(list(set(free) - set(relevant))),
        expression=structure,
        dual=dual,
        reliability_function=formula,
        expanded_function=multiplied,
        polynomial=coefficients,
        signature=shares,
        states=rows,
        left_out=left_out,
    )


def known_states(given: Mapping[str, str] | None, analyser: Analyser) -> dict[int, bool]:
    """For each unit that is given, whether it has failed."""
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise InputError(f"given is {given!r}; it must look like {{'pump': 'failed'}}.")
    model, names = analyser.model, analyser.system.names
    numbers = {name: unit for unit, name in enumerate(names)}
    shared = {unit: name for name, cause in model.common_causes.items() for unit in cause.units}
    known: dict[int, bool] = {}
    faults = []
    for name, state in given.items():
        units = [name]
        if name not in numbers and name in model.components:
            units = model.components[name].unit_names(name)
        if state not in _STATES:
            faults.append(f"{name!r} is given as {state!r}; it must be 'works' or 'failed'.")
        elif causes := [shared[unit] for unit in units if unit in shared]:
            faults.append(
                f"{name!r} is in the common cause {causes[0]!r}, so its state would change the "
                "chances of the others. Give one of the events that it shares, as `cuts` "
                "names them."
            )
        elif all(unit in numbers for unit in units):
            for unit in units:
                if known.setdefault(numbers[unit], state == "failed") != (state == "failed"):
                    faults.append(f"{unit!r} is given as both working and failed.")
        elif name in model.components:
            faults.append(f"{name!r} is given, but is no component of the structure analysed.")
        else:
            near = suggestion(name, [*model.components, *names])
            faults.append(f"{name!r} is given, but is not a component.{near}")
    if faults:
        raise InputError("\n".join(f"{model.source}: {fault}" for fault in faults))
    return known


def _conditional(
    solved: Probabilities, chances: UnitChances, known: Mapping[int, bool], job: Job
) -> tuple[float, float, dict[str, Pivot] | None]:
    """Q and R given the known states; and, if only one is known, the pivotal decomposition."""

    def assuming(states: Mapping[int, bool]) -> tuple[float, float]:
        certain = chances._replace(failed=copy(chances.failed), working=copy(chances.working))
        for unit, has_failed in states.items():
            certain.failed[unit], certain.working[unit] = has_failed, not has_failed
        return solved.at(certain, job)[:2]

    if len(known) != 1:
        return *assuming(known), None
    ((unit, has_failed),) = known.items()
    pivot = {}
    for state, chance in zip(_STATES, (chances.working[unit], chances.failed[unit]), strict=True):
        failed, working = assuming({unit: state == "failed"})
        pivot[state] = Pivot(probability=chance, reliability=working, failure_probability=failed)
    chosen = pivot[_STATES[has_failed]]
    return chosen.failure_probability, chosen.reliability, pivot


def _polynomial(analyser: Analyser, diagram: kernel.Diagram) -> list[int]:
    if analyser.system.shared_events:
        raise LeftOut("components with a common cause are not independent")
    return polynomial(diagram, analyser.job)


def _state_table(
    diagram: kernel.Diagram,
    names: Sequence[str],
    units: Sequence[int],
    chances: UnitChances | None,
    job: Job,
) -> list[State]:
    if len(units) > _MAX_STATE_UNITS:
        raise LeftOut(
            f"the table takes up to {_MAX_STATE_UNITS} components and there are {len(units):,}; "
            "--given takes some out"
        )
    job.begin("listing the states")
    columns = [names[unit] for unit in units]
    outcomes = system_works(diagram, units, job)
    weights = [None] * len(outcomes) if chances is None else state_probabilities(chances, units)
    rows = zip(product((False, True), repeat=len(units)), outcomes, weights, strict=True)
    return [
        State(failed=list(compress(columns, failures)), works=works, probability=weight)
        for failures, works, weight in rows
    ]
