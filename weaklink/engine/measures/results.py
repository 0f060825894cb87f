"""What the results of the measures share. docs/measures.md defines their fields."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class AtOneTime:
    """What a result starts with: when it holds, which solver gave it, and how precise it is."""

    time: float | None
    time_unit: str | None
    engine: str
    tolerance: float | None = None
