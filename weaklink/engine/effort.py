"""Work that a result can do without. Steps and size decide, not the clock, so results repeat."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from weaklink.engine.kernel import OutOfSteps
from weaklink.engine.limits import Job, format_size

Value = TypeVar("Value")


class LeftOut(Exception):
    """A value is not given. The message says why, to the person who asked for it."""


def or_left_out(left_out: dict[str, str], work: Callable[[], Value], *keys: str) -> Value | None:
    """The work's value; or None, with the reason put under each of the keys."""
    try:
        return work()
    except LeftOut as reason:
        left_out.update(dict.fromkeys(keys, str(reason)))
        return None


class within:
    """Raise LeftOut if the kernel needs more steps than these, or more than the memory limit.

    It is no generator: from Python 3.12, that would tie the abandoned work into a reference cycle,
    and its memory would still count against what is tried next.
    """

    def __init__(self, steps: int, work: str, job: Job) -> None:
        self._steps, self._work, self._job, self._outer = steps, work, job, job.last_step

    def __enter__(self) -> None:
        self._job.stop_after(min(self._outer, self._job.steps + self._steps))

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        job, work = self._job, self._work
        job.stop_after(self._outer)
        if isinstance(error, OutOfSteps):
            raise LeftOut(f"{work} takes more than {self._steps:,} steps") from None
        if isinstance(error, MemoryError) and job.refused:
            job.refused = False
            raise LeftOut(
                f"{work} needs more than {format_size(job.limit)} (--memory-limit)"
            ) from None
