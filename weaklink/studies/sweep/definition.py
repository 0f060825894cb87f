"""What a study asks: the values to try, the inputs to draw, and the measures to take."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

TIME = "time"  # among the names that vary, the mission time


def takes_names(name: str) -> bool:
    """Are its values text, even if they look like numbers?"""
    return name.endswith(".choice")


class Measure(NamedTuple):
    operation: str
    direction: int  # 1 if more is better, -1 if less is
    needs: str | None = None  # the key of the study without which there is no such measure


MEASURES = {
    "reliability": Measure("analyze", 1),
    "failure_probability": Measure("analyze", -1),
    "hazard": Measure("analyze", -1),
    "cost": Measure("total", -1),
    "weight": Measure("total", -1),
    "mttf": Measure("life", 1),
    "std": Measure("life", -1),
    "median": Measure("life", 1),
    "design_life": Measure("life", 1, "target"),
    "failure_rate": Measure("life", -1, "between"),
    "expected_failures": Measure("life", -1, "between"),
    "availability": Measure("availability", 1),
    "unavailability": Measure("availability", -1),
    "steady_state": Measure("availability", 1),
    "steady_state_unavailability": Measure("availability", -1),
    "failure_frequency": Measure("availability", -1),
    "mean_up_time": Measure("availability", 1),
    "mean_down_time": Measure("availability", -1),
}


@dataclass(frozen=True)
class Distribution:
    """The arguments are, by kind:

    uniform: low, high; triangular: low, mode, high; normal: mean, std; lognormal: mu, sigma;
    gamma: shape, scale; beta: alpha, beta; histogram: an edge, then each bin's end and weight.
    """

    kind: str
    arguments: Sequence[float]


@dataclass(frozen=True, kw_only=True)
class Subject:
    """One of a study's models, and the random deviates that are drawn in it."""

    label: str
    content_hash: str
    time: float | None  # the model's own
    time_can_move: bool  # with what the study varies or draws
    time_unit: str
    deviates: Mapping[str, Distribution]


@dataclass(frozen=True, kw_only=True)
class Study:
    """Points are numbered by model, then by each name that varies, and last by sample."""

    name: str
    subjects: Sequence[Subject] = ()
    time: float | None = None
    vary: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sample: Mapping[str, Distribution] = field(default_factory=dict)
    samples: int | None = None
    seed: int = 0
    measures: Sequence[str] = ("reliability", "failure_probability")
    age: float | None = None
    target: float | None = None
    between: Sequence[float] | None = None
    units: float | None = None
    suspended: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.subjects), *map(len, self.vary.values()), self.samples or 1)

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    @property
    def cases(self) -> int:
        """The combinations of a model and the values that vary."""
        return math.prod(self.shape[:-1])

    @property
    def fixed_time(self) -> float | None:
        """The mission time, unless the points differ in it."""
        names = {*self.vary, *self.sample}
        if (
            self.time is None
            and TIME not in names
            and not any(one.time_can_move for one in self.subjects)
        ):
            return self.subjects[-1].time
        return self.time

    @property
    def time_unit(self) -> str | None:
        return max(subject.time_unit for subject in self.subjects) or None

    def inputs(self, subject: Subject) -> dict[str, Distribution]:
        return {**self.sample, **subject.deviates}
