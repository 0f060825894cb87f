"""`life` and `curve`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Unpack

from weaklink.api.analysers import prepare, sampling_for
from weaklink.api.options import Options, Source, Time, duration
from weaklink.api.recording import recorded
from weaklink.engine.measures.lifetime import Curve, Lifetime, curve_of, lifetime_of
from weaklink.errors import InputError
from weaklink.model.design import Model

_MAX_POINTS = 1_000_000


@recorded
def life(
    model: Source,
    *,
    target: float | None = None,
    age: Time | None = None,
    between: tuple[Time, Time] | None = None,
    units: float | None = None,
    repair: bool = False,
    simulate: int | None = None,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Lifetime:
    """The system's mean life, its spread and how it ages; with `age`, of the life that is left.

    `target` is a reliability, for the design life. `between` is an interval, and `units` how many
    systems set out. `repair`, `simulate` and `seed` are as for `analyze`.

    >>> pump = {"life": "exponential", "mean": 100, "copies": 2}
    >>> pair = life({"components": {"pump": pump}, "blocks": "pump"})
    >>> round(pair.mttf, 6), pair.ageing
    (150.0, 'IFR')
    """
    if target is not None and not (isinstance(target, Real) and 0 < target < 1):
        raise InputError(f"the target is {target!r}; it must be a reliability between 0 and 1.")
    sampling = sampling_for(simulate, seed)
    analyser, _ = prepare(
        model,
        None,
        options,
        as_a_whole=not (repair or sampling),
        dynamic="static" if sampling else "solved",
    )
    age, ends = duration(age, "age", analyser.model), _check_period(between, units, analyser.model)
    fleet = 1.0 if units is None else float(units)
    asked = None if target is None else float(target), age, ends, fleet
    if sampling:
        from weaklink.engine.measures.simulated_life import simulated_lifetime

        return simulated_lifetime(analyser, *asked, bool(repair), sampling)
    if repair:
        analyser.count_repair()
    return lifetime_of(analyser, *asked)


def _check_period(between: object, units: object, model: Model) -> tuple[float, float] | None:
    if units is not None and not (isinstance(units, Real) and 0 < float(units) < math.inf):
        raise InputError(f"the number of units is {units!r}; it must be above 0.")
    if between is None:
        if units is not None:
            raise InputError("--units counts the failures in an interval; give --between A B too.")
        return None
    if isinstance(between, Sequence) and len(between) == 2:
        start, end = (duration(time, "time in the interval", model) for time in between)
        if start is not None and end is not None and start < end:
            return start, end
    raise InputError(f"the interval is {between!r}; it must be a time and then a later one.")


@recorded
def curve(
    model: Source,
    to: Time | None = None,
    *,
    points: int = 101,
    repair: bool = False,
    **options: Unpack[Options],
) -> Curve:
    """The system's reliability and hazard at evenly spaced times from 0 `to` a horizon.

    With `repair`, they are of its first failure while components are being repaired.

    >>> lamp = {"components": {"lamp": {"life": "uniform", "low": 0, "high": 4}}, "blocks": "lamp"}
    >>> curve(lamp, 2, points=3).reliability
    [1.0, 0.75, 0.5]
    """
    if not (isinstance(points, Integral) and 2 <= points <= _MAX_POINTS):
        raise InputError(
            f"the number of points is {points!r}; it must be from 2 to {_MAX_POINTS:,}."
        )
    analyser, mission = prepare(model, None, options, as_a_whole=not repair, dynamic="solved")
    if (to := duration(to, "horizon", analyser.model)) == 0:
        raise InputError("the horizon is 0; it must be above 0.")
    if repair:
        analyser.count_repair()
    return curve_of(analyser, to, int(points), mission)
