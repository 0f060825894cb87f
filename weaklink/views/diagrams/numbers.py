"""The numbers that a diagram shows: the exact chances of its parts, and the weakest components."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from weaklink.api.compiling import Analyser
from weaklink.api.measures.analysis import analyze, importance
from weaklink.api.options import EngineOptions
from weaklink.engine.backends import compile_logic
from weaklink.engine.limits import Job
from weaklink.engine.probability import probabilities
from weaklink.engine.system import system_of
from weaklink.errors import LimitError, warn
from weaklink.model.design import Gate, Model, Structure

if TYPE_CHECKING:
    from weaklink.views.pages.review import Review

_WEAKEST = 3
_MAX_TIED = 6
_SECONDS_IF_TOO_HARD = 10.0


class Chance(NamedTuple):
    failed: float
    working: float


class Weakness(NamedTuple):
    """A component or a common-cause event, and the components that are marked for it."""

    rank: int
    name: str
    criticality: float
    components: tuple[str, ...]


class PictureNumbers:
    """`chances` is by component name or gate position. `missing` says why some are absent.

    What a `review` of the model has found out is not worked out again.
    """

    def __init__(
        self, model: Model, time: float | None, engine: EngineOptions, review: Review | None = None
    ) -> None:
        self._analyser, self._model, self.time = Analyser(model, engine), model, time
        self._engine = "pyeda" if engine.get("engine") == "pyeda" else "native"
        self.whole: Chance | None = None
        self.chances: dict[str | int, Chance] = {}
        self.missing = ""
        self.tied = 0  # how many share the first place, if they are too many to name
        self.tolerance = self._analyser.tolerance
        system = self._analyser.system
        with self._analyser.job as job:
            job.begin("working out the lives")
            own = dict(zip(system.names, system.each_at(time), strict=True))
        self._events = {name: Chance(*found[:2]) for name, found in own.items() if found}
        self._members = {
            event: {unit: cause.units[unit] for unit in units}
            for name, cause in model.common_causes.items()
            for event, units in cause.shared_events(name)
        }
        self._causes = defaultdict(list)
        for event, units in self._members.items():
            for unit in units:
                self._causes[unit].append(event)
        self._options = engine
        self._is_too_hard = bool(review and not review.has_diagram)
        if len(self._events) < len(own):
            self.missing = self._analyser.why_unknown() or "no mission time is known"
            return
        try:
            found = (review and review.analysis) or analyze(model, time, **engine)
            self.whole = Chance(found.failure_probability, found.reliability)
        except LimitError as error:
            self._is_too_hard = True
            self._note_limit(error)

    def weakest(self) -> list[Weakness]:
        """The first three by criticality. Equals are all named, or if there are many, none."""
        if self.whole is None or self._is_too_hard:
            return []
        try:
            rows = importance(self._model, self.time, **self._options).components
        except LimitError as error:
            self._is_too_hard = True
            self._note_limit(error)
            return []
        system, best = self._analyser.system, dict[str, float]()
        owners = dict(zip(system.names, system.components, strict=True))
        for unit, row in rows.items():
            best.setdefault(unit if unit in self._members else owners[unit], row.criticality or 0)
        found: list[Weakness] = []
        for _, equals in groupby(best.items(), lambda pair: f"{pair[1]:.8e}"):
            tied, rank = list(equals), len(found) + 1
            total = len(found) + len(tied)
            is_last = total == len(best) and rank > 1
            if rank > _WEAKEST or total > _MAX_TIED or is_last or tied[0][1] <= 0:
                self.tied = len(tied) * (rank == 1 and tied[0][1] > 0)
                break
            for name, share in tied:
                marked = self._members.get(name, {name: name}).values()
                found.append(Weakness(rank, name, share, tuple(dict.fromkeys(marked))))
        return found

    def unit(self, name: str) -> Chance | None:
        """Of one copy, from its own causes and the common ones."""
        events = [self._events.get(event) for event in (name, *self._causes.get(name, ()))]
        failed, working = [], 1.0
        for event in events:
            if event is None:
                return None
            failed.append(working * event.failed)
            working *= event.working
        return Chance(math.fsum(failed), working)

    def compute(self, sources: Iterable[str | int]) -> None:
        """Add these to `chances`, the smallest first, until a limit is reached."""
        wanted = set(sources) - self.chances.keys()
        limits, structure = self._analyser.job.limits, self._model.structure
        if isinstance(structure, Structure) and structure.top in wanted and self.whole:
            self.chances[structure.top] = self.whole  # which must not wait for the others
        if self._is_too_hard:
            limits = replace(limits, seconds=min(limits.seconds, _SECONDS_IF_TOO_HARD))
        try:
            with Job(self._model.source, limits) as job:
                for source in sorted(wanted, key=lambda s: s if isinstance(s, int) else -1):
                    if chance := self._chance(source, job):
                        self.chances[source] = chance
        except LimitError as error:
            self._note_limit(error if limits == self._analyser.job.limits else None)

    def _chance(self, source: str | int, job: Job) -> Chance | None:
        structure = self._model.structure
        if isinstance(source, str):
            if self._model.components[source].copies is None:
                return self.unit(source)
            part = Structure("gates", (Gate("same", (source,)),), 0)
        elif isinstance(structure, Structure) and source != structure.top:
            part = replace(structure, top=source)
        else:
            return self.whole
        system = system_of(replace(self._model, structure=part))
        if not self._events.keys() >= set(system.names) or (units := system.at(self.time)) is None:
            return None
        return Chance(*probabilities(compile_logic(system.logic, self._engine, job), units, job))

    def _note_limit(self, error: LimitError | None) -> None:
        if not self.missing:
            self.missing = "the analysis reached a limit"
            cause = error or f"{self._model.source}: some gates are too hard to analyse."
            warn(f"{cause} The diagram leaves some numbers out.")
