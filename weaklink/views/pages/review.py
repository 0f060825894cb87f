"""Every result that a review of one model shows. One that cannot be had gives its reason."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeVar

from weaklink.api.analysers import setup_for
from weaklink.api.measures.analysis import analyze
from weaklink.api.measures.availability import availability
from weaklink.api.measures.formula import formula
from weaklink.api.measures.importance import importance
from weaklink.api.measures.lifetime import life
from weaklink.api.measures.safety import safety
from weaklink.api.measures.sequences import sequences
from weaklink.api.measures.sets import cuts
from weaklink.api.options import EngineOptions
from weaklink.api.requirements import Judge, Requirement
from weaklink.api.revisions.diff import diff
from weaklink.api.revisions.diff_result import Diff
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.availability import Availability
from weaklink.engine.measures.formulas.result import Formulas
from weaklink.engine.measures.importance import Importance
from weaklink.engine.measures.lifetime import Curve, Lifetime
from weaklink.engine.measures.outcomes.sequences import Sequences
from weaklink.engine.measures.reliability import Analysis
from weaklink.engine.measures.safety import Safety
from weaklink.engine.measures.sets import MinimalSets
from weaklink.engine.solvers.policy import NEEDS_DIAGRAM
from weaklink.engine.system import system_of
from weaklink.errors import InputError, LimitError, cause_of
from weaklink.lives.base import Available
from weaklink.model.design import Model
from weaklink.storage.location import locate
from weaklink.views.plots.smooth_curve import smooth_curve

Result = TypeVar("Result")

_SMALL = 24  # components or units
_FORMULA_SECONDS, _CHAIN_SECONDS = 5.0, 10.0  # for what a review can do without


class Record(NamedTuple):
    """What the store says of a revision."""

    message: str
    author: str
    created_at: str
    tags: Sequence[str]
    parent: int | None


def record_of(model: Model) -> Record | None:
    if model.origin is None:
        return None
    from weaklink.api.revisions.designs import stamp
    from weaklink.storage.revisions import entry_of

    entry, tags = entry_of(locate(model.store), model.origin.id)
    return Record(entry.message, entry.author, stamp(entry.created_at), tags, entry.parent)


class Review:
    """Each result is computed when it is first read. `left_out` says why one is None."""

    def __init__(self, model: Model, time: float | None, limit: int, engine: EngineOptions) -> None:
        self.model, self.time, self.limit, self._engine = model, time, limit, engine
        self.left_out: dict[str, str] = {}
        analyser = Analyser(model, setup_for(engine), as_a_whole=True)
        self.limits = analyser.job.limits
        self.analysis: Analysis | None = None
        self.ages, self.negates, self.has_diagram = model.ages, True, True
        self.has_subject = model.structure.has_top or bool(
            model.question and model.question.outcome
        )
        if model.has_plain_top:
            self._analyse_top(analyser)
        elif self.has_subject:
            self.analysis = analyze(model, time, **engine)

    def _analyse_top(self, analyser: Analyser) -> None:
        model, time, engine = self.model, self.time, self._engine
        self.ages = analyser.system.ages
        self.negates = not (
            system_of(model) if model.is_dynamic else analyser.system
        ).logic.is_monotone()
        if analyser.known_chances(time) is None:
            reason = analyser.why_unknown() or "no mission time is known"
            self.left_out |= dict.fromkeys(("analysis", "importance"), reason)
        else:  # with no verdict there is no review, so a limit here is an error
            self.analysis = analyze(model, time, **engine)
        if self.analysis and self.analysis.engine != analyser.engine:  # the first choice gave up
            self.has_diagram = self.cuts is not None and self.cuts.count is not None

    @cached_property
    def sequences(self) -> Sequences | None:
        if not self.model.tree_parts("initiator"):
            return None
        question = self.model.question and self.model.question._replace(outcome=None)
        whole = replace(self.model, question=question)
        try:
            return sequences(whole, self.time, limit=self.limit, **self._engine)
        except (InputError, LimitError) as error:
            self.left_out["sequences"] = cause_of(error, self.model.source)
            return None

    def verdicts(self, requirements: Sequence[Requirement]) -> dict[str, bool]:
        known = {"analyze": self.analysis}
        return Judge(self.model, {"time": self.time}, self._engine, known).verdicts(requirements)

    @cached_property
    def cuts(self) -> MinimalSets | None:
        return self._attempt(
            "cuts", lambda: cuts(self.model, self.time, limit=self.limit, **self._engine)
        )

    @cached_property
    def single_points(self) -> MinimalSets | None:
        if self.cuts is None:
            return None
        return self._attempt(
            "cuts",
            lambda: cuts(self.model, self.time, limit=self.limit, max_order=1, **self._engine),
        )

    @cached_property
    def importance(self) -> Importance | None:
        if self.analysis is None:
            return None
        return self._attempt(
            "importance", lambda: importance(self.model, self.time, **self._engine)
        )

    @cached_property
    def curve(self) -> Curve | None:
        if not self.ages:
            self.left_out["curve"] = "every probability is fixed, so nothing changes with time"
            return None
        return self._attempt(
            "curve", lambda: smooth_curve(self.model, None, self.time, **self._engine)
        )

    @cached_property
    def life(self) -> Lifetime | None:
        if self.curve is None:
            return None
        return self._attempt("life", lambda: life(self.model, **self._engine))

    @cached_property
    def availability(self) -> Availability | None:
        parts = [self.model.components[name] for name in self.model.parts]
        if any(part.is_tested for part in parts) or all(
            part.mttr is None and not (isinstance(part.life, Available) or part.life.has_way_back)
            for part in parts
        ):
            return None
        return self._attempt(
            "availability", lambda: availability(self.model, self.time, **self._engine)
        )

    @cached_property
    def safety(self) -> Safety | None:
        """For a model with proof tests, its own or Open-PSA's."""
        parts = (self.model.components[name] for name in self.model.parts)
        if not any(
            x.is_tested or "periodic_test" in x.fields.get("unavailability", "") for x in parts
        ):
            return None
        return self._attempt(
            "safety", lambda: safety(self.model, self.time, sawtooth=True, **self._engine)
        )

    @cached_property
    def formulas(self) -> Formulas | None:
        """For a small model with parameters. Only then is SymPy worth its start-up time."""
        if not self.model.parameters or sum(self.model.parts.values()) > _SMALL:
            return None
        engine: EngineOptions = {
            **self._engine,
            "time_limit": min(self.limits.seconds, _FORMULA_SECONDS),
        }
        return self._attempt("formulas", lambda: formula(self.model, leading_term=True, **engine))

    @cached_property
    def first_failure(self) -> Lifetime | None:
        """The life under repair."""
        if not (self.availability and self.life) or len(self.model.parts) > _SMALL:
            return None
        engine: EngineOptions = {
            **self._engine,
            "time_limit": min(self.limits.seconds, _CHAIN_SECONDS),
        }
        return self._attempt("first_failure", lambda: life(self.model, repair=True, **engine))

    @cached_property
    def record(self) -> Record | None:
        return record_of(self.model)

    def change_since(self, before: Model) -> Diff | None:
        return self._attempt(
            "change", lambda: diff(before, self.model, self.time, limit=self.limit, **self._engine)
        )

    def _attempt(self, key: str, operation: Callable[[], Result]) -> Result | None:
        if not (self.has_subject or key == "change"):
            return None
        if not (self.has_diagram or key in ("cuts", "importance")):
            self.left_out[key] = NEEDS_DIAGRAM
            return None
        try:
            return operation()
        except (InputError, LimitError) as error:
            self.left_out[key] = cause_of(error, self.model.source)
            return None
