"""The few numbers by which models are set side by side: for `history`, `compare` and `find`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from weaklink.api.compiling import Analyser, Attempts, report
from weaklink.api.eliminating import NEEDS_DIAGRAM, after_limit
from weaklink.api.loading import changed_origin, revise
from weaklink.api.measures.analysis import analysis_of
from weaklink.api.options import EngineOptions
from weaklink.api.recording import answer_of, recall, request_for
from weaklink.engine.effort import LeftOut, or_left_out
from weaklink.engine.probability import probabilities
from weaklink.errors import InputError, LimitError, WeaklinkError, cause_of, listening, warn
from weaklink.model.design import Model, Origin
from weaklink.storage.location import Store, locate
from weaklink.storage.results import Answer, Request, find_answers, save_answers
from weaklink.storage.revisions import Entry, Log

_BATCH = 200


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


def common_unit(units: Sequence[str], subject: str, advice: str) -> str | None:
    """The one unit of time of several models."""
    named = sorted(set(units) - {""})
    if len(named) > 1:
        raise InputError(
            f"{subject} have different time units ({', '.join(named)}), so no one time suits them "
            f"all. {advice}"
        )
    if named and not all(units):
        warn(f"{subject} with no time_unit are taken to be in {named[0]}.")
    return named[0] if named else None


class Summariser:
    """Limits apply to each model. A logic that has reached one is not tried again."""

    def __init__(self, options: EngineOptions, *, with_life: bool = True) -> None:
        self._options, self._with_life = options, with_life
        self._attempts, self._hopeless = Attempts(), set[object]()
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
        analyser = Analyser(model, self._options, as_a_whole=True)
        summary = Summary(
            time=time,
            cost=model.total("cost"),
            weight=model.total("weight"),
            engine=analyser.engine,
        )
        self._is_final, left_out = True, dict[str, str]()
        try:
            with self._attempts.on(analyser):
                analyser.diagram()
            if self._with_life:
                summary = replace(
                    summary, mttf=or_left_out(left_out, lambda: self._mean(analyser), "mttf")
                )
            found = analysis_of(analyser, time, None)
        except WeaklinkError as error:
            self._is_final &= not isinstance(error, LimitError)
            if isinstance(error, LimitError) and (
                eliminated := self._eliminated(analyser, summary)
            ):
                return eliminated
            return replace(summary, error=str(error), left_out=left_out)
        return replace(
            summary,
            reliability=found.reliability,
            failure_probability=found.failure_probability,
            hazard=found.hazard,
            tolerance=found.tolerance,
            left_out=left_out | dict(found.left_out),
        )

    def _eliminated(self, analyser: Analyser, summary: Summary) -> Summary | None:
        logic = analyser.system.logic
        found = None if logic in self._hopeless else after_limit(analyser, summary.time)
        if found is None:
            self._hopeless.add(logic)
            return None
        reasons = {"hazard": found.why_no_hazard, "mttf": self._with_life and NEEDS_DIAGRAM}
        return replace(
            summary,
            reliability=found.working,
            failure_probability=found.failed,
            hazard=found.hazard,
            engine=found.engine,
            tolerance=analyser.tolerance,
            left_out={key: reason for key, reason in reasons.items() if reason},
        )

    def _mean(self, analyser: Analyser) -> float:
        """Under limits of its own, so that it cannot cost the probabilities theirs."""
        analyser = analyser.afresh()
        try:
            with analyser.job:
                return _mean_life(analyser)
        except LimitError as error:
            self._is_final = False
            raise LeftOut(cause_of(error, analyser.model.source)) from None

    def over(
        self,
        store: Store,
        log: Log,
        entries: Sequence[Entry],
        time: float | None,
        overrides: Mapping[str, object] | None = None,
        top: str | None = None,
        *,
        own_times: bool = False,
    ) -> list[Summary]:
        """The same as `of` for each revision, rebuilding only those that have nothing kept."""
        when = "own" if own_times and time is None else time
        found: list[Summary] = []
        for start in range(0, len(entries), _BATCH):
            batch = entries[start : start + _BATCH]
            origins = (changed_origin(entry.origin, set=overrides, top=top) for entry in batch)
            requests = [self._request(origin, when) for origin in origins]
            known = [request for request in requests if request]
            kept = dict(zip(known, find_answers(store, known), strict=True))
            fresh: list[tuple[Request, Answer]] = []
            for entry, request in zip(batch, requests, strict=True):
                if request and (answer := kept[request]):
                    found.append(recall(answer, Summary))
                    continue
                report(f"{entry.design}@{entry.number} of {entries[-1].number:,}")
                with listening() as warnings:
                    try:
                        model = revise(log.rebuilder.model(entry.number), overrides, top)
                        summary = self._compute(
                            model, model.mission_time if own_times and time is None else time
                        )
                    except WeaklinkError as error:
                        summary, self._is_final = Summary(time=time, error=str(error)), False
                if request and self._is_final and (answer := answer_of(summary, warnings)):
                    fresh.append((request, answer))
                found.append(summary)
            save_answers(store, fresh)
        return found


def _mean_life(analyser: Analyser) -> float:
    if not analyser.system.ages:
        working = probabilities(analyser.diagram(), analyser.chances(None), analyser.job)[1]
        return math.inf if working else 0.0
    if cause := analyser.why_unknown() or analyser.why_no_life() or analyser.why_no_whole_life():
        raise LeftOut(cause)
    from weaklink.lives.moments import HEAVY_TAIL, mean_of

    analyser.job.begin("integrating the reliability")
    if (mean := mean_of(analyser.over_time())) is None:
        raise LeftOut(HEAVY_TAIL)
    return mean
