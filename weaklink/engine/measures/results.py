"""What `analyze`, `cuts`, `paths` and `importance` return. docs/measures.md defines the fields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Analysis:
    time: float | None
    time_unit: str | None
    reliability: float
    failure_probability: float
    hazard: float | None
    cost: float | None
    weight: float | None
    engine: str
    age: float | None = None
    tolerance: float | None = None
    left_out: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True, slots=True)
class MinimalSet:
    components: list[str]
    probability: float | None


@dataclass(frozen=True, kw_only=True)
class MinimalSets:
    """A long `sets` is produced as it is read, so iterate over it rather than index it."""

    time: float | None
    time_unit: str | None
    engine: str
    tolerance: float | None = None
    max_order: int | None
    count: int
    by_order: Mapping[int, int]
    complete: bool
    sets: Sequence[MinimalSet]


@dataclass(frozen=True, kw_only=True, slots=True)
class ComponentImportance:
    failure_probability: float
    birnbaum: float
    criticality: float | None
    diagnostic: float | None
    raw: float | None
    rrw: float | None
    structural: float
    fussell_vesely: float | None = None


@dataclass(frozen=True, kw_only=True)
class Importance:
    """`components` is ordered by criticality, greatest first."""

    time: float | None
    time_unit: str | None
    engine: str
    tolerance: float | None = None
    reliability: float
    failure_probability: float
    components: Mapping[str, ComponentImportance]
