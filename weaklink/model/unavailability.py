"""A probability of being down that is any formula in t. It need not rise, so it is no life."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

from weaklink.errors import InputError
from weaklink.lives.base import Life, LifePoint
from weaklink.model.formula import TIME, Formula
from weaklink.model.functions import FormulaError
from weaklink.model.probability import fixed
from weaklink.numerics.control import Array, heartbeat

if TYPE_CHECKING:
    from weaklink.numerics.marks import Marks


@dataclass(frozen=True)
class Unavailability(Life):
    formula: Formula
    label: str = field(compare=False)  # with its place

    def at(self, time: float | None) -> LifePoint | None:
        return None if time is None else self._at(time)

    def _at(self, time: float) -> LifePoint:
        heartbeat.get()()
        try:
            # As typed, so that a time of 0.3 does fall on a test every 0.1.
            chance = self.formula.value({TIME: Decimal(repr(float(time)))})
        except FormulaError as error:
            raise InputError(f"{self.label} has no value at time {time:g}: {error}.") from None
        if not 0 <= chance <= 1:
            raise InputError(
                f"{self.label} is {float(chance):.9g} at time {time:g}; it must be a probability, "
                "from 0 to 1."
            )
        return fixed(chance, works=False).at(time)

    def chances(self, times: Array) -> tuple[Array, Array]:
        import numpy as np

        failed, working, _ = np.transpose([self._at(time) for time in times.ravel().tolist()])
        return failed.reshape(times.shape), working.reshape(times.shape)

    def density(self, times: Array) -> Array:
        return 0 * times

    @property
    def marks(self) -> Marks:
        from weaklink.numerics.marks import Marks

        return Marks()

    @property
    def stays_failed(self) -> bool:
        return False
