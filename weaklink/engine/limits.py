"""Memory and time limits, and the running job that enforces them and reports progress."""

from __future__ import annotations

import math
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import TracebackType

from weaklink.engine.defaults import DEFAULT_MEMORY, DEFAULT_SECONDS
from weaklink.engine.kernel import Budget
from weaklink.errors import InputError, LimitError
from weaklink.numerics.control import AccuracyError, heartbeat
from weaklink.records import frozen_record

_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
_SIZE = re.compile(r"(\d+\.?\d*) *(?:([kmgt])(?:i?b)?|b)", re.IGNORECASE)

# How the stages of building a diagram begin. `bounds` can do without one.
_BUILDING = (
    "simplifying",
    "building the diagram",
    "summing out the gates",
    "reducing the network",
    "ordering the links",
    "searching a network",
)
_WAY_OUT = "`weaklink bounds` gives guaranteed lower and upper bounds within the limits."
SIMULATE = "--simulate N estimates the answer from N random histories."

Progress = Callable[[str], None]
_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)


@contextmanager
def reporting(progress: Progress | None) -> Iterator[None]:
    """Send a line on the state of the work to `progress`, many times a second."""
    token = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(token)


def report_progress(state: str) -> None:
    if progress := _progress.get():
        progress(state)


class OutOfReach(LimitError):
    """The work needs more time, memory or width than there is. `cause` says which, and no more."""

    cause = ""
    is_memory_limit = False


@frozen_record
class Limits:
    """What one analysis may use."""

    memory: int  # bytes
    seconds: float

    @staticmethod
    def parse(memory: int | str | None, seconds: float | None) -> Limits:
        """`memory` is a number of bytes, or text with a unit such as '8GB'."""
        size = parse_size(DEFAULT_MEMORY if memory is None else memory, "the memory limit")
        seconds = DEFAULT_SECONDS if seconds is None else seconds
        if not seconds > 0:
            raise InputError("the time limit must be above 0.")
        return Limits(size, seconds)


def parse_size(size: int | str, label: str) -> int:
    if isinstance(size, str):
        match = _SIZE.fullmatch(size.strip())
        if not match:
            raise InputError(f"{label} {size!r} is not a size such as 500MB or 8GB.")
        size = int(min(float(match[1]) * _UNITS[(match[2] or "").lower()], 2**62))
    if not size > 0:
        raise InputError(f"{label} must be above 0.")
    return int(min(size, 2**62))


class Job(Budget):
    """One analysis under its limits.

    Inside `with job:`, running out of memory or of accuracy is a LimitError.
    """

    def __init__(self, subject: str, limits: Limits) -> None:
        super().__init__(limits.memory)
        self.subject, self.limits, self._progress = subject, limits, _progress.get()
        self._deadline = time.monotonic() + limits.seconds
        self.stage = self.detail = ""
        self._outer_beats: list[Callable[[], None]] = []

    def begin(self, stage: str) -> None:
        self.stage, self.detail = stage, ""
        self.beat()

    def lift_deadline(self) -> None:
        """For output that is paced by its reader."""
        self._deadline = math.inf

    @contextmanager
    def sparing(self, share: float) -> Iterator[None]:
        """Reach the time limit early, with this share of it left for other work."""
        deadline = self._deadline
        if math.isfinite(deadline):
            self._deadline -= share * self.limits.seconds
        try:
            yield
        finally:
            self._deadline = deadline

    def out_of_reach(
        self, cause: str, advice: str = "", is_memory_limit: bool = False
    ) -> OutOfReach:
        way_out = _WAY_OUT if self.stage.startswith(_BUILDING) else ""
        error = OutOfReach(" ".join(filter(None, (f"{self.subject}: {cause}.", advice, way_out))))
        error.cause, error.is_memory_limit = cause, is_memory_limit
        return error

    def beat(self) -> None:
        if time.monotonic() > self._deadline:
            raise self.out_of_reach(
                f"reached the time limit of {self.limits.seconds:g} s while {self.stage}",
                "Raise it with --time-limit SECONDS.",
            )
        if self._progress:
            parts = (self.stage, self.detail, format_size(self.used))
            self._progress(f"{self.subject}: {', '.join(filter(None, parts))}")

    def __enter__(self) -> Job:
        self._outer_beats.append(heartbeat.get())
        heartbeat.set(self.beat)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        heartbeat.set(self._outer_beats.pop())
        if isinstance(error, AccuracyError):
            raise LimitError(f"{self.subject}: while {self.stage}, {error}.") from None
        if not isinstance(error, MemoryError):
            return
        limit = format_size(self.limit)
        if self.refused:
            self.refused = False
            raise self.out_of_reach(
                f"reached the memory limit of {limit} while {self.stage}",
                f"Raise it with, for example, --memory-limit {format_size(2 * self.limit, '')}.",
                is_memory_limit=True,
            ) from None
        raise self.out_of_reach(
            f"the system had no more memory while {self.stage}, below the memory limit of {limit} "
            "(--memory-limit)"
        ) from None


def format_size(size: int, space: str = " ") -> str:
    unit = next((unit for unit in "tgmk" if size >= _UNITS[unit]), "")
    return f"{size / _UNITS[unit]:.4g}{space}{unit.upper()}B"


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
