"""What `optimize` gives. docs/optimize.md defines the fields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from weaklink.engine.measures.results import AtOneTime


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """A design on the front. `design` maps NAME.choice and NAME.copies to their values."""

    cost: float | None
    weight: float | None
    reliability: float | None
    failure_probability: float | None
    design: Mapping[str, str | int]
    value: float | None = None


@dataclass(frozen=True, kw_only=True)
class Optimum(AtOneTime):
    """The chosen design. `minimised` is "failure_probability" or "cost".

    No design has less of that than `bound`, and `gap` is the share of it that might yet be saved.
    `held` says why a component with choices or copies was left as it is.
    For another `measure`, its `value` stands in place of the two probabilities.
    """

    budget: Mapping[str, float]
    target: float | None
    reliability: float | None
    failure_probability: float | None
    cost: float | None
    weight: float | None
    design: Mapping[str, str | int]
    optimal: bool
    minimised: str
    bound: float | None
    gap: float | None
    front: Sequence[Allocation] | None
    held: Mapping[str, str]
    revision: str | None = None
    created: bool | None = None
    measure: str | None = None
    value: float | None = None
    repair: bool = False
