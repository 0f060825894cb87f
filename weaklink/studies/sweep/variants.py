"""One of a study's models, made from plain text alone, so that any process has the same."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from weaklink.api.analysers import setup_for
from weaklink.api.loading import with_question
from weaklink.api.operations import MEASURED_BY
from weaklink.api.options import EngineOptions
from weaklink.engine.measures.analyser import Analyser
from weaklink.errors import InputError, listening
from weaklink.formats import read_model_text
from weaklink.model.build import build
from weaklink.model.design import Question
from weaklink.model.draft import Draft
from weaklink.model.formula import number_in, spell_name
from weaklink.model.overrides import apply_overrides
from weaklink.plain_data import from_plain
from weaklink.studies.sweep.array_formula import Rounded
from weaklink.studies.sweep.batch import Batch, UnsuitedError
from weaklink.studies.sweep.definition import TIME, Study
from weaklink.studies.sweep.deviates import lift_deviates, unambiguous
from weaklink.studies.sweep.life_arrays import suits_mean_lives
from weaklink.studies.sweep.points import Grid

_CELLS = 1 << 20  # units times points in one chunk
_MEAN_LIVES = 512  # in one chunk
_BUILDS = 64  # models built in one chunk


class Task(NamedTuple):
    """Everything that the points of one of a study's models need."""

    definition: str
    position: int
    snapshot: str
    engine: str  # its options, as JSON
    program: str
    store: str | None = None  # that keeps diagrams, for work in this process


@lru_cache(maxsize=4)
def sweep_of(task: Task) -> Sweep:
    return Sweep(task)


class Sweep:
    """One of a study's models. Each value of a `slow` name needs a model built for it."""

    def __init__(self, task: Task) -> None:
        study: Study = from_plain(json.loads(task.definition), Study)
        self.study, self.grid, subject = study, Grid(study), study.subjects[task.position]
        self.engine: EngineOptions = json.loads(task.engine)
        self.inputs, self.deviates = study.inputs(subject), subject.deviates
        self.setup = setup_for(self.engine)
        self._last: tuple[object, Batch] | None = None  # chunk after chunk asks for the same
        with listening(quietly=True):
            draft = read_model_text(task.snapshot, subject.label, False)
            model = replace(build(replace(draft, store=task.store)), warnings=())
            model = with_question(model, Question(study.outcome, study.initiator, study.phase))
            # Its places are lines of the snapshot, which nobody has seen.
            self.model = lift_deviates(model)[0] if subject.deviates else model
            self.warnings = set(build(Draft.of(self.model)).warnings)
        self._keys = {name: unambiguous(name, model, self.model) for name in self.order}
        self._keys |= {name: f"parameter:{name}" for name in self.deviates}
        self.exact = {
            name: Rounded.of(x for x in numbers if x is not None)
            for name, texts in study.vary.items()
            if None not in (numbers := list(map(number_in, texts)))
        }
        self.has_arrays = (
            not model.is_dynamic
            and study.age is None
            and not study.repair
            and all(MEASURED_BY[x].name == "analyze" for x in study.measures if x != "mttf")
            and ("mttf" not in study.measures or suits_mean_lives(Analyser(self.model, self.setup)))
        )
        self.slow = [
            name
            for name in study.vary
            if name not in self.exact or not self._suits({name: study.vary[name][0]})
        ]
        middles = {
            name: repr(float(np.median(self.grid.draws(name, own, np.arange(15)))))
            for name, own in self.inputs.items()
        }
        self.typical = {name: texts[0] for name, texts in study.vary.items()} | middles
        if middles and not self._suits(middles):
            self.has_arrays = False

    def _suits(self, fast: Mapping[str, str]) -> bool:
        with suppress(InputError, UnsuitedError):
            return self.has_arrays and bool(self.batch({}, fast))
        return False

    @property
    def points_per_build(self) -> int:
        fast = (len(texts) for name, texts in self.study.vary.items() if name not in self.slow)
        return math.prod(fast) * (self.study.samples or 1) if self.has_arrays else 1

    @property
    def chunk_size(self) -> int:
        width = max(1, sum(self.model.parts.values()), len(self.inputs))
        most = min(max(1 << (_CELLS // width).bit_length() >> 1, 256), 1 << 15)
        most = min(most, _MEAN_LIVES) if "mttf" in self.study.measures else most
        return min(_BUILDS * self.points_per_build, most)

    def overrides(self, values: Mapping[str, str]) -> dict[str, str]:
        return {self._keys[name]: text for name, text in values.items() if name != TIME}

    def batch(self, slow: Mapping[str, str], fast: Mapping[str, str]) -> Batch:
        """The model in which each fast name is a parameter of its own, for an array to replace."""
        if (last := self._last) and last[0] == (slow, fast):
            return last[1]
        draft, names = Draft.of(self.model), [name for name in fast if name != TIME]
        draft.parameters |= {self.alias(name): fast[name] for name in names}
        given = {**slow, **{name: spell_name(self.alias(name)) for name in names}}
        apply_overrides(draft, self.overrides({n: given[n] for n in self.order if n in given}))
        batch = Batch(build(draft), list(map(self.alias, names)))
        self._last = (slow, fast), batch
        return batch

    @property
    def order(self) -> list[str]:
        return [*self.deviates, *self.study.vary, *self.study.sample]

    @staticmethod
    def alias(name: str) -> str:
        return f"value of {name}".replace("`", "'")
