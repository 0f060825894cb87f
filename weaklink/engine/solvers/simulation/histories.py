"""Runs histories on every core. Each has random numbers of its own, and the batches come back in
order, so the result depends on the seed alone.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import islice
from queue import SimpleQueue
from typing import Any, NamedTuple

import numpy as np

from weaklink.engine import kernel
from weaklink.engine.limits import Job, OutOfReach, cores
from weaklink.engine.logic import Logic
from weaklink.engine.maintenance import Maintained
from weaklink.engine.solvers.simulation.layout import Layout
from weaklink.numerics.control import Array

MOST_EVENTS = 200_000_000  # in one history
_FEWEST_BATCHES, _LARGEST_BATCH = 64, 4_096


class Outcomes(NamedTuple):
    """A value for each history of a batch; but `causes` has each unit's outages."""

    first_failure: Array
    is_down_at_end: Array
    downtime: Array
    outages: Array
    hidden_outages: Array
    causes: Array
    events: int


def histories(
    maintained: Maintained,
    numbers: range,
    seed: int,
    period: tuple[float, float],
    job: Job,
    *,
    until_failure: bool,
) -> Iterator[Outcomes]:
    """They run from time 0 to the period's end. Downtime and outages count from its start."""
    job.begin("preparing the simulation")
    layout, logic = Layout(maintained), maintained.system.logic.as_logic(job.beat)
    if layout.tree:  # which gives its verdict as one more variable
        logic = Logic(logic.variables + 1, (), (2 * logic.variables + 2,))
    units = [piece.unit for piece in layout.pieces]
    simulators = [kernel.Simulator(logic, layout, job) for _ in range(min(cores(), len(numbers)))]
    idle: SimpleQueue[kernel.Simulator] = SimpleQueue()
    for simulator in simulators:
        idle.put(simulator)
    size = min(len(numbers) // _FEWEST_BATCHES + 1, _LARGEST_BATCH)

    def batch(first: int) -> Any:
        simulator, count = idle.get(), min(size, numbers.stop - first)
        try:
            return simulator.run(seed, first, count, *period, until_failure, MOST_EVENTS)
        finally:
            idle.put(simulator)

    job.begin("simulating")
    firsts, done = iter(numbers[::size]), 0
    with ThreadPoolExecutor(len(simulators)) as pool:
        pending: deque[Future[Any]] = deque()
        try:
            while done < len(numbers):
                room = 3 * len(simulators) - len(pending)
                pending.extend(pool.submit(batch, first) for first in islice(firsts, room))
                job.detail = f"{done:,} of {len(numbers):,} histories"
                _beat(job)
                if wait([pending[0]], timeout=0.05).not_done:
                    continue
                if (found := pending.popleft().result()) is None:
                    cause = f"a simulated history has over {MOST_EVENTS:,} events"
                    advice = "The system fails too rarely for that, or the time is too long."
                    raise job.out_of_reach(cause, advice)
                columns = np.reshape(found[0], (-1, 5)).T
                done += columns.shape[1]
                causes = np.bincount(units, found[1], len(maintained.items))
                yield Outcomes._make([*columns, causes, found[2]])
        finally:
            for simulator in simulators:
                simulator.stop()


def _beat(job: Job) -> None:
    try:
        job.beat()
    except OutOfReach as error:
        error.args = (f"{error} It had run {job.detail}.",)
        raise
