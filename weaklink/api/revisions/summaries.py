"""The few numbers by which models are set side by side: for `history`, `compare` and `find`."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from weaklink.api.analysers import setup_for
from weaklink.api.loading import (
    changed_origin,
    load_silently,
    may_change_uses,
    question_in,
    with_question,
)
from weaklink.api.options import EngineOptions, ModelOptions
from weaklink.api.recording import answer_of, recall, request_for
from weaklink.api.requirements import Judge, Requirement
from weaklink.engine.effort import LeftOut, or_left_out
from weaklink.engine.limits import report_progress
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.reliability import analysis_of
from weaklink.engine.solvers.interface import Probabilities
from weaklink.engine.solvers.policy import NEEDS_DIAGRAM
from weaklink.errors import LimitError, WeaklinkError, cause_of, listening
from weaklink.model.design import Model, Origin, Question
from weaklink.plain_data import optional
from weaklink.storage.location import Store, locate
from weaklink.storage.results import Answer, Request, find_answers, save_answers
from weaklink.storage.revisions import Entry, Log

if TYPE_CHECKING:
    from weaklink.engine.measures.successive import Successive

_BATCH = 200
_MANY = 16  # revisions to compute, from which they are evaluated together
_FROM_ANALYSIS = ("reliability", "failure_probability", "hazard", "engine", "tolerance", "left_out")


@dataclass(frozen=True, kw_only=True)
class Summary:
    """`error` says why there are no probabilities, and `left_out` why another value is None."""

    time: float | None = None
    reliability: float | None = None
    failure_probability: float | None = None
    hazard: float | None = None
    mttf: float | None = None
    cost: float | None = None
    weight: float | None = None
    engine: str | None = None
    tolerance: float | None = None
    error: str | None = None
    left_out: Mapping[str, str] = field(default_factory=dict)
    frequency: float | None = optional()  # of an outcome
    frequency_unit: str | None = optional()


class Summariser:
    """Gives summaries. Limits apply to each model, and a logic that reached one is not retried."""

    def __init__(self, options: EngineOptions, *, with_life: bool = True) -> None:
        self._options, self._with_life = options, with_life
        self.setup = setup_for(options)
        self._series: Successive | None = None
        self._is_final = True  # whether the last summary would be the same under other limits

    def of(self, model: Model, time: float | None) -> Summary:
        """For a revision, what is kept if that applies, or else a new summary, which is kept."""
        if (request := self._request(model.origin, time)) is None:
            return self._compute(model, time)
        if kept := find_answers(store := locate(model.store), [request])[0]:
            summary: Summary = recall(kept, Summary)
            return summary
        with listening() as warnings:
            summary = self._compute(model, time)
        if self._is_final and (answer := answer_of(summary, warnings)):
            save_answers(store, [(request, answer)])
        return summary

    def _request(self, origin: Origin | None, time: float | str | None) -> Request | None:
        settings = {"time": time, "mttf": self._with_life}
        return request_for(origin, "summary", settings, self._options)

    def _compute(self, model: Model, time: float | None) -> Summary:
        analyser = Analyser(model, self.setup, as_a_whole=True)
        summary = Summary(time=time, cost=model.total("cost"), weight=model.total("weight"))
        self._is_final, is_solved, left_out = True, False, dict[str, str]()
        if not model.has_plain_top:
            return self._of_outcome(model, summary)
        try:
            is_solved = bool(analyser.solved(Probabilities))
            found = vars(analysis_of(analyser, time))
            summary = replace(summary, **{key: found[key] for key in _FROM_ANALYSIS})
        except WeaklinkError as error:
            self._is_final = not isinstance(error, LimitError)
            summary = replace(
                summary, error=str(error), engine="" if analyser.has_modules else analyser.engine
            )
        if not (self._with_life and is_solved):
            return summary
        mean = or_left_out(left_out, lambda: self._mean_life(analyser, summary.reliability), "mttf")
        return replace(summary, mttf=mean, left_out=left_out | dict(summary.left_out))

    def _of_outcome(self, model: Model, summary: Summary) -> Summary:
        from weaklink.engine.measures.outcomes.subject import WeightedSubject

        try:
            found = vars(WeightedSubject(model, self.setup, summary.time).analysis())
        except WeaklinkError as error:
            self._is_final = not isinstance(error, LimitError)
            return replace(summary, error=str(error))
        return replace(
            summary, **{x: found[x] for x in (*_FROM_ANALYSIS, "frequency", "frequency_unit")}
        )

    def _mean_life(self, analyser: Analyser, reliability: float | None) -> float | None:
        """The mean life, under limits of its own. Raises LeftOut if there is none to be had."""
        if not analyser.system.ages:
            if cause := analyser.why_no_life():
                raise LeftOut(cause)
            return reliability and math.inf
        from weaklink.lives.moments import HEAVY_TAIL, mean_of

        analyser, life = analyser.afresh(), None
        try:
            with analyser.job as job:
                cause = analyser.why_unknown() or analyser.why_no_life()
                if cause := cause or analyser.why_no_whole_life():
                    raise LeftOut(cause)
                life = analyser.over_time()
                job.begin("integrating the reliability")
                mean = mean_of(life)
        except LimitError as error:
            self._is_final = False
            raise LeftOut(
                cause_of(error, analyser.model.source) if life else NEEDS_DIAGRAM
            ) from None
        if mean is None:
            raise LeftOut(HEAVY_TAIL)
        return mean

    def over(
        self,
        store: Store,
        log: Log,
        times: Mapping[Entry, float | None],
        changes: ModelOptions | None = None,
        *,
        own_times: bool = False,
    ) -> list[Summary]:
        """The same as `of` for each revision at its time, rebuilding only those with nothing kept.

        With `own_times`, no time means the revision's own mission time.
        """
        entries, found, changes = list(times), list[Summary](), changes or {}
        when = {e: "own" if own_times and time is None else time for e, time in times.items()}
        is_keyed = not (changes.get("with_files") or may_change_uses(changes))
        key = {name: changes.get(name) for name in ("set", "top", *Question._fields)}
        for start in range(0, len(entries), _BATCH):
            batch = entries[start : start + _BATCH]
            origins = (changed_origin(x.origin, **key) if is_keyed else None for x in batch)
            requests = list(map(self._request, origins, map(when.get, batch)))
            known = [request for request in requests if request]
            kept = dict(zip(known, find_answers(store, known), strict=True))
            are_many = len(batch) - sum(map(bool, kept.values())) >= _MANY
            fresh: list[tuple[Request, Answer]] = []
            for entry, request in zip(batch, requests, strict=True):
                if request and (answer := kept[request]):
                    found.append(recall(answer, Summary))
                    continue
                time = times[entry]
                report_progress(f"{entry.label} of {entries[-1].number:,}")
                with listening() as warnings:
                    try:
                        model = varied(log.rebuilder.model(entry.number), changes)
                        own = model.mission_time if own_times and time is None else time
                        summary = (are_many and self._in_turn(model, own)) or self._compute(
                            model, own
                        )
                    except WeaklinkError as error:
                        summary, self._is_final = Summary(time=time, error=str(error)), False
                if request and self._is_final and (answer := answer_of(summary, warnings)):
                    fresh.append((request, answer))
                found.append(summary)
            save_answers(store, fresh)
        return found

    def _in_turn(self, model: Model, time: float | None) -> Summary | None:
        """The quick way for one of many, or None where that does not serve."""
        if model.is_dynamic or model.event_trees:
            return None
        from weaklink.engine.measures.successive import Successive

        series = self._series = self._series or Successive(self.setup, with_life=self._with_life)
        try:
            found = series.measure(model, time)
        except LimitError:
            found = self._series = None
        if found is None:
            return None
        self._is_final = True
        error = None if found.reliability is not None else str(series.analyser.no_time())
        return Summary(time=time, error=error, **found._asdict())


def varied(model: Model, changes: ModelOptions) -> Model:
    """A revision as a history's options change it, without the warnings that each would repeat."""
    if not (changes.get("set") or changes.get("with_files") or changes.get("top") is not None):
        return with_question(model, question_in(changes))
    with listening(quietly=True):
        return load_silently(model, changes)


def verdict(
    requirement: Requirement,
    summary: Summary,
    model: Callable[[], Model],
    time: float | None,
    unit: str,
    engine: EngineOptions,
) -> bool | None:
    """From a model's summary if that has the measure, or else from the model; None if unknown."""
    with suppress(WeaklinkError), listening(quietly=True):
        result: object = summary
        if requirement.outcome or getattr(summary, requirement.measure, None) is None:
            result = Judge(model(), {"time": time}, engine).result(requirement)
        if getattr(result, requirement.measure) is not None:
            return requirement.is_met(result, unit)
    return None
