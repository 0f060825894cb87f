"""How much each unit matters. A ratio with no value is NaN, and one with no bound is infinite."""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from weaklink.engine.limits import Job
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.reliability import dynamic_chance
from weaklink.engine.measures.results import AtOneTime, MayBeOfAnOutcome
from weaklink.engine.solvers.interface import Conditionals, CutSets, Floats
from weaklink.engine.system import UnitChances
from weaklink.engine.tree import PAND
from weaklink.errors import InputError, listening
from weaklink.lives.base import Fixed
from weaklink.model.design import Duty, natural_key
from weaklink.numerics.control import Array
from weaklink.plain_data import optional

_SUBTRACTED = (
    1e-11  # of Q: what rounding can leave in the difference of two conditional probabilities
)


@dataclass(frozen=True, kw_only=True, slots=True)
class ComponentImportance:
    failure_probability: float
    birnbaum: float
    criticality: float | None
    diagnostic: float | None
    raw: float | None
    rrw: float | None
    structural: float | None
    fussell_vesely: float | None = None


@dataclass(frozen=True, kw_only=True)
class Importance(AtOneTime, MayBeOfAnOutcome):
    """`components` is ordered by criticality, greatest first."""

    reliability: float
    failure_probability: float
    components: Mapping[str, ComponentImportance]
    birnbaum_error: float | None = optional()  # the most, if the method has one beyond rounding
    fussell_vesely_error: float | None = optional()  # if they are sampled: relative, at 95%


def importance_of(analyser: Analyser, time: float | None, fussell_vesely: bool) -> Importance:
    """What `importance` gives: every unit's measures, the most critical first."""
    units = analyser.chances(time)
    if fussell_vesely and analyser.has_modules:
        raise InputError(
            f"{analyser.model.source}: Fussell-Vesely importance needs exact cut sets, and a "
            "dynamic tree has none."
        )
    with analyser.job as job:
        solved = analyser.solved(Conditionals)
        job.begin("computing importance")
        given = solved.conditionals(units, job)  # first, since that pass can give Q too
        failed, working, _ = solved.at(units, job)
        columns = _from_conditionals(solved, units, given, failed, job)
        union_error = None
        if fussell_vesely:
            from weaklink.engine.measures.unions import unions_of

            cuts = analyser.solved(CutSets).minimal_sets(job, paths=False)
            unions, union_error = unions_of(cuts, units, analyser.setup.engine, job)
            columns["fussell_vesely"] = unions / failed if failed else np.full_like(unions, np.nan)
    rows = {}
    table = zip(*(column.tolist() for column in columns.values()), strict=True)
    for name, chance, values in zip(analyser.system.names, units.failed, table, strict=True):
        defined: Any = [None if math.isnan(value) else value + 0.0 for value in values]  # no -0
        rows[name] = ComponentImportance(
            failure_probability=chance, **dict(zip(columns, defined, strict=True))
        )
    if analyser.has_modules:
        rows = _with_dynamic_events(analyser, time, failed, rows)
    return Importance(
        **analyser.heading(time),
        tolerance=analyser.tolerance,
        reliability=working,
        failure_probability=failed,
        components=dict(sorted(rows.items(), key=_rank)),
        birnbaum_error=_SUBTRACTED * failed if solved.subtracts else None,
        fussell_vesely_error=union_error,
    )


def _with_dynamic_events(
    analyser: Analyser, time: float | None, top: float, rows: dict[str, ComponentImportance]
) -> dict[str, ComponentImportance]:
    """The tree is solved again with each event failed from the start, and with it never failing.

    The diagram's rows stand only for events that nothing acts on, and that are in no module.
    """
    tree, found = analyser.tree, {}
    acted_on = set(tree.under(n for n, node in enumerate(tree.nodes) if node.kind >= PAND))

    for unit, name in enumerate(tree.names):
        if name in rows and unit not in acted_on:
            found[name] = replace(rows[name], structural=None)
            continue
        with listening(quietly=True):
            own = dynamic_chance(analyser, tree, unit, time).failed
            lives = (
                [*tree.lives[:unit], Fixed(x, 1 - x), *tree.lives[unit + 1 :]] for x in (1.0, 0.0)
            )
            duties = [*tree.duties[:unit], Duty(), *tree.duties[unit + 1 :]]
            down, up = (
                dynamic_chance(
                    analyser, tree._replace(lives=x, duties=duties), tree.top, time
                ).failed
                for x in lives
            )
        up, down = (top if math.isclose(x, top, rel_tol=1e-11) else x for x in (up, down))
        found[name] = ComponentImportance(
            failure_probability=own,
            birnbaum=down - up,
            criticality=_ratio(top - up, top),
            diagnostic=None,
            raw=_ratio(down, top),
            rrw=_ratio(top, up),
            structural=None,
        )
    return found


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else math.inf if part else None


def weighted_rows(
    parts: list[tuple[float, Importance]], has_unions: bool
) -> dict[str, ComponentImportance]:
    """The ranked measures over a weighted sum of top events, from those of each."""
    tops = [weight * part.failure_probability for weight, part in parts]
    top, places = math.fsum(tops), defaultdict(list)
    for place, (_, part) in enumerate(parts):
        for name in part.components:
            places[name].append(place)
    rows = {}
    for name, own in places.items():
        # What it is not under is the same whether it has failed or not.
        rest = math.fsum([*tops, *(-tops[n] for n in own)]) if len(own) < len(parts) else 0.0
        terms = [_weighted_terms(parts[n][0], parts[n][1], name) for n in own]
        weight, chance, birnbaum, critical, if_failed, if_working, both, union = map(
            math.fsum, zip(*terms, strict=True)
        )
        first = parts[own[0]][1].components[name]
        chances = {parts[n][1].components[name].failure_probability for n in own}
        q = chance / weight if weight and len(chances) > 1 else first.failure_probability
        rows[name] = ComponentImportance(
            failure_probability=q,
            birnbaum=birnbaum,
            criticality=min(critical / top, 1.0) if top else None,
            diagnostic=min((both + q * rest) / top, 1.0) if top and not math.isnan(both) else None,
            raw=_ratio(if_failed + rest, top),
            rrw=_ratio(top, if_working + rest),
            structural=None if parts[1:] else first.structural,
            fussell_vesely=union / top if top and has_unions else None,
        )
    return dict(sorted(rows.items(), key=_rank))


def _weighted_terms(weight: float, part: Importance, name: str) -> list[float]:
    """One top event's share of each sum that `weighted_rows` takes. NaN is for one not known."""
    top, row = part.failure_probability, part.components[name]
    q, slope = row.failure_probability, row.birnbaum
    if top:
        shares = (
            row.criticality,
            row.raw,
            row.rrw and 1 / row.rrw,
            row.diagnostic,
            row.fussell_vesely,
        )
        terms = [math.nan if share is None else share * top for share in shares]
    else:  # of the two conditional probabilities, one that can occur is 0
        terms = [q * slope, max(slope, 0.0), max(-slope, 0.0), 0.0, 0.0]
    return [weight * term for term in (1.0, q, slope, *terms)]


def _rank(entry: tuple[str, ComponentImportance]) -> tuple[object, ...]:
    """A row's place in the ranking. It is rounded, so that alike components come out by name."""
    name, row = entry
    return (
        -float(f"{row.criticality or 0:.10e}"),
        -float(f"{row.birnbaum:.10e}"),
        natural_key(name),
    )


def _from_conditionals(
    solved: Conditionals, units: UnitChances, given: Sequence[Floats], top: float, job: Job
) -> dict[str, Array]:
    """Every measure that needs no cut sets, by name. `top` is the failure probability."""
    q = np.asarray(units.failed)
    halves = array("d", [0.5]) * len(q)
    birnbaum = np.asarray(solved.gradient(units.failed, units.working, 1, job))
    if_failed, if_working = map(np.asarray, given)
    with np.errstate(all="ignore"):
        return {
            "birnbaum": birnbaum,
            "criticality": _share(birnbaum * q, top),
            "diagnostic": _share(if_failed * q, top),
            "raw": if_failed / top,
            "rrw": top / if_working,
            "structural": np.asarray(solved.gradient(halves, halves, 1, job)),
        }


def _share(part: Array, top: float) -> Array:
    """A part of the failure probability, as a share that rounding cannot take past 1."""
    return np.minimum(part / top, 1.0) if top else np.full_like(part, np.nan)
