"""What two models differ in: their logic, their cut sets, and the causes of their change in Q."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from weaklink.engine import kernel
from weaklink.engine.kernel import Budget, Diagram, Family
from weaklink.engine.limits import Job, cores
from weaklink.engine.logic import Logic
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.joining import Joint, join
from weaklink.engine.measures.set_list import MinimalSet, SetList
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.cache import Cache
from weaklink.engine.solvers.interface import Conditionals, WithDiagram
from weaklink.engine.system import System, UnitChances
from weaklink.errors import LimitError
from weaklink.model.design import natural_key

_CUT_KEYS = ("cuts_added", "cuts_removed")
_HARD_STEPS = 5_000_000


class OwnCuts(NamedTuple):
    """The minimal cut sets that only one of two models has."""

    total: int | None = None
    single_points: Sequence[str] = ()
    sets: Sequence[MinimalSet] = ()


def compare_logic(
    sides: list[Analyser],
    chances: list[UnitChances | None],
    size: int | None,
    left_out: dict[str, str],
) -> tuple[bool | None, OwnCuts, OwnCuts]:
    """Whether the two are one function, and the minimal cut sets lost and gained.

    If their joint diagram was hard to build, each side keeps its part, and need not build its own.
    """
    equivalent = None
    try:
        with sides[1].afresh().job as job:
            job.begin("joining the two models")
            systems = _matched(sides)
            joint = join(systems[0], systems[1], job.beat)
            if joint.logic is None:
                return True, OwnCuts(0), OwnCuts(0)
            both, engine = System(joint.names, [], [], joint.logic), sides[1].setup.engine
            diagram = policy.solve(both, WithDiagram, job, Cache(), engine).diagram
            if isinstance(joint.logic, Logic):
                equivalent = len(joint.names) not in memoryview(diagram.variable)[1:]
            if equivalent:
                return True, OwnCuts(0), OwnCuts(0)
            job.begin("comparing the minimal cut sets")
            is_hard = isinstance(joint.logic, Logic) and job.steps > _HARD_STEPS
            one, other = _each_side(sides, systems, joint, diagram, is_hard, job)
            found = []
            families = kernel.differences(one, other, kernel.component_order(diagram, job), job)
            for family, side, system, units in zip(families, sides, systems, chances, strict=True):
                known = dict(zip(side.system.names, units.failed, strict=True)) if units else {}
                own = dict(zip(system.names, side.system.names, strict=True))
                names = [own.get(name, name) for name in joint.names]
                found.append(_describe(family, names, known, size, job))
    except LimitError as error:
        left_out |= dict.fromkeys(("equivalent",) * (equivalent is None) + _CUT_KEYS, str(error))
        return equivalent, OwnCuts(), OwnCuts()
    lost, gained = found
    return (not (lost.total or gained.total) if equivalent is None else equivalent), lost, gained


def _each_side(
    sides: list[Analyser],
    systems: list[System],
    joint: Joint,
    diagram: Diagram,
    is_hard: bool,
    job: Job,
) -> list[Family]:
    """The minimal cut sets of each, in the variables of the joint diagram."""
    found: dict[int, Family] = {}

    def take(number: int, budget: Budget) -> None:
        side, own = sides[number], kernel.restrict(diagram, joint.selecting(number), budget)
        if is_hard:
            places = {name: place for place, name in enumerate(systems[number].names)}
            moved = [places.get(name, -1) for name in joint.names]
            side.adopt(own.renumbered([*moved, -1, -1], len(places)))  # the selectors are gone
        found[number] = kernel.minimal_sets(own, False, side.system.logic.is_monotone(), budget)

    branch = job.branch()
    kernel.side_by_side(
        lambda: take(0, job), lambda: take(1, branch), is_hard and cores() > 1, branch
    )
    return [found[0], found[1]]


def _matched(sides: list[Analyser]) -> list[System]:
    """The systems, with a component that has copies only in the other named as the first copy."""
    systems = []
    for side, other in (sides, sides[::-1]):
        taken = set(side.system.names)
        firsts = {
            name: first
            for name, part in other.model.components.items()
            if part.copies and name in taken and (first := f"{name}#1") not in taken
        }
        systems.append(side.system._replace(names=[firsts.get(n, n) for n in side.system.names]))
    return systems


def _describe(
    family: Family, names: list[str], known: Mapping[str, float], size: int | None, job: Job
) -> OwnCuts:
    # The selectors have no chance, so the sets come smallest first.
    units, chances = [*names, "", ""], [*map(known.get, names), None, None]
    by_order = kernel.count_by_order(family, job)
    count, smallest = sum(by_order.values()), by_order.get(0, 0) + by_order.get(1, 0)
    singles = SetList(family, by_order, units, chances, smallest, job)
    points = sorted((name for one in singles for name in one.components), key=natural_key)
    sets = SetList(
        family, by_order, units, chances, count if size is None else min(size, count), job
    )
    return OwnCuts(count, points, sets.settled())


def contributions_of(
    sides: list[Analyser], chances: list[UnitChances]
) -> tuple[dict[str, float], float]:
    """Each component's share of the change in the failure probability, and the structure's."""
    from weaklink.engine.measures.attribution import Side, shares_of_change

    before, after = (side.afresh() for side in sides)
    systems = _matched(sides)
    with before.job:
        old = Side(systems[0].names, before.solved(Conditionals), chances[0])
    with after.job as job:
        shares, structure = shares_of_change(
            old, Side(systems[1].names, after.solved(Conditionals), chances[1]), job
        )
    system, model = after.system, after.model
    owners = {
        unit: name for name, part in model.components.items() for unit in part.unit_names(name)
    }
    owners |= {
        event: name for name, c in model.common_causes.items() for event, _ in c.shared_events(name)
    }
    totals: dict[str, float] = defaultdict(float)
    for unit, matched in zip(system.names, systems[1].names, strict=True):
        if matched in shares:
            totals[owners[unit]] += shares[matched]
    return dict(
        sorted(totals.items(), key=lambda pair: (-abs(pair[1]), natural_key(pair[0])))
    ), structure
