"""The quantity that `solve` varies: what its name means, its range, and the model at each value."""

from __future__ import annotations

import math
import re

from weaklink.errors import InputError
from weaklink.model.build import build
from weaklink.model.components import is_text
from weaklink.model.design import Model
from weaklink.model.draft import Draft
from weaklink.model.fields import (
    COUNT,
    FIELD,
    FIELDS,
    FRACTION,
    MAX_COPIES,
    PROBABILITY,
    Dimension,
    dimension_of,
)
from weaklink.model.overrides import apply_overrides
from weaklink.model.parameters import Parameters
from weaklink.studies.solve.threshold import Axis

_TIME_NAMES = ("time", "mission_time")
_COUNTS = ("size", "copies", "need", "max_order")
_MOST_COUNTS, _MOST_TESTS = 1000, 2000
_EVERYTHING, _NOT_NEGATIVE = (-math.inf, math.inf), (0.0, math.inf)
_FRACTIONS = ("beta", *(n for n in FIELDS if FIELD[n].range in (PROBABILITY, FRACTION)))
_RANGES = dict.fromkeys(_FRACTIONS, (0.0, 1.0)) | {
    "shape": (0.05, 100.0),
    "sigma": (0.001, 10.0),
    "mu": (-50.0, 50.0),
    "location": _EVERYTHING,
}
# Each moves a component's reliability one way, at every time.
_ONE_WAY = (
    *("reliability", "failure_probability", "rate", "mean", "scale", "coefficient"),
    *("mu", "location", "low", "high", "copies", "need"),
)


class Unknown:
    def __init__(self, model: Model, name: str) -> None:
        self._model, self.name = model, name
        self.is_time = name in _TIME_NAMES
        self.is_count = False
        self.present = model.mission_time
        self._fields: list[tuple[str, str]] = []  # that are equal to it, each with its owner
        self._is_direct = False  # whether it reaches the model only as those fields of components
        if self.is_time and name in model.parameters:
            other = next(word for word in _TIME_NAMES if word != name)
            raise InputError(
                f"{model.source}: --for {name}: {name!r} could mean two things. Write "
                f"parameter:{name}, or {other} for the mission time."
            )
        if not self.is_time:
            self._look_up()

    @property
    def dimension(self) -> Dimension | None:
        """What it measures; None for a parameter that no field shows that of."""
        own = (dimension_of(path) for _, path in self._fields)
        return "time" if self.is_time else next(own, None)

    def model_at(self, value: float) -> Model:
        """Raises InputError if the model refuses the value."""
        if self.is_time:
            return self._model
        draft = Draft.of(self._model)
        apply_overrides(draft, {self.name: repr(value)})
        try:
            return build(draft, None if self.is_count else self._model)
        except InputError as error:
            raise self._reworded(str(error)) from None

    def axis(
        self, within: tuple[float, float] | None, is_coherent: bool, time: float | None
    ) -> Axis:
        if not within and time and any(path.endswith("proof_test") for _, path in self._fields):
            within = time / _MOST_TESTS, time  # a longer interval is no test at all
        low, high = within or self._automatic_range()
        if self.is_count:
            fewest, most = self._allowed_counts()
            if within is None and most < MAX_COPIES:
                high = most
            low, high = max(math.ceil(low), fewest), min(math.floor(high), most)
            if low > high:
                raise InputError(
                    f"{self._model.source}: --for {self.name}: it is a whole number from "
                    f"{fewest:,} to {most:,}, and the range holds none of those."
                )
        elif self.is_time and low < 0:
            raise InputError(f"the range starts at {low:g}; a time must be 0 or more.")
        return Axis(low, high, self.present, self.is_count, is_coherent and self._is_one_way())

    def _reworded(self, message: str) -> InputError:
        return InputError(message.replace(f"--set {self.name}:", f"--for {self.name}:"))

    def _look_up(self) -> None:
        model, draft = self._model, Draft.of(self._model)
        apply_overrides(draft, {self.name: "1"})
        if draft.faults.messages:
            raise self._reworded(draft.faults.messages[0])
        kind, owner, *paths = map(str, next(iter(draft.places)))
        if kind == "parameter":
            self.present = self._value(model.parameters[owner])
            self._find_uses(owner)
            self.is_count = self._must_be_whole()
        else:
            (path,) = paths
            owners = getattr(model, f"{kind.replace(' ', '_')}s")
            self.present = self._value(
                owners[owner].fields.get(path, "1" if kind in ("crew", "constraint") else None)
            )
            self._fields, self._is_direct = [(owner, path)], kind == "component"
            self.is_count = path in _COUNTS
            if path == "copies" and kind == "component":
                self.present = model.components[owner].units
        if self.is_count and self.present is not None:
            if self.present != int(self.present):
                raise InputError(
                    f"{model.source}: --for {self.name}: it sets a count, but is not a whole "
                    "number itself. Solve for the count."
                )
            self.present = int(self.present)

    def _value(self, text: str | None) -> float | None:
        number = Parameters.of(self._model).number(text, (), "") if text else None
        return float(number.value) if number else None

    def _find_uses(self, parameter: str) -> None:
        model, word = self._model, re.compile(rf"(?<!\w){re.escape(parameter)}(?!\w)")
        formulas = [*model.parameters.values(), model.mission_formula or ""]
        formulas += model.structure.demands.values()
        for records in (model.common_causes, model.crews, model.constraints):
            formulas += (text for one in records.values() for text in one.fields.values())
        for owner, component in model.components.items():
            for path, text in component.fields.items():
                if is_text(path):
                    continue
                if text in (parameter, f"`{parameter}`"):
                    self._fields.append((owner, path))
                else:
                    formulas.append(text)
        self._is_direct = not any(map(word.search, formulas))

    def _must_be_whole(self) -> bool:
        """Formulas can stand between a parameter and a count, so the model is asked."""
        try:
            self.model_at((self.present or 0) + math.pi * 1e-4)
        except InputError as error:
            return COUNT.wording in str(error)
        return False

    def _automatic_range(self) -> tuple[float, float]:
        if self.is_count:
            return 0, max(_MOST_COUNTS, 4 * (self.present or 0), 4 * self._allowed_counts()[0])
        ranges = [_RANGES.get(path.rpartition(".")[2]) for _, path in self._fields]
        known = [one for one in ranges if one]
        if not known:
            # The model refuses what is out of range, so a parameter may try both signs.
            return _NOT_NEGATIVE if self.is_time or (self._is_direct and ranges) else _EVERYTHING
        low, high = max(low for low, _ in known), min(high for _, high in known)
        return (
            (low, high)
            if self.present is None
            else (min(low, self.present), max(high, self.present))
        )

    def _allowed_counts(self) -> tuple[int, int]:
        fewest, most = int(bool(self._fields)), MAX_COPIES
        for owner, path in self._fields:
            if path == "copies":
                given = self._model.components[owner].fields
                fewest = max(fewest, int(self._value(given.get("min_copies")) or 1))
                most = min(most, int(self._value(given.get("max_copies")) or most))
        return fewest, most

    def _is_one_way(self) -> bool:
        """Whether a coherent system's reliability can only rise with it, or only fall."""
        model, paths = self._model, {path for _, path in self._fields}
        if not self._is_direct or len(paths) != 1 or not paths <= set(_ONE_WAY):
            return False
        tied = {name for cause in model.common_causes.values() for name in cause.units.values()}
        for name, component in model.components.items():
            tied.update(component.members)
            if component.members and paths != {"copies"}:
                tied.add(name)
        if self.is_count and len(self._fields) > 1:
            return False
        return tied.isdisjoint(owner for owner, _ in self._fields)
