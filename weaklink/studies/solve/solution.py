"""`solve`. docs/solve.md defines the fields of its result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import NamedTuple, Unpack

from weaklink.api.compiling import Analyser
from weaklink.api.measures.analysis import prepare
from weaklink.api.options import EngineOptions, Options, Source, split_options
from weaklink.api.requirements import target_chance
from weaklink.engine import kernel
from weaklink.errors import InputError, LimitError, warn
from weaklink.lives.base import Fixed
from weaklink.model.design import Model
from weaklink.model.formula import ARITHMETIC
from weaklink.numerics.control import ROUNDING, TOLERANCE, AccuracyError
from weaklink.studies.solve.threshold import SURE, Boundary, Findings, GapError, Search
from weaklink.studies.solve.unknown import Unknown
from weaklink.studies.sweep.definition import takes_names


@dataclass(frozen=True, kw_only=True)
class Solution:
    """`met` is "at_least", "at_most" or "everywhere". The measures are those at `value`."""

    name: str
    value: int | float
    met: str
    value_tolerance: float | None
    present: int | float | None
    measure: str
    target: float
    reliability: float | None
    failure_probability: float | None
    mttf: float | None
    time: float | None
    time_unit: str | None
    range: Sequence[int | float]
    intervals: Sequence[Sequence[int | float]]
    search: str
    evaluations: int
    skipped: Sequence[int | float]
    engine: str
    tolerance: float | None


class _Level(NamedTuple):
    """A target, or what a design reaches: both probabilities, or a mean life."""

    failed: float | None = None
    working: float | None = None
    mttf: float | None = None

    def margin_over(self, target: _Level) -> float:
        """The logarithm of the ratio of the mean lives, or of the odds of working."""
        if self.mttf is not None and target.mttf:
            return _log_ratio(self.mttf, target.mttf)
        assert self.failed is not None and self.working is not None
        assert target.failed and target.working
        up, down = _log_ratio(self.working, target.working), _log_ratio(self.failed, target.failed)
        # The smaller probability has the digits, so it alone decides the sign.
        return math.copysign(up - down, 0.0 - down if target.failed < 0.5 else up)

    def in_words(self, measure: str) -> str:
        if self.mttf is not None:
            is_finite = math.isfinite(self.mttf)
            return f"a mean life of {self.mttf:.10g}" if is_finite else "an infinite mean life"
        assert self.failed is not None
        if measure == "failure_probability":
            return f"a failure probability of {self.failed:.10g}"
        shown = f"1 - {self.failed:.6g}" if 0 < self.failed < 1e-7 else f"{self.working:.12g}"
        return f"a reliability of {shown}"


def _log_ratio(value: float, target: float) -> float:
    if not 0 < value < math.inf:
        return SURE if value else -SURE
    if 0.5 < value / target < 2:
        return math.log1p((value - target) / target)
    return math.log(value) - math.log(target)


def solve(
    model: Source,
    name: str,
    *,
    reliability: float | str | None = None,
    failure_probability: float | str | None = None,
    mttf: float | None = None,
    range: tuple[float, float] | None = None,
    time: float | None = None,
    **options: Unpack[Options],
) -> Solution:
    """The value of `name` at which the system just meets one target.

    `name` is a parameter, a COMPONENT.FIELD, or "time". A probability may be text, such as
    "99.9%". If no value in `range` meets the target, an InputError gives the best there is.

    >>> pump = {"components": {"pump": {"reliability": 0.9}}, "blocks": "pump"}
    >>> solve(pump, "pump.copies", reliability="99.9%").value
    3
    """
    measure, wanted, target = _check_target(reliability, failure_probability, mttf)
    within = _check_range(range)
    base, mission = prepare(model, time, options, as_a_whole=True)
    if takes_names(name):
        raise InputError(
            f"{base.model.source}: {name} is no number. `weaklink optimize` picks one."
        )
    source, unknown = base.model.source, Unknown(base.model, name)
    if unknown.is_time and (mttf is not None or time is not None):
        cause = "--time would fix it" if mttf is None else "the mean life does not depend on it"
        raise InputError(f"{source}: --for {name} varies the mission time, and {cause}.")
    trials = _Trials(base, split_options(options)[1], unknown, target, time)
    with base.job:
        trials.check(mission)
        axis = unknown.axis(within, base.system.logic.is_monotone())
        tolerance = TOLERANCE if mttf is not None else base.tolerance
        try:
            found = Search(trials.margin, trials.accepts, axis, tolerance or ROUNDING).run()
        except GapError as gap:
            raise InputError(
                f"{source}: the target is crossed near {name} = {gap.args[0]:.10g}, where there "
                f"is no answer. Choose another --range.\n{trials.causes[gap.args[0]]}"
            ) from None
    if found is None:
        nearest = min(trials.causes, key=lambda x: abs(x - (unknown.present or 1)))
        raise InputError(
            f"{source}: no value of {name} that was tried gives an answer. At {nearest:g}:\n"
            + trials.causes[nearest]
        )
    if found.low == found.high and trials.causes and not unknown.is_count:
        raise InputError(
            f"{source}: {name} can take no other value than {found.low:g}.\n"
            + next(iter(trials.causes.values()))
        )
    trials.require_answer(found, measure, is_automatic=within is None)
    value, boundary = trials.choose(found)
    reached, final = trials.levels[value], trials.analyser(unknown.model_at(value))
    for message in final.model.warnings:
        if not any(old.endswith(message.rpartition(": ")[2]) for old in base.model.warnings):
            warn(message)
    if reached.margin_over(target) < (-ROUNDING if unknown.is_count else 0):
        warn(f"{source}: the target is met only to within the error of the computation.")
    side = boundary and ("at_least" if boundary.failing < value else "at_most")
    return Solution(
        name=name,
        value=value,
        met=side or "everywhere",
        value_tolerance=None if axis.is_count or not boundary else abs(value - boundary.failing),
        present=unknown.present,
        measure=measure,
        target=wanted,
        reliability=reached.working,
        failure_probability=reached.failed,
        mttf=reached.mttf,
        time=None if mttf is not None else trials.time_at(value, final.model),
        time_unit=base.model.time_unit or None,
        range=[found.low, found.high],
        intervals=[list(interval) for interval in found.intervals],
        search="monotone" if axis.is_monotone else "sampled",
        evaluations=len(trials.levels),
        skipped=sorted(trials.skipped),
        engine=final.engine,
        tolerance=tolerance,
    )


def _check_target(reliability: object, failure: object, mttf: object) -> tuple[str, float, _Level]:
    if sum(given is not None for given in (reliability, failure, mttf)) != 1:
        raise InputError("give one target: a reliability, a failure probability or an mttf.")
    if mttf is not None:
        if not (isinstance(mttf, Real) and 0 < float(mttf) < math.inf):
            raise InputError(f"the target mean life is {mttf!r}; it must be finite and above 0.")
        return "mttf", float(mttf), _Level(mttf=float(mttf))
    measure = "reliability" if failure is None else "failure_probability"
    chance = target_chance(reliability if failure is None else failure, measure.replace("_", " "))
    given, other = float(chance), float(ARITHMETIC.subtract(1, chance))
    return measure, given, _Level(other, given) if failure is None else _Level(given, other)


def _check_range(ends: object) -> tuple[float, float] | None:
    if ends is None:
        return None
    if isinstance(ends, Sequence) and len(ends) == 2 and all(isinstance(x, Real) for x in ends):
        low, high = map(float, ends)
        if -math.inf < low < high < math.inf:
            return low, high
    raise InputError(f"the range is {ends!r}; it must be a finite number and then a greater one.")


class _Trials:
    """The design at each value that the search asks for, all under the limits of one job."""

    def __init__(
        self,
        base: Analyser,
        options: EngineOptions,
        unknown: Unknown,
        target: _Level,
        time: float | None,
    ) -> None:
        self._base, self._options, self._unknown = base, options, unknown
        self._target, self._time = target, time
        self._source, self._name = base.model.source, unknown.name
        self.levels: dict[float, _Level] = {}
        self.causes: dict[float, str] = {}  # why a value has no level
        self.skipped: list[float] = []  # the model takes these, but the measure is out of reach

    def check(self, mission: float | None) -> None:
        """Refuse a question that the design cannot answer at any value."""
        base = self._base
        base.require_distributions()
        if self._target.mttf is not None:
            if cause := base.why_no_life() or base.why_no_whole_life():
                raise InputError(f"{self._source}: there is no mean life to solve for: {cause}.")
        elif mission is None and not self._unknown.is_time:
            base.chances(None)

    def time_at(self, value: float, model: Model) -> float | None:
        if self._unknown.is_time:
            return value
        return model.mission_time if self._time is None else float(self._time)

    def analyser(self, model: Model) -> Analyser:
        if model is self._base.model:
            return self._base
        analyser = Analyser(model, self._options, as_a_whole=True)
        analyser.job = self._base.job
        if model.store and analyser.system.logic != self._base.system.logic:
            analyser.model = replace(model, store=None)  # a trial's diagram is not worth storing
        return analyser

    def _model_at(self, value: float) -> Model | None:
        self._base.job.begin(f"trying {self._name} = {value:g}")
        try:
            return self._unknown.model_at(value)
        except (InputError, AccuracyError) as error:
            self.causes[value] = str(error)
            return None

    def accepts(self, value: float) -> bool:
        return self._model_at(value) is not None

    def margin(self, value: float) -> float | None:
        if (model := self._model_at(value)) is None:
            return None
        try:
            level = self._measure(self.analyser(model), self.time_at(value, model))
        except (InputError, AccuracyError) as error:
            self.causes[value] = str(error)
            self.skipped.append(value)
            return None
        except LimitError as error:
            raise LimitError(
                f"{error}\n{self._source}: that was at {self._name} = {value:g}. A narrower "
                "--range takes less work."
            ) from None
        self.levels[value] = level
        return level.margin_over(self._target)

    def _measure(self, analyser: Analyser, time: float | None) -> _Level:
        is_mean = self._target.mttf is not None
        if is_mean and not all(isinstance(life, Fixed) for life in analyser.system.lives):
            from weaklink.lives.moments import HEAVY_TAIL, mean_of

            if (mean := mean_of(analyser.life(None))) is None or math.isnan(mean):
                raise AccuracyError(HEAVY_TAIL)
            return _Level(mttf=mean)
        if (units := analyser.system.at(time)) is None:
            raise analyser.no_time()
        diagram = analyser.diagram()
        (down,), (up,) = kernel.evaluate(diagram, units.failed, units.working, 1, analyser.job)
        if math.isnan(down + up):
            raise AccuracyError("the reliability is out of numerical reach")
        return _Level(mttf=math.inf if up else 0.0) if is_mean else _Level(down, up)

    def require_answer(self, found: Findings, measure: str, *, is_automatic: bool) -> None:
        source, name = self._source, self._name
        best, target = (
            level.in_words(measure) for level in (self.levels[found.best], self._target)
        )
        span = f"from {found.low:.10g} to {found.high:.10g}"
        if self.skipped:
            first = min(self.skipped)
            warn(
                f"{source}: {len(self.skipped)} of the values of {name} could not be computed, "
                f"so the result says nothing of them. At {first:g}: "
                f"{self.causes[first].removeprefix(f'{source}: ').rstrip('.')}."
            )
        if found.is_flat and (is_automatic or not found.intervals):
            raise InputError(
                f"{source}: {name} has no effect: every value tried {span} gives {best}, which "
                f"{'meets' if found.intervals else 'misses'} the target."
                + " Only `availability` allows for repair, and a study can vary an mttr for it."
                * name.endswith(".mttr")
            )
        if not found.intervals:
            beyond = (x for x in self.causes if (x > found.best) == (found.best == found.high))
            is_open = found.best in (found.low, found.high) and not any(beyond)
            is_natural = found.best == 0 or (found.best == 1 and is_automatic)
            raise InputError(
                f"{source}: no value of {name} {span} gives {target}. The best is {best}, "
                f"at {name} = {found.best:.10g}."
                + " --range LO HI searches further."
                * (is_open and not is_natural)
            )

    def choose(self, found: Findings) -> tuple[float, Boundary | None]:
        """The answer, and the boundary that it lies on. A choice among several is warned of."""
        unknown, boundaries = self._unknown, found.boundaries
        if not boundaries:
            if not unknown.is_count:
                warn(
                    f"{self._source}: every value of {self._name} tried from {found.low:.10g} to "
                    f"{found.high:.10g} meets the target. The least favourable is given."
                )
            is_inner_count = unknown.is_count and found.worst != found.high
            return found.low if is_inner_count else found.worst, None
        if unknown.is_count or unknown.present is None:
            chosen, which = boundaries[0], "lowest"
        else:
            present = unknown.present
            chosen = min(boundaries, key=lambda one: abs(one.value - present))
            which = "nearest to the present value"
        if len(boundaries) > 1:
            spans = " and ".join(f"from {a:.10g} to {b:.10g}" for a, b in found.intervals)
            warn(
                f"{self._source}: the target is crossed {len(boundaries)} times: {self._name} "
                f"meets it {spans}. The crossing given is the {which}; --range LO HI picks another."
            )
        return chosen.value, chosen
