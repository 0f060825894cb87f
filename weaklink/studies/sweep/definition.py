"""What a study asks: the values to try, the inputs to draw, and the measures to take."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from weaklink.api.operations import MEASURED_BY, Operation
from weaklink.model.fields import RESOURCES
from weaklink.plain_data import optional

TIME = "time"  # among the names that vary, the mission time
# The keys of a study that go, as arguments, to each operation that takes them.
SETTINGS = ("age", "target", "between", "units", "suspended", "repair")


def operation_of(measure: str) -> Operation | None:
    """The operation that gives a measure; None for a cost or a weight, which is only a sum."""
    return None if measure in RESOURCES else MEASURED_BY[measure]


def takes_names(name: str) -> bool:
    """Are its values text, even if they look like numbers?"""
    return name.endswith(".choice")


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
    repair: bool = False
    outcome: str | None = optional()
    initiator: str | None = optional()
    phase: str | None = optional()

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
