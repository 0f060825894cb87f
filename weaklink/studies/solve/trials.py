"""The design at each value that `solve` tries, and how far it is from the target."""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from weaklink.api.analysers import sharing
from weaklink.api.requirements import Judge, Requirement
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.solvers.interface import Probabilities
from weaklink.errors import InputError, LimitError, listening, warn
from weaklink.lives.base import Fixed
from weaklink.model.design import Model
from weaklink.numerics.control import AccuracyError
from weaklink.studies.solve.threshold import SURE, Boundary, Findings
from weaklink.studies.solve.unknown import Unknown

_WITHOUT_REPAIR = (
    " To allow for repair, give --repair, or a --target such as 'steady_state>=0.999'."
)


class Level(NamedTuple):
    """A target, or what a design reaches: both probabilities, a mean life, or another measure."""

    failed: float | None = None
    working: float | None = None
    mttf: float | None = None
    value: float | None = None
    measure: str = ""  # that the value is of
    relation: str = ""  # in which a design must stand to a target's value

    def margin_over(self, target: Level) -> float:
        """The logarithm of the ratio of the values, or of the odds of working."""
        if self.value is not None and target.value:
            return _log_ratio(self.value, target.value) * (1 if ">" in target.relation else -1)
        if self.mttf is not None and target.mttf:
            return _log_ratio(self.mttf, target.mttf)
        assert self.failed is not None and self.working is not None
        assert target.failed and target.working
        up, down = _log_ratio(self.working, target.working), _log_ratio(self.failed, target.failed)
        # The smaller probability has the digits, so it alone decides the sign.
        return math.copysign(up - down, 0.0 - down if target.failed < 0.5 else up)

    def in_words(self, measure: str) -> str:
        if self.value is not None:
            return f"a {self.measure} of {self.value:.10g}"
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


class Trials:
    """The design at each value that the search asks for, all under the limits of one job."""

    def __init__(
        self, base: Analyser, unknown: Unknown, target: Level, time: float | None, repair: bool
    ) -> None:
        self._base, self._unknown, self._repair = base, unknown, repair
        self._target, self._time = target, time
        self._source, self._name = base.model.source, unknown.name
        self._engine = ""  # that gave the last level of an outcome
        self.levels: dict[float, Level] = {}
        self.engines: dict[float, str] = {}  # that gave each level
        self.causes: dict[float, str] = {}  # why a value has no level
        self.skipped: list[float] = []  # the model takes these, but the measure is out of reach

    def check(self, mission: float | None) -> None:
        """Refuse a question that the design cannot answer at any value."""
        base = self._base
        if base.model.has_plain_top:
            base.require_distributions()
        if self._target.mttf is not None:
            if cause := base.why_no_life() or base.why_no_whole_life():
                raise InputError(f"{self._source}: there is no mean life to solve for: {cause}.")
        elif self._target.measure:
            if not self._unknown.is_time:
                self._other_measure(base.model, mission)
        elif mission is None and not self._unknown.is_time:
            base.chances(None)

    def time_at(self, value: float, model: Model) -> float | None:
        if self._unknown.is_time:
            return value
        return model.mission_time if self._time is None else float(self._time)

    def analyser(self, model: Model) -> Analyser:
        if model is self._base.model:
            return self._base
        analyser = Analyser(
            model, self._base.setup, as_a_whole=not self._repair, job=self._base.job
        )
        if self._base.counts_repair:
            with listening(quietly=True):  # the design itself has given the warnings
                analyser.count_repair()
        elif (
            model.store and model.has_plain_top and analyser.system.logic != self._base.system.logic
        ):
            # A trial's diagram is not worth storing.
            analyser.system = analyser.system._replace(store=None)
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
            level = self._measure(analyser := self.analyser(model), self.time_at(value, model))
        except (InputError, AccuracyError) as error:
            self.causes[value] = str(error)
            self.skipped.append(value)
            return None
        except LimitError as error:
            raise LimitError(
                f"{error}\n{self._source}: that was at {self._name} = {value:g}. A narrower "
                "--range takes less work."
            ) from None
        self.levels[value], self.engines[value] = level, self._engine or analyser.engine
        return level.margin_over(self._target)

    def _other_measure(self, model: Model, time: float | None) -> Level:
        """Through the operation that gives it. A trial is no revision, so nothing is kept."""
        name, (engine, limits, cache) = self._target.measure, self._base.setup
        options = {"engine": engine, "memory_limit": limits.memory, "time_limit": limits.seconds}
        with sharing(cache), listening(quietly=True):
            judge = Judge(
                replace(model, store=None), {"time": time, "repair": self._repair}, options
            )
            result = judge.result(Requirement(name, "<", Decimal(), name))
        if (value := getattr(result, name)) is None:
            why = getattr(result, "left_out", {}).get(name, "nothing in it gives one")
            raise InputError(f"{self._source}: the model has no {name}: {why}.")
        self._engine = "" if model.has_plain_top else result.engine
        return Level(value=float(value), measure=name)

    def _measure(self, analyser: Analyser, time: float | None) -> Level:
        if self._target.measure:
            return self._other_measure(analyser.model, time)
        is_mean = self._target.mttf is not None
        if is_mean and not all(isinstance(life, Fixed) for life in analyser.system.lives):
            from weaklink.lives.moments import HEAVY_TAIL, mean_of

            if (whole := analyser.whole_chain) and (moments := whole.moments()):
                return Level(mttf=moments[0])
            if (mean := mean_of(analyser.life(None))) is None or math.isnan(mean):
                raise AccuracyError(HEAVY_TAIL)
            return Level(mttf=mean)
        if (units := analyser.system.at(time)) is None:
            raise analyser.no_time()
        solved = analyser.solved(Probabilities)
        (down,), (up,) = solved.evaluate(units.failed, units.working, 1, analyser.job)
        if math.isnan(down + up):
            raise AccuracyError("the reliability is out of numerical reach")
        return Level(mttf=math.inf if up else 0.0) if is_mean else Level(down, up)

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
                + (
                    _WITHOUT_REPAIR
                    if name.endswith((".mttr", ".proof_test"))
                    and not (self._target.measure or self._repair)
                    else ""
                )
            )
        if not found.intervals:
            beyond = (x for x in self.causes if (x > found.best) == (found.best == found.high))
            is_open = found.best in (found.low, found.high) and not any(beyond)
            is_natural = found.best == 0 or (found.best == 1 and is_automatic)
            raise InputError(
                f"{source}: no value of {name} {span} gives {target}. The best is {best}, "
                f"at {name} = {found.best:.10g}."
                + (" --range LO HI searches further." if is_open and not is_natural else "")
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
