"""Work that a result can do without. Steps and size decide, not the clock, so results repeat."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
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


@contextmanager
def within(steps: int, work: str, job: Job) -> Iterator[None]:
    """Raise LeftOut if the kernel needs more steps than these, or more than the memory limit."""
    outer = job.last_step
    job.stop_after(min(outer, job.steps + steps))
    try:
        yield
    except OutOfSteps:
        raise LeftOut(f"{work} takes more than {steps:,} steps") from None
    except MemoryError:
        if not job.refused:
            raise
        job.refused = False
        raise LeftOut(f"{work} needs more than {format_size(job.limit)} (--memory-limit)") from None
    finally:
        job.stop_after(outer)
