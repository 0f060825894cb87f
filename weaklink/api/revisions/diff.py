"""`diff`. docs/revisions.md defines the fields of its result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Unpack

from weaklink.api.analysers import setup_for
from weaklink.api.loading import load_to_compare
from weaklink.api.measures.sets import Limit, listed_count
from weaklink.api.options import Options, Source, Time, split_options
from weaklink.api.revisions.common_unit import CommonUnit
from weaklink.engine.measures.analyser import Analyser, Setup
from weaklink.engine.measures.credit import EditEffect, credit_edits
from weaklink.engine.measures.differences import OwnCuts, compare_logic, contributions_of
from weaklink.engine.measures.sets import MinimalSet
from weaklink.engine.solvers.interface import Probabilities
from weaklink.engine.system import UnitChances
from weaklink.errors import InputError, LimitError, warn
from weaklink.model.changes import Change, edits
from weaklink.model.design import Model
from weaklink.model.digest import structure_digest
from weaklink.model.units import ratio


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
    edits: Sequence[EditEffect] | None = None


class _Measured(NamedTuple):
    failed: float | None
    working: float | None
    units: UnitChances | None


def diff(
    before: Source,
    after: Source,
    time: Time | None = None,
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
    unit = CommonUnit([model.time_unit for model in models])
    unit.check_options(loading)
    time = unit.mission_time(time, models[1])
    changes = list(edits(*map(unit.as_written_in_it, models)))
    setup = setup_for(engine)
    sides = [Analyser(model, setup) for model in models]
    left_out: dict[str, str] = {}
    old, new = (
        _measure(side, unit.own_time(time, side.model.time_unit), name, left_out)
        for side, name in zip(sides, ("before", "after"), strict=True)
    )
    contributions = structure = effects = None
    if is_dynamic := any(model.is_dynamic for model in models):
        equivalent, lost, gained = _compare_dynamic(models, setup, size, left_out)
    else:
        equivalent, lost, gained = compare_logic(sides, [old.units, new.units], size, left_out)
    if is_dynamic:
        left_out["contributions"] = "in a dynamic tree, a change is not shared among the components"
    elif old.units and new.units:
        try:
            contributions, structure = contributions_of(sides, [old.units, new.units])
        except LimitError as error:
            left_out["contributions"] = str(error)
        try:
            effects = _effects(sides, unit.own_time(time, models[1].time_unit), old, new)
        except LimitError as error:
            left_out["edits"] = str(error)
    else:
        left_out["contributions"] = "it needs the probabilities of both"
    parts = [change for change in changes if change.kind == "component"]
    return Diff(
        before=models[0].source,
        after=models[1].source,
        time=time,
        time_unit=unit.name,
        tolerance=(old.units and sides[0].tolerance) or (new.units and sides[1].tolerance) or None,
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
        reliability=BeforeAfter(before=old.working, after=new.working),
        failure_probability=BeforeAfter(before=old.failed, after=new.failed),
        contributions=contributions,
        structure_contribution=0.0 if equivalent and structure is not None else structure,
        left_out=left_out,
        edits=effects,
    )


def _compare_dynamic(
    models: list[Model], setup: Setup, size: int | None, left_out: dict[str, str]
) -> tuple[bool | None, OwnCuts, OwnCuts]:
    """They are equivalent only if their gates and constraints are written alike."""
    sides = [Analyser(model, setup, as_static=True) for model in models]
    _, lost, gained = compare_logic(sides, [None, None], size, left_out)
    if lost.total or gained.total:
        warn("the cut sets compared are those of the dynamic trees' static over-approximations.")
    shapes = [
        (
            structure_digest(model.structure, keep_order=False),
            model.structure.top_name,
            {(own.kind, own.names) for own in model.constraints.values()},
        )
        for model in models
    ]
    return shapes[0] == shapes[1] and not (lost.total or gained.total), lost, gained


def _effects(
    sides: list[Analyser], time: float | None, old: _Measured, new: _Measured
) -> list[EditEffect]:
    before, after = (side.model for side in sides)
    if before.time_unit and after.time_unit and ratio(before.time_unit, after.time_unit) != 1:
        from weaklink.model.subsystems.translation import in_unit_of

        before = in_unit_of(after, before)
    (q_old, r_old), (q_new, r_new) = ((x.failed or 0.0, x.working or 0.0) for x in (old, new))
    change = q_new - q_old if q_old < 0.5 else r_old - r_new
    return credit_edits(before, sides[1].afresh(), time, change)


def _measure(side: Analyser, time: float | None, name: str, left_out: dict[str, str]) -> _Measured:
    try:
        units, whole = (
            side.afresh().chances(time),
            Analyser(side.model, side.setup, as_a_whole=True),
        )
        with whole.job as job:
            return _Measured(*whole.solved(Probabilities).at(whole.chances(time), job)[:2], units)
    except (InputError, LimitError) as error:
        left_out[f"reliability/{name}"] = str(error)
        return _Measured(None, None, None)
