"""What the results of the measures share. docs/measures.md defines their fields.

The base classes have no methods made for them, which would take time at every start.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from weaklink.plain_data import optional
from weaklink.result import Result


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class AtOneTime(Result):
    """What a result starts with: when it holds, which solver gave it, and how precise it is."""

    time: float | None
    time_unit: str | None
    engine: str
    tolerance: float | None = None


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class MayBeOfAnOutcome:
    """For an outcome of event trees, a probability is given that one of the `initiators` occurs."""

    outcome: str | None = optional()
    initiators: Sequence[str] | None = optional()
    frequency: float | None = optional()
    frequency_unit: str | None = optional()
    notes: Sequence[str] | None = optional()  # on phases and substitutions


@dataclass(frozen=True, kw_only=True)
class Interval:
    """A 95% confidence interval."""

    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class MayBeSampled(Result):
    """Unless it is `exact`, a result is an estimate from so many random histories."""

    exact: bool = True
    histories: int | None = None
    seed: int | None = None
    intervals: Mapping[str, Interval] = field(default_factory=dict, hash=False)
