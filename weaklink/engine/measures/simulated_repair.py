"""`availability` and `safety` from random histories."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from weaklink.engine.effort import LeftOut, or_left_out
from weaklink.engine.maintenance import Item, Maintained
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.availability import (
    Availability,
    check_some_repair,
    downtime_per_year,
    outage_causes,
    refuse_tests,
)
from weaklink.engine.measures.estimates import (
    FEWEST_FAILURES,
    Estimate,
    Means,
    Sampling,
    proportion,
    result_fields,
    warn_if_few,
)
from weaklink.engine.measures.repair import mean_life
from weaklink.engine.measures.safety import Safety, bands
from weaklink.engine.solvers import policy
from weaklink.errors import InputError
from weaklink.lives.base import Available, Exponential, Fixed
from weaklink.lives.states import StateDiagram
from weaklink.model.units import HOUR, ratio
from weaklink.numerics.control import Array

_REPAIRS, _LIVES = 30, 10  # how many of each a unit takes to forget that it started new
_FEWEST_EVENTS, _MOST_EVENTS = 100, 1_000_000  # in a history of the long run
_AT_TIME = ("availability", "unavailability")
_STEADY = ("steady_state", "steady_state_unavailability", "downtime_per_year")
_MEAN_TIMES = ("mean_up_time", "mean_down_time")
_OUTAGES = ("failure_frequency", *_MEAN_TIMES)


def simulated_availability(
    analyser: Analyser, time: float | None, sampling: Sampling
) -> Availability:
    """What `availability --simulate` gives. The long run has histories of its own."""
    refuse_tests(analyser.model)
    check_some_repair(analyser.model)
    source, count = analyser.model.source, sampling.histories
    found: dict[str, Estimate | None] = dict.fromkeys((*_AT_TIME, *_STEADY, *_OUTAGES))
    left_out, causes = dict[str, str](), {}
    with analyser.job as job:
        system, untimed = _followed(analyser)
        if time is None:
            left_out |= dict.fromkeys(_AT_TIME, "a time is needed (--time T)")
        else:
            batches = policy.simulate(system, range(count), sampling.seed, (0.0, time), job)
            down = sum(int(batch.is_down_at_end.sum()) for batch in batches)
            warn_if_few(source, down, count, "were down at that time")
            chance = proportion(down, count)
            found |= {"availability": chance.complement(), "unavailability": chance}
        run = or_left_out(
            left_out, lambda: _long_run(analyser, system, sampling), *_STEADY, *_OUTAGES
        )
    if run:
        means, window, outages = run
        warn_if_few(source, means.nonzero[0], count, "had downtime in the long run")
        share, year = means.share(0), downtime_per_year(1.0, analyser.time_unit)
        found |= {"steady_state": share.complement(), "steady_state_unavailability": share}
        found["downtime_per_year"] = share.times(year) if year else None
        if untimed:
            cause = (
                f"{untimed!r} has an availability but no 'mttr', so how often it fails is not known"
            )
            left_out |= dict.fromkeys(_OUTAGES, cause)
        else:
            frequency = found["failure_frequency"] = means.events(2).times(1 / window)
            names = analyser.system.names
            own = (outages[: len(names)] / (count * window)).tolist()
            causes = outage_causes(names, own, frequency.value, [0.0] * len(names))
            left_out["components/downtime_share"] = "a simulation does not find it"
            if means.nonzero[2] < FEWEST_FAILURES:
                left_out |= dict.fromkeys(_MEAN_TIMES, "too few outages were seen")
            else:
                found["mean_down_time"] = means.ratio(0, 2).times(window)
                found["mean_up_time"] = means.ratio(1, 2).times(window)
    return Availability(
        **result_fields(sampling, found),
        time=time,
        time_unit=analyser.time_unit,
        suspended=False,
        components=causes,
        left_out=left_out,
    )


def _followed(analyser: Analyser) -> tuple[Maintained, str | None]:
    """The system, and a unit that is down for a whole history or not at all, if there is one."""
    system, untimed = analyser.maintained(), None
    for unit, (name, item) in enumerate(zip(system.names, system.items, strict=True)):
        if isinstance(item.life, Available):
            system.items[unit], untimed = Item(Fixed(item.life.failed, item.life.working)), name
        elif not item.life.stays_failed:
            raise InputError(
                f"{system.source}: {name!r} has only a chance of being down, which does not say "
                "when it fails, so it cannot be simulated. Give it a life and an 'mttr'."
            )
    return system, untimed


def _long_run(
    analyser: Analyser, system: Maintained, sampling: Sampling
) -> tuple[Means, float, Array]:
    """The shares of a window that are down and up, and the outages in it; its length; and each
    unit's outages. It starts once the system has forgotten that it was new.
    """
    if system.system.tree and not all(
        x.comes_back or isinstance(x.life, Fixed) for x in system.items
    ):
        raise LeftOut(
            "a unit of this dynamic tree is never repaired, so it depends on when that fails"
        )
    jobs = Counter(crew for item in system.items for crew in item.crews)
    waits = {crew: count / system.crew_sizes[crew] for crew, count in jobs.items()}
    items = [
        x if x.comes_back else Item(Fixed(1 - x.life.never, x.life.never)) for x in system.items
    ]
    paces = {item: _pace(item, waits, bool(system.system.tree)) for item in dict.fromkeys(items)}
    start = max(settling for settling, _ in paces.values())
    rate = sum(paces[item][1] for item in items)
    window = max(start, _FEWEST_EVENTS / rate if rate else 1.0)
    if not (start + window) * rate < _MOST_EVENTS:
        raise LeftOut(f"a history takes over {_MOST_EVENTS:,} events to reach the long run")
    means, outages = Means(3), np.zeros(len(items))
    numbers, period = range(sampling.histories, 2 * sampling.histories), (start, start + window)
    for batch in policy.simulate(
        system._replace(items=items), numbers, sampling.seed, period, analyser.job
    ):
        share = np.minimum(batch.downtime / window, 1)
        means.add(share, 1 - share, batch.outages)
        outages += batch.causes
    return means, window, outages


def _pace(item: Item, waits: dict[int, float], takes_turns: bool) -> tuple[float, float]:
    """Roughly, how long it takes to settle, and its events in a unit of time."""
    if isinstance(item.life, StateDiagram) and item.life.has_way_back:
        return item.life.pace()
    settling = rate = 0.0
    for own in item.within() if item.has_repaired_members else [item]:
        if own.members and not own.repair:
            continue
        mttr = own.repair.mttr * waits.get(own.repair.crew, 1) if own.repair else 0.0
        mean = math.inf if isinstance(own.life, Fixed) else mean_life(own.life)
        if mean == math.inf and not isinstance(own.life, Exponential | Fixed):
            raise LeftOut("a life has no finite mean, so the system does not settle")
        if own is item and not takes_turns and isinstance(own.life, Exponential):
            settling = max(settling, _REPAIRS * mttr)
        elif mean < math.inf:  # a member may spend most of its time waiting
            settling = max(settling, _LIVES * (mean + mttr) * (len(item.members) or 1))
        rate += 2 / (mean + mttr) if own.repair else 0.0
    return settling, rate


def simulated_safety(analyser: Analyser, end: float, sampling: Sampling) -> Safety:
    """What `safety --simulate` gives."""
    means, numbers = Means(2), range(sampling.histories)
    left_out = dict.fromkeys(("pfd_max", "subsystems"), "a simulation gives only the means")
    with analyser.job as job:
        system, _ = _followed(analyser)
        for batch in policy.simulate(system, numbers, sampling.seed, (0.0, end), job):
            means.add(np.minimum(batch.downtime / end, 1), batch.hidden_outages)
    warn_if_few(system.source, means.nonzero[0], means.count, "had any downtime")
    pfd, hour = means.share(0), ratio(analyser.time_unit or HOUR, HOUR)
    pfh = means.events(1).times(1 / (end * float(hour))) if hour else None
    left_out |= {} if pfh else {"pfh": f"the model is in {analyser.time_unit!r}, and not in hours"}
    return Safety(
        **result_fields(sampling, {"pfd_avg": pfd, "pfh": pfh, "risk_reduction": pfd.inverse()}),
        time=end,
        time_unit=analyser.time_unit,
        pfd_max=None,
        sil=bands(pfd.upper, pfh.upper if pfh else None),
        subsystems={},
        sawtooth=None,
        left_out=left_out,
    )
