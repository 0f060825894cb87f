"""Models with different units of time, set side by side in the last one's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from decimal import Context
from fractions import Fraction
from typing import Protocol

from weaklink.api.operations import MEASURES
from weaklink.api.options import ModelOptions, Time, file_names, mission_time
from weaklink.api.requirements import Requirement
from weaklink.api.revisions.summaries import Summary
from weaklink.errors import InputError, warn
from weaklink.formats.suffixes import is_table
from weaklink.model.design import Model
from weaklink.model.fields import dimension_of
from weaklink.model.formula import number_in
from weaklink.model.units import ratio, scaled, spelt

_DIGITS = Context(prec=15)  # so that a value that was converted twice equals itself


class CommonUnit:
    """If they do not convert, an error names them as `subject`, and gives the `advice`."""

    def __init__(
        self,
        units: Sequence[str],
        subject: str = "the models",
        advice: str = "Analyse each by itself.",
    ) -> None:
        named = [unit for unit in dict.fromkeys(reversed(units)) if unit]
        self.name, self._subject = next(iter(named), None), subject
        ratios = {unit: ratio(unit, named[0]) for unit in named}
        self._sizes = {unit: size for unit, size in ratios.items() if size and size != 1}
        if None in ratios.values() or (self._sizes and not all(units)):
            listed = ", ".join([*sorted(named), *(() if all(units) else ["none"])])
            raise InputError(
                f"{subject} have different time units ({listed}), so no one time suits them all. "
                f"{advice}"
            )
        if named and not all(units):
            warn(f"{subject} with no time_unit are taken to be in {named[0]}.")

    def mission_time(self, time: Time | None, last: Model) -> float | None:
        return mission_time(time, replace(last, time_unit=self.name or ""))

    def own_time(self, time: float | None, unit: str) -> float | None:
        """A time of the common unit, in a model's own."""
        return time and float(Fraction(time) / self._sizes.get(unit, 1))

    def summary(self, summary: Summary, unit: str) -> Summary:
        """A model's summary in the common unit."""
        size = float(self._sizes.get(unit, 1))
        time, mttf, hazard = summary.time, summary.mttf, summary.hazard
        return replace(
            summary,
            time=time and time * size,
            mttf=mttf and mttf * size,
            hazard=hazard and hazard / size,
        )

    def bound(self, requirement: Requirement) -> Requirement:
        """A requirement with the common unit on its bound, so that it holds in any model."""
        dimension = MEASURES[requirement.measure].dimension
        if not (self._sizes and dimension) or isinstance(requirement.bound, str):
            return requirement
        per = "per " if dimension == "rate" else ""
        return requirement._replace(bound=f"{requirement.bound} {per}{self.name}")

    def as_written_in_it(self, model: Model) -> Model:
        """The model with the text of its plain times and rates converted, only for showing."""
        if not self._sizes:
            return model
        size = self._sizes.get(model.time_unit, Fraction(1))

        def converted(path: str, text: str) -> str:
            exponent, number = {"time": 1, "rate": -1}.get(dimension_of(path)), number_in(text)
            if number is None or not exponent:
                return text
            return spelt(_DIGITS.plus(scaled(number, size**exponent)))

        components = {
            name: one._replace(fields={path: converted(path, x) for path, x in one.fields.items()})
            for name, one in model.components.items()
        }
        mission = model.mission_formula and converted("time", model.mission_formula)
        return replace(model, components=components, mission_formula=mission)

    def check_options(self, options: ModelOptions) -> None:
        """Refuse a bare time or rate, which would mean another in each model."""
        if not self._sizes:
            return
        from weaklink.formats.tables.parts_columns import bare_columns

        bare = [
            f"--set {name}"
            for name, value in (options.get("set") or {}).items()
            if number_in(str(value)) and (dimension_of(name) in ("time", "rate") or "." not in name)
        ]
        for path in filter(is_table, file_names(options.get("with_files", ()))):
            bare += [
                f"{path}: {heading!r}" for heading in bare_columns(path, options.get("column"))
            ]
        if bare:
            raise InputError(
                f"{self._subject} have different time units, so a bare number could mean another "
                f"thing in each ({bare[0]}). Give it with its unit, or analyse each by itself."
            )


class HasFrequency(Protocol):
    @property
    def frequency(self) -> float | None: ...
    @property
    def frequency_unit(self) -> str | None: ...


def frequency_in(unit: str | None, result: HasFrequency) -> float | None:
    """An outcome's frequency per another unit of time. One of no known unit is left as it is."""
    return converted_frequency(result.frequency, result.frequency_unit, unit)


def converted_frequency(frequency: float | None, own: str | None, unit: str | None) -> float | None:
    size = ratio(own, unit) if own and unit else 1
    if size is None:
        raise InputError(f"a frequency per {own} cannot be set beside one per {unit}.")
    return frequency and frequency / float(size)


def in_unit_of_later(before: Model, after: Model) -> Model:
    if before.time_unit and after.time_unit and ratio(before.time_unit, after.time_unit) != 1:
        from weaklink.model.subsystems.translation import in_unit_of

        return in_unit_of(after, before)
    return before
