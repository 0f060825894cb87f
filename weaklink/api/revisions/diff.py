"""`diff`. docs/revisions.md defines the fields of its result."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Unpack

from weaklink.api.compiling import Analyser
from weaklink.api.eliminating import after_limit
from weaklink.api.loading import load_to_compare
from weaklink.api.measures.sets import Limit, listed_count
from weaklink.api.options import EngineOptions, Options, Source, mission_time, split_options
from weaklink.api.results import MinimalSet
from weaklink.api.revisions.summaries import common_unit
from weaklink.engine import kernel
from weaklink.engine.backends import choose_engine, compile_logic
from weaklink.engine.limits import Job
from weaklink.engine.logic import Logic
from weaklink.engine.measures.joining import join
from weaklink.engine.measures.sets import SetList
from weaklink.engine.probability import probabilities
from weaklink.engine.system import System, UnitChances
from weaklink.errors import InputError, LimitError
from weaklink.model.changes import edits
from weaklink.model.design import natural_key

_CUT_KEYS = ("cuts_added", "cuts_removed")


@dataclass(frozen=True, kw_only=True, slots=True)
class Change:
    """`before` is None for what was added, and `after` for what was removed."""

    kind: str
    name: str
    field: str | None
    before: str | None
    after: str | None


@dataclass(frozen=True, kw_only=True)
class BeforeAfter:
    before: float | None
    after: float | None


@dataclass(frozen=True, kw_only=True)
class Diff:
    """`left_out` says why a value is None."""

    before: str
    after: str
    time: float | None
    time_unit: str | None
    tolerance: float | None
    added: Sequence[str]
    removed: Sequence[str]
    changed: Sequence[str]
    changes: Sequence[Change]
    equivalent: bool | None
    cuts_added: int | None
    cuts_removed: int | None
    single_points_added: Sequence[str]
    single_points_removed: Sequence[str]
    sets_added: Sequence[MinimalSet]
    sets_removed: Sequence[MinimalSet]
    reliability: BeforeAfter
    failure_probability: BeforeAfter
    contributions: Mapping[str, float] | None
    structure_contribution: float | None
    left_out: Mapping[str, str]


class _Cuts(NamedTuple):
    """Those that only one side has."""

    total: int | None = None
    single_points: Sequence[str] = ()
    sets: Sequence[MinimalSet] = ()


def diff(
    before: Source,
    after: Source,
    time: float | None = None,
    *,
    limit: Limit = 20,
    **options: Unpack[Options],
) -> Diff:
    """What changed from one model to another, and what that did.

    Both are taken at one time, by default the second's.
    `limit` is how many of the cut sets gained, and of those lost, are listed.

    >>> from weaklink import load
    >>> one = {"components": {"pump": {"reliability": 0.5}}, "blocks": "pump"}
    >>> found = diff(one, load(one, set={"pump.reliability": 0.75}))
    >>> found.changed, found.equivalent, found.contributions
    (['pump'], True, {'pump': -0.25})
    """
    size = listed_count(limit)
    loading, engine = split_options(options)
    models = [load_to_compare(source, loading) for source in (before, after)]
    unit = common_unit(
        [model.time_unit for model in models], "the models", "Analyse each by itself."
    )
    time = mission_time(time, models[1].mission_time)
    changes = [Change(**edit._asdict()) for edit in edits(*models)]
    sides = [Analyser(model, engine) for model in models]
    left_out: dict[str, str] = {}
    old, new = (
        _measure(side, time, engine, name, left_out)
        for side, name in zip(sides, ("before", "after"), strict=True)
    )
    equivalent, lost, gained = _logic(
        sides, [old[2], new[2]], engine.get("engine", "auto"), size, left_out
    )
    contributions = structure = None
    if old[2] and new[2]:
        try:
            contributions, structure = _contributions(sides, [old[2], new[2]])
        except LimitError as error:
            left_out["contributions"] = str(error)
    else:
        left_out["contributions"] = "it needs the probabilities of both"
    parts = [change for change in changes if change.kind == "component"]
    return Diff(
        before=models[0].source,
        after=models[1].source,
        time=time,
        time_unit=unit,
        tolerance=next(
            (
                s.tolerance
                for s, own in zip(sides, (old, new), strict=True)
                if own[2] and s.tolerance
            ),
            None,
        ),
        added=[c.name for c in parts if c.field is None and c.before is None],
        removed=[c.name for c in parts if c.field is None and c.after is None],
        changed=list(dict.fromkeys(c.name for c in parts if c.field is not None)),
        changes=changes,
        equivalent=equivalent,
        cuts_added=gained.total,
        cuts_removed=lost.total,
        single_points_added=list(gained.single_points),
        single_points_removed=list(lost.single_points),
        sets_added=gained.sets or [],
        sets_removed=lost.sets or [],
        reliability=BeforeAfter(before=old[1], after=new[1]),
        failure_probability=BeforeAfter(before=old[0], after=new[0]),
        contributions=contributions,
        structure_contribution=0.0 if equivalent and structure is not None else structure,
        left_out=left_out,
    )


def _measure(
    side: Analyser, time: float | None, engine: EngineOptions, name: str, left_out: dict[str, str]
) -> tuple[float | None, float | None, UnitChances | None]:
    """Q, R and the units' chances."""
    try:
        units, whole = side.afresh().chances(time), Analyser(side.model, engine, as_a_whole=True)
        with whole.job as job:
            return *probabilities(whole.diagram(), whole.chances(time), job), units
    except (InputError, LimitError) as error:
        if isinstance(error, LimitError) and (found := after_limit(side, time)):
            return found.failed, found.working, side.afresh().chances(time)
        left_out[f"reliability/{name}"] = str(error)
        return None, None, None


def _logic(
    sides: list[Analyser],
    chances: list[UnitChances | None],
    engine: str,
    size: int | None,
    left_out: dict[str, str],
) -> tuple[bool | None, _Cuts, _Cuts]:
    """Whether they are one function, and the minimal cuts that only each has."""
    equivalent = None
    try:
        with sides[1].afresh().job as job:
            job.begin("joining the two models")
            systems = _matched(sides)
            joint = join(systems[0], systems[1], job.beat)
            if joint.logic is None:
                return True, _Cuts(0), _Cuts(0)
            diagram = compile_logic(joint.logic, choose_engine(engine, joint.logic), job)
            if isinstance(joint.logic, Logic):
                equivalent = len(joint.names) not in memoryview(diagram.variable)[1:]
            if equivalent:
                return True, _Cuts(0), _Cuts(0)
            job.begin("comparing the minimal cut sets")
            one, other = (
                kernel.minimal_sets(
                    kernel.restrict(diagram, joint.selecting(n), job),
                    False,
                    side.system.logic.is_monotone(),
                    job,
                )
                for n, side in enumerate(sides)
            )
            found = []
            families = kernel.differences(one, other, kernel.component_order(diagram, job), job)
            for family, side, system, units in zip(families, sides, systems, chances, strict=True):
                known = dict(zip(side.system.names, units.failed, strict=True)) if units else {}
                own = dict(zip(system.names, side.system.names, strict=True))
                names = [own.get(name, name) for name in joint.names]
                found.append(_describe(family, names, known, size, job))
    except LimitError as error:
        left_out |= dict.fromkeys(("equivalent",) * (equivalent is None) + _CUT_KEYS, str(error))
        return equivalent, _Cuts(), _Cuts()
    lost, gained = found
    return (not (lost.total or gained.total) if equivalent is None else equivalent), lost, gained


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
    family: kernel.Family, names: list[str], known: Mapping[str, float], size: int | None, job: Job
) -> _Cuts:
    # The selectors have no chance, so the sets come smallest first.
    units, chances = [*names, "", ""], [*map(known.get, names), None, None]
    by_order = kernel.count_by_order(family, job)
    count, smallest = sum(by_order.values()), by_order.get(0, 0) + by_order.get(1, 0)
    singles = SetList(family, by_order, units, chances, smallest, job)
    points = sorted((name for one in singles for name in one.components), key=natural_key)
    sets = SetList(
        family, by_order, units, chances, count if size is None else min(size, count), job
    )
    return _Cuts(count, points, sets.settled())


def _contributions(
    sides: list[Analyser], chances: list[UnitChances]
) -> tuple[dict[str, float], float]:
    from weaklink.engine.measures.attribution import Side, shares_of_change

    before, after = (side.afresh() for side in sides)
    systems = _matched(sides)
    with before.job:
        old = Side(systems[0].names, before.diagram(), chances[0])
    with after.job as job:
        shares, structure = shares_of_change(
            old, Side(systems[1].names, after.diagram(), chances[1]), job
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
