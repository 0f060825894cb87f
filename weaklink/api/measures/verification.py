"""`verify`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Unpack

from weaklink.api.loading import load, with_question
from weaklink.api.measures.analysis import analyze
from weaklink.api.measures.sets import single_points
from weaklink.api.options import (
    EngineOptions,
    ModelOptions,
    Options,
    Source,
    Time,
    file_names,
    mission_time,
    split_options,
)
from weaklink.api.references import looks_like_a_file
from weaklink.api.requirements import Judge, parse_requirements
from weaklink.api.revisions.common_unit import CommonUnit, frequency_in
from weaklink.errors import InputError
from weaklink.formats.suffixes import is_table
from weaklink.model.design import Model, Network, Question
from weaklink.numerics.control import ROUNDING
from weaklink.plain_data import optional
from weaklink.result import Result


@dataclass(frozen=True, kw_only=True)
class Check:
    """`value` is None if the model has no such measure, and then it is not met."""

    requirement: str
    measure: str
    value: float | None
    met: bool
    names: Sequence[str] = ()  # of the single points, for a requirement on those


@dataclass(frozen=True, kw_only=True)
class Verification(Result):
    time: float | None
    time_unit: str | None
    met: bool
    checks: Sequence[Check]
    frequency_unit: str | None = optional()


def verify(
    model: Source,
    time: Time | None = None,
    *,
    no_worse_than: Source | None = None,
    require: Sequence[str] = (),
    repair: bool = False,
    **options: Unpack[Options],
) -> Verification:
    """Check the model's own `requirements`, and those in `require`.

    It must also have no higher failure probability than the model `no_worse_than`, at the same
    time, and no single point of failure that this one lacks. `set` and parts lists do not change
    that model. `repair` is as for `analyze`.

    >>> pump = {"components": {"pump": {"reliability": 0.5}}, "blocks": "pump"}
    >>> verify(pump | {"requirements": ["reliability>=0.9"]}, set={"pump.copies": 4}).met
    True
    """
    loading, engine = split_options(options)
    loaded = load(model, **loading)
    every = parse_requirements(loaded.requirements) + parse_requirements(require)
    if not every and no_worse_than is None:
        raise InputError(
            f"{loaded.source}: there is nothing to verify. Give the model requirements, as in "
            "requirements: ['reliability>=0.99'], or give --require or --no-worse-than."
        )
    when, checks = mission_time(time, loaded), []
    judge = Judge(loaded, {"time": when, "repair": repair}, engine)
    for one in {one.text: one for one in every}.values():
        result = judge.result(one)
        value, met = getattr(result, one.measure), one.is_met(result)
        subject = with_question(loaded, Question(one.outcome))
        names = single_points(subject, engine) if one.measure == "single_points" and value else []
        checks.append(
            Check(requirement=one.text, measure=one.measure, value=value, met=met, names=names)
        )
    if no_worse_than is not None:
        file = fspath(no_worse_than) if isinstance(no_worse_than, str | PathLike) else ""
        same: ModelOptions = {"top": loading.get("top"), "db": loading.get("db")}
        if looks_like_a_file(file):  # which is read in the same way
            further = [x for x in file_names(loading.get("with_files", ())) if not is_table(x)]
            same = {**loading, "set": None, "with_files": further}
            same["column"] = loading.get("column") if is_table(file) else None
        elif isinstance(loaded.structure, Network):
            same["terminals"] = loading.get("terminals", ())
            same["all_terminals"] = loading.get("all_terminals", False)
        other = with_question(load(no_worse_than, **same), loaded.question or Question())
        checks += _no_worse(loaded, other, when, repair, engine)
    return Verification(
        time=when,
        time_unit=loaded.time_unit or None,
        met=all(check.met for check in checks),
        checks=checks,
        frequency_unit=_frequency_unit(loaded),
    )


def _frequency_unit(model: Model) -> str | None:
    if not model.event_trees:
        return None
    from weaklink.model.event_trees.cases import frequency_unit

    return frequency_unit(model)


def _no_worse(
    model: Model, other: Model, time: float | None, repair: bool, engine: EngineOptions
) -> list[Check]:
    unit = CommonUnit([other.time_unit, model.time_unit])
    new = analyze(model, time, repair=repair, **engine)
    old = analyze(other, unit.own_time(time, other.time_unit), repair=repair, **engine)
    slack = 1 + (new.tolerance or old.tolerance or ROUNDING)
    measure, value, bound = "failure_probability", new.failure_probability, old.failure_probability
    if new.frequency is not None and old.frequency is not None:
        measure, value = "frequency", new.frequency
        bound = frequency_in(new.frequency_unit, old) or 0.0
    if bound < 0.5 or measure == "frequency":
        is_met = value <= bound * slack
    else:
        is_met = new.reliability * slack >= old.reliability
    known = set(single_points(other, engine))
    # One that only gains or loses its copy number is the same point.
    known |= {f"{name}#1" for name in known} | {name.removesuffix("#1") for name in known}
    added = [name for name in single_points(model, engine) if name not in known]
    return [
        Check(
            requirement=f"{measure} <= {bound:.6g}, as {other.source}",
            measure=measure,
            value=value,
            met=is_met,
        ),
        Check(
            requirement=f"no single point that {other.source} lacks",
            measure="single_points",
            value=len(added),
            met=not added,
            names=added,
        ),
    ]
