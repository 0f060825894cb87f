"""Life data, and the check that turns its text into a Sample."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from weaklink.model.draft import Faults
from weaklink.numerics.control import Array

FLAGS = dict.fromkeys(("1", "1.0", "yes", "y", "true", "ja"), True)
FLAGS |= dict.fromkeys(("0", "0.0", "no", "n", "false", "nein"), False)
_FAILED = (
    "f,ng,fail,failed,failure,fault,faulty,broken,dead,died,event,exact,u,uncensored,i,"
    "interval,"
    "interval censored"
)
_RUNNING = (
    "s,c,r,p,rc,+,right,susp,suspended,suspension,censored,right censored,running,still "
    "running,survived,"
    "survivor,alive,ok,pass,passed,working,in service,not failed,no failure,unfailed,runout,run out"
)
FAILED, RUNNING, FAILED_BEFORE = "failed", "running", "failed before"
STATES = dict.fromkeys(_FAILED.split(","), FAILED) | dict.fromkeys(_RUNNING.split(","), RUNNING)
STATES |= dict.fromkeys(("l", "lc", "left", "left censored", FAILED_BEFORE), FAILED_BEFORE)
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


class Spans(NamedTuple):
    """Intervals in which units failed, and how many in each. A start of 0 is any time before."""

    starts: Array
    ends: Array
    counts: Array


class Sample(NamedTuple):
    failed: Tally
    running: Tally
    between: Spans
    entered: Tally  # the ages, above 0, from which units were watched

    @property
    def failures(self) -> int:
        return self.failed.units + round(float(self.between.counts.sum()))

    @property
    def times(self) -> Array:
        """Every time at which a unit was last seen."""
        return np.concatenate([self.failed.values, self.running.values, self.between.ends])

    @property
    def longest(self) -> float:
        return float(self.times.max(initial=0))

    def exposure(self, shape: float = 1.0, origin: float = 1.0) -> float:
        """The time on test, with each time over the origin raised to a shape; not of intervals."""
        failed, running, entered = (
            one.total((one.values / origin) ** shape)
            for one in (self.failed, self.running, self.entered)
        )
        return failed + running - entered


class Record(NamedTuple):
    """One row, as text. None is a column that the data does not have."""

    place: str
    time: str  # with an `end`, the time at which the unit was last seen working
    state: str | None = None
    units: str | None = None
    end: str | None = None
    entry: str | None = None


def check_sample(records: Iterable[Record], faults: Faults) -> Sample:
    """The sample, or an error that lists every faulty record by its place."""
    failed, running, entered = (Counter[float]() for _ in range(3))
    between = Counter[tuple[float, float]]()
    for record in records:
        try:
            start, end = _ends(record)
            entry = _time(record.entry, "entry age") if record.entry else 0.0
            if entry > (start if end == math.inf else end) or start < entry == end:
                raise ValueError(f"the unit is watched from {entry:g}, which is after its time.")
            units = 1 if record.units is None else _count(record.units)
        except ValueError as fault:
            faults.add(record.place, str(fault))
            continue
        entered[entry] += units if entry else 0
        if start == end or end == math.inf:
            (failed if start == end else running)[start] += units
        else:
            between[max(start, entry), end] += units
    faults.raise_any()
    spans = np.array([(*ends, n) for ends, n in sorted(between.items()) if n], float).reshape(-1, 3)
    return Sample(_tally(failed), _tally(running), Spans(*spans.T), _tally(entered))


def _ends(record: Record) -> tuple[float, float]:
    """The times between which the unit failed; the second is infinite if it has not."""
    text, state = record.time, None if record.state is None else state_of(record.state)
    if text.endswith("+") or text.startswith((">", "<")):
        marked = FAILED_BEFORE if text[0] == "<" else RUNNING
        if state not in (None, marked) and (state, marked) != (FAILED, FAILED_BEFORE):
            raise ValueError(f"the time {text!r} contradicts the state {record.state!r}.")
        text, state = text.strip("+<> "), marked
    if record.end is None:
        time = _time(text)
        return (0.0 if state == FAILED_BEFORE else time), (math.inf if state == RUNNING else time)
    if not record.end:
        if state not in (None, RUNNING):
            raise ValueError("the unit has failed, but its end is empty.")
        return _time(text, "start"), math.inf
    start, end = _time(text, "start") if text else 0.0, _time(record.end, "end")
    if start > end:
        raise ValueError(f"the start is {start:g}, which is after the end, {end:g}.")
    return (end, math.inf) if state == RUNNING else (0.0 if state == FAILED_BEFORE else start, end)


def _tally(counts: Counter[float]) -> Tally:
    times = sorted(+counts)
    return Tally(np.array(times, float), np.array([counts[time] for time in times], float))


def _time(text: str, label: str = "time") -> float:
    if not text:
        raise ValueError(f"the {label} is empty. Fill it in, or remove the row.")
    if not (match := _NUMBER.fullmatch(text)):
        hint = " A unit still running has a + after its time." if text[-1] == "*" else ""
        hint = " Give the unit's age, not a date." if re.match(r"\d+([-/.])\d+\1\d", text) else hint
        raise ValueError(f"the {label} is {text!r}; it must be a number, 0 or more.{hint}")
    if not match[1].strip("0."):
        return 0.0
    if text.startswith("-"):
        raise ValueError(f"the {label} is {text}; it must be 0 or more.")
    if not _SHORTEST <= (time := float(text)) <= _LONGEST:
        raise ValueError(f"the {label} is {text}; it must be 0, or from 1e-100 to 1e100.")
    return time


def spelling(word: str) -> str:
    return " ".join(word.lower().replace("-", " ").replace("_", " ").split()).removesuffix(".")


def flag_of(text: str) -> bool | None:
    """What a yes or a no says; None for any other text."""
    is_bit = _NUMBER.fullmatch(text) and float(text) in (0, 1)
    return float(text) == 1 if is_bit else FLAGS.get(text.lower())


def state_of(text: str) -> str:
    if (flag := flag_of(text)) is not None:
        return FAILED if flag else RUNNING
    if spelling(text) in STATES:
        return STATES[spelling(text)]
    raise ValueError(
        f"'failed' is {repr(text) if text else 'empty'}; it must be F, 1, yes or true for a "
        "failure, "
        "and S, 0, no or false for a unit still running."
    )


def _count(text: str) -> int:
    if _NUMBER.fullmatch(text) and 0 <= (count := float(text)) <= _MAX_COUNT and count % 1 == 0:
        return int(count)
    raise ValueError(
        f"the count is {repr(text) if text else 'empty'}; it must be a whole number from 0 to 1e12."
    )
