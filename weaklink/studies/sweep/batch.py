"""A model's units at many points at once, where only the numbers of plain lives differ."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from weaklink.engine.system import System
from weaklink.lives import families
from weaklink.lives.base import Exponential, Fixed, Life, cumulative_hazard
from weaklink.lives.derived import HazardShare
from weaklink.model.components import is_text
from weaklink.model.design import Model
from weaklink.model.fields import (
    AMOUNT_FIELDS,
    ANY,
    FIELD,
    NOT_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    RESOURCES,
    Range,
)
from weaklink.model.formula import TIME, Formula, parse
from weaklink.model.functions import FormulaError
from weaklink.model.life_kinds import KINDS
from weaklink.model.parameters import Parameters
from weaklink.numerics.control import Array, quiet
from weaklink.studies.sweep.array_formula import (
    Known,
    Rounded,
    complement,
    evaluate,
    formula_over,
    moving_parameters,
)

_TOLERANCE = 1e-11  # the relative error that floats may leave in a field
_FAINTEST = 1e-290
_BOUNDS = {
    ANY: (-np.inf, np.inf),
    PROBABILITY: (0, 1),
    NOT_NEGATIVE: (0, np.inf),
    POSITIVE: (np.nextafter(1e-308, 1), np.inf),
}
_AMOUNTS = {name: own for name in AMOUNT_FIELDS if (own := FIELD[name].range) in _BOUNDS and own}
_FAMILIES: dict[str, Callable[..., Life]] = {
    "exponential": lambda rate=None, mean=None: Exponential(1 / mean if rate is None else rate),
    "weibull": lambda shape, scale=None, coefficient=None, location=0.0: families.Weibull(
        shape, coefficient ** (-1 / shape) if scale is None else scale, location
    ),
    "gamma": lambda shape, scale=None, rate=None: families.Gamma(
        shape, 1 / rate if scale is None else scale
    ),
    "lognormal": families.Lognormal,
    "normal": families.Normal,
    "uniform": families.Uniform,
}


class UnsuitedError(Exception):
    """These inputs change more than the numbers of plain lives."""


class Units(NamedTuple):
    tables: Array  # failed, working and perhaps density; each by unit and then by point
    totals: dict[str, Array]  # of cost and weight
    doubtful: Array  # the points at which floats will not do
    faults: dict[str, Array]  # the points at which the model is not valid, by the reason


class _Part(NamedTuple):
    kind: str
    fields: dict[str, tuple[Formula, Range]]


class Batch:
    """`inputs` are the parameters that will be given as arrays."""

    def __init__(self, model: Model, inputs: Collection[str]) -> None:
        self.model, self._moving = model, moving_parameters(model, inputs)
        self._fixed = Parameters.of(model).values
        self._time = formula_over(model.mission_formula or "", model, self._moving)
        self._parts = dict(self._moving_parts())
        for cause in model.common_causes.values():
            members = [self._parts.get(name) for name in cause.units.values()]
            if self._moved(cause.fields) or any(one != members[0] for one in members):
                raise UnsuitedError
        if any(name in self._moving for name in model.structure.demands.values()):
            raise UnsuitedError
        if any(name in self._parts for part in model.components.values() for name in part.members):
            raise UnsuitedError
        try:
            known = self._known({name: Rounded.of([self._fixed[name]]) for name in inputs})
            formulas = [f for part in self._parts.values() for f, _ in part.fields.values()]
            for formula in filter(None, (self._time, *formulas)):
                evaluate(formula, known)
        except FormulaError:
            raise UnsuitedError from None

    @property
    def moves_lives(self) -> bool:
        return bool(self._parts)

    def _moved(self, fields: Mapping[str, str]) -> set[str]:
        return {
            path
            for path, text in fields.items()
            if not is_text(path) and formula_over(text, self.model, self._moving)
        }

    def _moving_parts(self) -> Iterator[tuple[str, _Part]]:
        for name, component in self.model.components.items() if self._moving else ():
            given = component.choices.get(component.fields.get("choice", ""), component).fields
            if not (moved := self._moved(given)):
                continue
            kind = given.get("life", "")
            if (kind and kind not in _FAMILIES) or any("." in path for path in given):
                raise UnsuitedError
            allowed = {key: own for way in KINDS[kind].ways for key, own in way.items()} | _AMOUNTS
            if not moved <= allowed.keys() - {"capacity"}:  # which is part of the logic
                raise UnsuitedError
            fields = {
                key: (parse(given[key], self.model.parameters), own)
                for key, own in allowed.items()
                if key in given
            }
            yield name, _Part(kind, fields)

    def _known(self, inputs: Mapping[str, Rounded]) -> Known:
        known: dict[str, Decimal | Rounded] = {**self._fixed, **inputs}
        for name, formula in self._moving.items():
            if formula:
                known[name] = evaluate(formula, known)
        return known

    @quiet
    def units(
        self,
        system: System,
        inputs: Mapping[str, Rounded],
        times: Array | None,
        size: int,
        *,
        with_density: bool,
    ) -> Units:
        """With no `times`, the model's own mission time holds."""
        model, known = self.model, self._known(inputs)
        found = Units(
            np.empty((2 + with_density, len(system.names), size)), {}, np.zeros(size, bool), {}
        )
        for name in self._moving:
            if isinstance(value := known[name], Rounded):
                found.doubtful[:] |= ~np.isfinite(value.value)
        if times is None and self._time:
            times = _checked(evaluate(self._time, known), NOT_NEGATIVE, "the mission time", found)
        times = np.array([model.mission_time or 0.0]) if times is None else times
        _check_range(times, NOT_NEGATIVE, "the mission time", found)
        lives, amounts = {}, {}
        for name, part in self._parts.items():
            lives[name], amounts[name] = _life(name, part, known, found)
        shares, done = self._shares(), dict[object, list[Array]]()
        times = np.where(times >= 0, times, 0.0)
        for row, (unit, owner) in enumerate(zip(system.names, system.components, strict=True)):
            key = owner if owner in lives else system.lives[row]
            if key not in done:
                life = lives.get(owner, system.lives[row])
                done[key] = [*life.chances(times), *([life.density(times)] if with_density else [])]
            own = done[key]
            if owner in lives and unit in shares:
                own = _split(own, *shares[unit], found)
            for table, values in zip(found.tables, own, strict=True):
                table[row] = values
        for field in RESOURCES:
            each = [
                (amounts.get(name, {}).get(field, model.components[name].amounts.get(field)), count)
                for name, count in model.parts.items()
            ]
            given = [np.asarray(x, float) * count for x, count in each if x is not None]
            found.totals[field] = sum(given, np.zeros(size)) if given else np.full(size, np.nan)
        found.doubtful[:] |= ~np.isfinite(found.tables.sum(axis=(0, 1)))
        return found

    @quiet
    def moving_lives(
        self, system: System, inputs: Mapping[str, Rounded], found: Units
    ) -> dict[int, Life]:
        """By unit, the lives whose numbers are arrays. Only a fixed probability may be split."""
        known, shares = self._known(inputs), self._shares()
        whole = {name: _life(name, part, known, found)[0] for name, part in self._parts.items()}
        lives = {}
        for row, (unit, owner) in enumerate(zip(system.names, system.components, strict=True)):
            share, rest, split = shares.get(unit, (1.0, 0.0, ""))
            if (life := whole.get(owner)) is None or not share:
                continue
            if rest and split == "probability":
                if not isinstance(life, Fixed):
                    raise UnsuitedError
                life = Fixed(share * life.failed, rest + share * life.working)
            elif rest:
                life = HazardShare(life, share)
            lives[row] = life
        return lives

    @quiet
    def value(self, text: str, inputs: Mapping[str, Rounded], times: Array, found: Units) -> Array:
        """A formula of an event tree at each point. `found` gains the points that it rules out."""
        known = {**self._known(inputs), TIME: Rounded(times, np.zeros(1))}
        try:
            value = evaluate(parse(text, self.model.parameters, timed=True), known)
        except FormulaError:
            raise UnsuitedError from None
        return _checked(value, NOT_NEGATIVE, "a frequency or a split fraction", found)

    def moves(self, text: str) -> bool:
        return formula_over(text, self.model, self._moving) is not None

    def _shares(self) -> dict[str, tuple[float, float, str]]:
        """For each unit and event of a common cause: its share, the rest, and what is split."""
        return {
            unit: (float(cause.shares[size]), float(1 - cause.shares[size]), cause.split)
            for name, cause in self.model.common_causes.items()
            for unit, size in (
                *((unit, 1) for unit in cause.units),
                *((event, len(units)) for event, units in cause.shared_events(name)),
            )
        }


def _life(name: str, part: _Part, known: Known, found: Units) -> tuple[Life, dict[str, Array]]:
    """The life, with an array for each of its numbers; and the cost and weight."""
    values, life = {}, None
    for key, (formula, allowed) in part.fields.items():
        label = f"the {key} of component {name!r}"
        if allowed is not PROBABILITY:
            values[key] = _checked(evaluate(formula, known), allowed, label, found)
            continue
        other = complement(formula)
        chance: Any = _checked(evaluate(other or formula, known), allowed, label, found)
        is_failure = (key == "failure_probability") == (other is None)
        life = Fixed(chance, 1 - chance) if is_failure else Fixed(1 - chance, chance)
    amounts = {key: values.pop(key) for key in _AMOUNTS if key in values}
    if part.kind == "uniform":
        found.doubtful[:] |= values["low"] >= values["high"]
    return life or _FAMILIES[part.kind](**values), amounts


def _checked(rounded: Rounded, allowed: Range, label: str, found: Units) -> Array:
    value, error = rounded
    size = np.abs(value)
    size = np.minimum(size, np.abs(1 - value)) if allowed is PROBABILITY else size
    is_sure = (error <= _TOLERANCE * size) & np.isfinite(value)
    found.doubtful[:] |= ~is_sure
    _check_range(np.where(is_sure, value, np.nan), allowed, label, found)
    return value


def _check_range(values: Array, allowed: Range, label: str, found: Units) -> None:
    low, high = _BOUNDS[allowed]
    if (outside := (values < low) | (values > high)).any():
        reason = f"{label} must be {allowed.wording}."
        found.faults[reason] = outside | found.faults.get(reason, np.zeros_like(found.doubtful))


def _split(whole: list[Array], share: float, rest: float, split: str, found: Units) -> list[Array]:
    failed, working, *density = whole
    if split == "probability":
        return [share * failed, rest + share * working, *(share * f for f in density)]
    found.doubtful[:] |= working < _FAINTEST
    hazard = share * cumulative_hazard(failed, working)
    left = np.exp(-hazard)
    return [-np.expm1(-hazard), left, *(share * f / working * left for f in density)]
