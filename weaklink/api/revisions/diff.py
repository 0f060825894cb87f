"""`diff`."""

from __future__ import annotations

from typing import Any, NamedTuple, Unpack

from weaklink.api.analysers import setup_for
from weaklink.api.loading import load_to_compare
from weaklink.api.measures.sets import Limit, listed_count
from weaklink.api.options import Options, Source, Time, split_options
from weaklink.api.revisions.common_unit import CommonUnit, in_unit_of_later
from weaklink.api.revisions.diff_result import BeforeAfter, Diff
from weaklink.engine.measures.analyser import Analyser, Setup
from weaklink.engine.measures.credit import EditEffect, credit_edits
from weaklink.engine.measures.differences import OwnCuts, compare_logic, contributions_of
from weaklink.engine.solvers.interface import Probabilities
from weaklink.engine.system import UnitChances
from weaklink.errors import InputError, LimitError, warn
from weaklink.model.changes import edits
from weaklink.model.design import Model
from weaklink.model.digest import structure_digest


class _Measured(NamedTuple):
    failed: float | None
    working: float | None
    units: UnitChances | None


__all__ = ["Diff", "diff"]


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
    setup, left_out = setup_for(engine), dict[str, str]()
    times = [unit.own_time(time, model.time_unit) for model in models]
    if all(model.has_plain_top for model in models):
        found = _compare_tops(models, setup, times, size, left_out)
    else:
        from weaklink.api.revisions.outcome_diff import compare_subjects

        found = compare_subjects(models, setup, times, size, left_out)
    every = {}
    if any(model.tree_parts("initiator") for model in models) and not models[1].question:
        from weaklink.api.revisions.outcome_diff import every_outcome

        every = every_outcome(models, setup, times, left_out)
    equivalent, lost, gained = found.pop("logic")
    parts = [change for change in changes if change.kind == "component"]
    return Diff(
        before=models[0].source,
        after=models[1].source,
        time=time,
        time_unit=unit.name,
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
        left_out=left_out,
        **found | every,
    )


def _compare_tops(
    models: list[Model],
    setup: Setup,
    times: list[float | None],
    size: int | None,
    left_out: dict[str, str],
) -> dict[str, Any]:
    """The fields of `Diff` that are measured, and under "logic" what `compare_logic` gives."""
    sides = [Analyser(model, setup) for model in models]
    keys = ("reliability/before", "reliability/after")
    units = [_chances(*each, left_out) for each in zip(sides, times, keys, strict=True)]
    contributions = structure = effects = None
    if is_dynamic := any(model.is_dynamic for model in models):
        equivalent, lost, gained = _compare_dynamic(models, setup, size, left_out)
    else:
        equivalent, lost, gained = compare_logic(sides, units, size, left_out)
    old, new = (_measure(*each, left_out) for each in zip(sides, units, times, keys, strict=True))
    if is_dynamic:
        left_out["contributions"] = "in a dynamic tree, a change is not shared among the components"
    elif old.units and new.units:
        try:
            contributions, structure = contributions_of(sides, [old.units, new.units])
        except LimitError as error:
            left_out["contributions"] = str(error)
        try:
            effects = _effects(sides, times[1], old, new)
        except LimitError as error:
            left_out["edits"] = str(error)
    else:
        left_out["contributions"] = "it needs the probabilities of both"
    return {
        "logic": (equivalent, lost, gained),
        "tolerance": (old.units and sides[0].tolerance)
        or (new.units and sides[1].tolerance)
        or None,
        "reliability": BeforeAfter(before=old.working, after=new.working),
        "failure_probability": BeforeAfter(before=old.failed, after=new.failed),
        "contributions": contributions,
        "structure_contribution": 0.0 if equivalent and structure is not None else structure,
        "edits": effects,
    }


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
    before = in_unit_of_later(sides[0].model, sides[1].model)
    (q_old, r_old), (q_new, r_new) = ((x.failed or 0.0, x.working or 0.0) for x in (old, new))
    change = q_new - q_old if q_old < 0.5 else r_old - r_new
    return credit_edits(before, sides[1].afresh(), time, change)


def _chances(
    side: Analyser, time: float | None, key: str, left_out: dict[str, str]
) -> UnitChances | None:
    try:
        return side.afresh().chances(time)
    except (InputError, LimitError) as error:
        left_out[key] = str(error)
        return None


def _measure(
    side: Analyser,
    units: UnitChances | None,
    time: float | None,
    key: str,
    left_out: dict[str, str],
) -> _Measured:
    if units is not None:
        try:
            whole = (
                side.afresh()
                if side.is_solved
                else Analyser(side.model, side.setup, as_a_whole=True)
            )
            with whole.job as job:
                point = whole.solved(Probabilities).at(whole.chances(time), job)
            return _Measured(point.failed, point.working, units)
        except (InputError, LimitError) as error:
            left_out[key] = str(error)
    return _Measured(None, None, None)
