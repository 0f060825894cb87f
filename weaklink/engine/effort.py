"""Work that a result can do without. Steps and size decide, not the clock, so results repeat."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from weaklink.engine.kernel import OutOfSteps
from weaklink.engine.limits import Job, format_size


class LeftOut(Exception):
    """A value is not given. The message says why, to the person who asked for it."""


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
