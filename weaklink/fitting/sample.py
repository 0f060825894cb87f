"""Test data, and the check that turns its text into a Sample."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from weaklink.model.draft import Faults

Array: TypeAlias = NDArray[np.float64]

FLAGS = dict.fromkeys(("1", "yes", "y", "true"), True) | dict.fromkeys(
    ("0", "no", "n", "false"), False
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_SHORTEST, _LONGEST = 1e-100, 1e100  # so that no sum or square of times leaves a float's range
_MAX_COUNT = 10**12


class Tally(NamedTuple):
    """Values in ascending order, and how many units have each."""

    values: Array
    counts: Array

    @property
    def units(self) -> int:
        return round(float(self.counts.sum()))

    def total(self, terms: Array) -> float:
        """The sum over the units, given a term for each value."""
        return float((self.counts * terms).sum())


class Sample(NamedTuple):
    failed: Tally
    running: Tally

    @property
    def time_on_test(self) -> float:
        return sum(tally.total(tally.values) for tally in self)

    @property
    def longest(self) -> float:
        return max(float(tally.values.max(initial=0)) for tally in self)


def check_sample(
    times: Sequence[str],
    failed: Sequence[str] | None,
    counts: Sequence[str] | None,
    place: Callable[[int], str],
    faults: Faults,
) -> Sample:
    """The sample, or an error that lists every faulty row by its `place`."""
    found: dict[bool, Counter[float]] = {True: Counter(), False: Counter()}
    for row, text in enumerate(times):
        try:
            time = _time(text)
            has_failed = failed is None or _flag(failed[row])
            if units := 1 if counts is None else _count(counts[row]):
                found[has_failed][time] += units
        except ValueError as fault:
            faults.add(place(row), str(fault))
    faults.raise_any()
    return Sample(_tally(found[True]), _tally(found[False]))


def _tally(counts: Counter[float]) -> Tally:
    times = sorted(counts)
    return Tally(np.array(times, float), np.array([counts[time] for time in times], float))


def _time(text: str) -> float:
    if not text:
        raise ValueError("the time is empty. Fill it in, or remove the row.")
    if not (match := _NUMBER.fullmatch(text)):
        hint = " A unit still running has 0 in 'failed'." * (text[-1] in "+*" or text[0] == ">")
        raise ValueError(f"the time is {text!r}; it must be a number, 0 or more.{hint}")
    if not match[1].strip("0."):
        return 0.0
    if text.startswith("-"):
        raise ValueError(f"the time is {text}; it must be 0 or more.")
    if not _SHORTEST <= (time := float(text)) <= _LONGEST:
        raise ValueError(f"the time is {text}; it must be 0, or from 1e-100 to 1e100.")
    return time


def _flag(text: str) -> bool:
    if (flag := FLAGS.get(text.lower())) is not None:
        return flag
    if _NUMBER.fullmatch(text) and float(text) in (0, 1):
        return float(text) == 1
    raise ValueError(
        f"'failed' is {repr(text) if text else 'empty'}; it must be 1, yes or true for a failure, "
        "and 0, no or false for a unit still running."
    )


def _count(text: str) -> int:
    if _NUMBER.fullmatch(text) and 0 <= (count := float(text)) <= _MAX_COUNT and count % 1 == 0:
        return int(count)
    raise ValueError(
        f"the count is {repr(text) if text else 'empty'}; it must be a whole number from 0 to 1e12."
    )
