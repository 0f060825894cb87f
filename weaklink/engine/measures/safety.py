"""A safety function over its service life. docs/safety.md defines the fields of the result."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from weaklink.engine.effort import LeftOut, or_left_out
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.results import AtOneTime, MayBeSampled
from weaklink.engine.measures.system_life import SystemLife
from weaklink.engine.measures.tested_units import TestedUnits
from weaklink.engine.solvers.interface import Conditionals
from weaklink.errors import InputError
from weaklink.lives.tested import distinct
from weaklink.model.design import Gate, Structure, natural_key
from weaklink.model.units import HOUR, ratio
from weaklink.numerics.control import TOLERANCE, Array
from weaklink.numerics.piecewise import integrate_between

_LOW_DEMAND, _HIGH_DEMAND = 1e-1, 1e-5  # where SIL 1 ends; each further level is a tenth of that
_ASIDE = 1e-12  # the relative distance from a jump at which its two sides are taken
_MAX_SUBSYSTEMS, _MAX_NAMED = 1_000, 3
_POINTS = 600
_SERIES = ("series", "or", "same")


@dataclass(frozen=True, kw_only=True)
class Sil:
    """The IEC 61508 bands of `pfd_avg` and of `pfh`, from 0 for none to 4."""

    low_demand: int
    high_demand: int | None


@dataclass(frozen=True, kw_only=True)
class SubsystemShare:
    """`share` is of the sum over the subsystems."""

    pfd_avg: float
    share: float | None


@dataclass(frozen=True, kw_only=True)
class Sawtooth:
    time: Sequence[float]
    unavailability: Sequence[float]


@dataclass(frozen=True, kw_only=True)
class Safety(MayBeSampled, AtOneTime):
    """`time` is the service life. `subsystems` has the greatest share first."""

    pfd_avg: float
    pfd_max: float | None
    pfh: float | None
    risk_reduction: float
    sil: Sil
    subsystems: Mapping[str, SubsystemShare]
    sawtooth: Sawtooth | None
    left_out: Mapping[str, str]


def safety_of(analyser: Analyser, end: float, *, with_sawtooth: bool) -> Safety:
    """What `safety` gives."""
    analyser.require_distributions()
    left_out: dict[str, str] = {}
    if analyser.model.crews and any(item.crews for item in analyser.maintained().items):
        raise InputError(
            f"{analyser.model.source}: with a crew that can keep a repair waiting, `safety` has no "
            "exact answer. --simulate N estimates it."
        )
    with analyser.job as job:
        units = TestedUnits(analyser.model, end)
        system = _Function(analyser, units, end)
        if cause := _why_no_frequency(analyser, units):
            left_out["pfh"] = cause
        job.begin("integrating between the tests")
        (area, *failures), peak = integrate_between(
            partial(system.values, with_failures=not cause), system.edges
        )
        pfd, greatest = min(float(area) / end, 1.0), system.greatest(peak)
        shares = or_left_out(left_out, lambda: _subsystems(analyser, units, end), "subsystems")
        sawtooth = system.sawtooth() if with_sawtooth else None
    hours = end * float(ratio(analyser.time_unit or HOUR, HOUR) or 1)
    pfh = float(failures[0]) / hours if failures else None
    return Safety(
        **analyser.heading(end),
        tolerance=TOLERANCE,
        pfd_avg=pfd,
        pfd_max=max(greatest, pfd),
        pfh=pfh,
        risk_reduction=1 / pfd if pfd else math.inf,
        sil=bands(pfd, pfh),
        subsystems=shares or {},
        sawtooth=sawtooth,
        left_out=left_out,
    )


def bands(pfd: float, pfh: float | None) -> Sil:
    high = None if pfh is None else _band(pfh, _HIGH_DEMAND)
    return Sil(low_demand=_band(pfd, _LOW_DEMAND), high_demand=high)


def _band(value: float, first: float) -> int:
    """A value on a boundary, but for rounding, is in the lower level."""
    return sum(value * (1 + 1e-12) < first / 10**level for level in range(4))


def _why_no_frequency(analyser: Analyser, units: TestedUnits) -> str | None:
    if ratio(analyser.time_unit or HOUR, HOUR) is None:
        return f"the model is in {analyser.time_unit!r}, and not in hours"
    if name := units.unknown_frequency:
        return f"the formula or chain of {name!r} does not say how often it fails unseen"
    if analyser.non_monotone_units():
        return "the system is not coherent, so a test or a repair can fail it too"
    return None


class _Function:
    """A system's unavailability from 0 to the end, which is smooth between its `edges`."""

    def __init__(self, analyser: Analyser, units: TestedUnits, end: float) -> None:
        lives = units.of(analyser.system.names)
        self._system = SystemLife(analyser.solved(Conditionals), lives, analyser.job)
        marks = [life.marks for life in dict.fromkeys(lives)]
        times = np.concatenate([[], *(x for own in marks for x in (own.times, own.kinks))])
        inside = distinct(times[(times > 0) & (times < end * (1 - _ASIDE))])
        self.edges = np.array([0, *inside, end])

    def values(self, times: Array, *, with_failures: bool = False) -> Array:
        """A row of the unavailability; and one of the frequency of failures that stay hidden."""
        rows = [self._system.chances(times)[0]]
        return np.array(
            rows + ([np.maximum(self._system.density(times), 0)] if with_failures else [])
        )

    def _sides(self) -> Array:
        """Just after each piece starts, and just before it ends."""
        return np.column_stack(
            [self.edges[:-1] * (1 + _ASIDE), self.edges[1:] * (1 - _ASIDE)]
        ).ravel()

    def greatest(self, piece: tuple[float, float]) -> float:
        """At the side of a jump, or else at a peak within the piece that has the highest values."""
        found = float(self.values(self._sides()).max())
        low, high = piece[0] * (1 + _ASIDE), piece[1] * (1 - _ASIDE)
        for _ in range(5):
            (values,) = self.values(times := np.linspace(low, high, 33))
            found, best = max(found, float(values.max())), int(values.argmax())
            if best in (0, len(times) - 1):
                break
            low, high = times[best - 1], times[best + 1]
        return found

    def sawtooth(self) -> Sawtooth:
        """Of very many teeth, only the lowest and the highest point in each short span are kept."""
        inner = np.linspace(0, 1, min(max(_POINTS // len(self.edges), 1), 30) + 2)[1:-1] ** 2
        within = self.edges[:-1, None] + np.diff(self.edges)[:, None] * inner
        (values,) = self.values(times := np.sort(np.append(self._sides(), within)))
        if len(times) > 4 * _POINTS:
            spans = np.array_split(np.arange(len(times)), _POINTS)
            kept = sorted({x[pick(values[x])] for x in spans for pick in (np.argmin, np.argmax)})
            times, values = times[kept], values[kept]
        return Sawtooth(time=times.tolist(), unavailability=values.tolist())


def _subsystems(analyser: Analyser, units: TestedUnits, end: float) -> dict[str, SubsystemShare]:
    """Each input of the top, where any one of them fails it, as a function by itself."""
    model, structure = analyser.model, analyser.model.structure
    if not isinstance(structure, Structure):
        raise LeftOut("a network has none")
    top = structure.gates[structure.top]
    while len(top.inputs) == 1 and top.operator in _SERIES and isinstance(top.inputs[0], int):
        top = structure.gates[top.inputs[0]]
    inputs = list(dict.fromkeys(top.inputs))
    if top.operator not in _SERIES or len(inputs) < 2:
        return {}
    if len(inputs) > _MAX_SUBSYSTEMS:
        raise LeftOut(f"there are over {_MAX_SUBSYSTEMS:,}")
    found: dict[str, float] = {}
    for source in inputs:
        gates = (*structure.gates, Gate("same", (source,)))
        alone = replace(structure, gates=gates, top=len(structure.gates))
        part = Analyser(replace(model, structure=alone, store=None), analyser.setup)
        part.job = analyser.job
        function = _Function(part, units, end)
        name = source if isinstance(source, str) else _name_of(structure.gates[source], alone)
        name += f" ({len(found) + 1})" if name in found else ""
        found[name] = float(integrate_between(function.values, function.edges).totals[0]) / end
    total = sum(found.values())
    return {
        name: SubsystemShare(pfd_avg=found[name], share=found[name] / total if total else None)
        for name in sorted(
            found, key=lambda name: (-float(f"{found[name]:.9e}"), natural_key(name))
        )
    }


def _name_of(gate: Gate, alone: Structure) -> str:
    names = alone.components_under_top
    listed = ", ".join(names[:_MAX_NAMED]) + (", ..." if names[_MAX_NAMED:] else "")
    return gate.name or gate.description or listed or gate.operator
