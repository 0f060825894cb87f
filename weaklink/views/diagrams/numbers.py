"""The numbers that a diagram shows: the exact chances of its parts, and the weakest components."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from weaklink.api.analysers import setup_for
from weaklink.api.measures.analysis import analyze
from weaklink.api.measures.importance import importance
from weaklink.api.options import EngineOptions
from weaklink.engine.limits import Job
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.reliability import Analysis, chances_of
from weaklink.errors import InputError, LimitError, warn
from weaklink.lives.base import Chance
from weaklink.model.design import Model, Structure

_WEAKEST = 3
_MAX_TIED = 6
_SECONDS_IF_TOO_HARD = 10.0


class Weakness(NamedTuple):
    """A component or a common-cause event, and the components that are marked for it."""

    rank: int
    name: str
    criticality: float
    components: tuple[str, ...]


class PictureNumbers:
    """`chances` is by component name or gate position. `missing` says why some are absent.

    A caller that has the model's `analysis`, or knows that it `has_diagram` or not, can say so.
    With `parts_only`, the top is not analysed.
    """

    def __init__(
        self,
        model: Model,
        time: float | None,
        engine: EngineOptions,
        analysis: Analysis | None = None,
        has_diagram: bool = True,
        *,
        parts_only: bool = False,
    ) -> None:
        self._analyser = Analyser(model, setup_for(engine), as_static=True)
        self._model, self.time = model, time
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
        self._is_too_hard = not has_diagram
        if len(self._events) < len(own):
            self.missing = self._analyser.why_unknown() or "no mission time is known"
            return
        if parts_only:
            return
        try:
            found = analysis or analyze(model, time, **engine)
            self.whole = Chance(found.failure_probability, found.reliability)
            self.tolerance = found.tolerance
        except InputError as error:  # a dynamic tree with no exact answer
            self._events, self.missing = (
                {},
                str(error).removeprefix(f"{model.source}: ").partition(". ")[0],
            )
        except LimitError as error:
            self._is_too_hard = True
            self._note_limit(error)

    def weakest(self) -> list[Weakness]:
        """The first three by criticality. Equals are all named, or if there are many, none."""
        if self.whole is None or self._is_too_hard:
            return []
        try:
            rows = importance(self._model, self.time, **self._options).components
        except InputError:
            return []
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
        if self._model.is_dynamic:  # where others act on it
            return None
        events = [self._events.get(event) for event in (name, *self._causes.get(name, ()))]
        failed, working = [], 1.0
        for event in events:
            if event is None:
                return None
            failed.append(working * event.failed)
            working *= event.working
        return Chance(math.fsum(failed), working)

    def compute(self, sources: Iterable[str | int]) -> None:
        """Add these components and gates to `chances`, as far as the limits allow."""
        model, setup, roots = self._model, self._analyser.setup, self._add_plain(sources)
        limits = setup.limits
        if self._is_too_hard:
            limits = replace(limits, seconds=min(limits.seconds, _SECONDS_IF_TOO_HARD))
        job = Job(model.source, limits)
        if roots and not self._is_too_hard:
            with suppress(LimitError, InputError), job.sparing(0.5):
                together = chances_of(model, roots, self.time, setup, job)
                self.chances.update(zip(roots, together, strict=True))
                return
        # Together, one gate that is out of reach would cost all the others their numbers.
        try:
            for root in roots:
                with suppress(InputError):  # within a dynamic module, as it stands by itself
                    (self.chances[root],) = chances_of(model, [root], self.time, setup, job)
        except LimitError as error:
            self._note_limit(error if limits == self._analyser.job.limits else None)

    def compute_if_quick(self, sources: Iterable[str | int], seconds: float) -> None:
        """The same, for numbers that a diagram can do without: a limit is no fault."""
        model, setup, roots = self._model, self._analyser.setup, self._add_plain(sources)
        if self._is_too_hard or not roots:
            return
        job = Job(model.source, replace(setup.limits, seconds=min(setup.limits.seconds, seconds)))
        with suppress(LimitError):
            for batch in [[root] for root in roots] if model.is_dynamic else [roots]:
                with suppress(InputError):
                    found = chances_of(model, batch, self.time, setup, job)
                    self.chances.update(zip(batch, found, strict=True))

    def _add_plain(self, sources: Iterable[str | int]) -> list[str | int]:
        """Add the chances that need no analysis, and return the sources that do need one."""
        model, roots = self._model, []
        top = model.structure.top if isinstance(model.structure, Structure) else None
        wanted = (set(sources) & self._known) - self.chances.keys()
        for source in sorted(wanted, key=lambda s: (s, "") if isinstance(s, int) else (-1, s)):
            if source != top and (
                isinstance(source, int) or model.components[source].copies or model.is_dynamic
            ):
                roots.append(source)
            elif chance := self.whole if source == top else self.unit(str(source)):
                self.chances[source] = chance
        return roots

    @cached_property
    def _known(self) -> set[str | int]:
        """The components and gates whose units all have known chances."""
        model, structure = self._model, self._model.structure
        if model.is_dynamic and isinstance(structure, Structure):
            return {*structure.components_under_top, *structure.under_top} if self.whole else set()
        known: set[str | int] = {
            name
            for name in structure.components_under_top
            if all(map(self.unit, model.components[name].unit_names(name)))
        }
        if isinstance(structure, Structure):
            for index in structure.under_top:
                known.update([index] if known.issuperset(structure.gates[index].inputs) else ())
        return known

    def _note_limit(self, error: LimitError | None) -> None:
        if not self.missing:
            self.missing = "the analysis reached a limit"
            cause = error or f"{self._model.source}: some gates are too hard to analyse."
            warn(f"{cause} The diagram leaves some numbers out.")
