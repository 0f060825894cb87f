"""What `diff` gives. docs/revisions.md defines the fields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from weaklink.engine.measures.credit import EditEffect
from weaklink.engine.measures.set_list import MinimalSet
from weaklink.model.changes import Change
from weaklink.plain_data import optional
from weaklink.result import Result


@dataclass(frozen=True, kw_only=True)
class BeforeAfter:
    before: float | None
    after: float | None


@dataclass(frozen=True, kw_only=True)
class Diff(Result):
    """`left_out` says why a value is None."""

    before: str
    after: str
    time: float | None
    time_unit: str | None
    tolerance: float | None
    added: Sequence[str]
    removed: Sequence[str]
    changed: Sequence[str]
    changes: Sequence[Change]
    equivalent: bool | None
    cuts_added: int | None
    cuts_removed: int | None
    single_points_added: Sequence[str]
    single_points_removed: Sequence[str]
    sets_added: Sequence[MinimalSet]
    sets_removed: Sequence[MinimalSet]
    reliability: BeforeAfter
    failure_probability: BeforeAfter
    contributions: Mapping[str, float] | None
    structure_contribution: float | None
    left_out: Mapping[str, str]
    edits: Sequence[EditEffect] | None = None
    outcome: str | None = optional()
    frequency: BeforeAfter | None = optional()  # of that outcome, which `edits` are then effects on
    frequency_unit: str | None = optional()
    outcomes: Mapping[str, BeforeAfter] | None = optional()  # every outcome's frequency
    initiators: Mapping[str, Mapping[str, BeforeAfter]] | None = optional()  # and its probability
