"""Branch and bound, and the greedy climb that gives it a first design.

A box is a range of options for each stage. The system is coherent, so no design in a box is more
reliable than the one with the best option of every range.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from weaklink.engine.limits import Job
from weaklink.numerics.control import Array
from weaklink.studies.optimize.folding import Layout
from weaklink.studies.optimize.front import Front
from weaklink.studies.optimize.stages import Indices, Use, fits, shares

_MAX_BOXES = 2048
_MAX_VALUES = 2_000_000  # of boxes times the cost of a point, in one step


class _Boxes(NamedTuple):
    """A row for each box, with what is known of its designs' least loss and least price."""

    low: Indices
    high: Indices
    losses: Array
    prices: Use

    def only(self, rows: Indices | slice) -> _Boxes:
        return _Boxes(self.low[rows], self.high[rows], self.losses[rows], self.prices[rows])


def climb(layout: Layout, start: Indices, front: Front, job: Job) -> None:
    """From a design that fits, keep taking the step that gains most for what it uses."""
    stages, spare, rows = layout.stages, front.spare, start.copy()
    sizes = [len(stage.use) for stage in stages]
    owner, firsts = np.repeat(np.arange(len(stages)), sizes), np.cumsum([0, *sizes[:-1]])
    use, failed = (
        np.concatenate([s.use for s in stages]),
        np.concatenate([s.failed for s in stages]),
    )
    units, burdens = [stage.unit for stage in stages], shares(use, spare).sum(1)
    while True:
        job.beat()
        front.offer(layout, rows[None], job)
        if front.target is not None and front.best and not front.whole:
            return
        slopes = np.array(layout.solved.birnbaum(*layout.units(rows[None]), units, job))
        now = (firsts + rows)[owner]
        gains = slopes[owner] * (failed[now] - failed)
        gains *= fits(use - use[now], spare - use[firsts + rows].sum(axis=0))
        step = int(np.argmax(gains / np.maximum(burdens - burdens[now], 1e-30)))
        if gains[step] <= 0:
            return
        rows[owner[step]] = step - firsts[owner[step]]


class Search:
    def __init__(self, layout: Layout, front: Front) -> None:
        self._layout, self._front = layout, front
        # The least that each option, or any more reliable one, uses.
        self._floors = [np.minimum.accumulate(s.use[::-1], axis=0)[::-1] for s in layout.stages]
        high = np.array([[len(stage.use) - 1 for stage in layout.stages]])
        nothing = np.zeros(1, front.spare.dtype)
        self._open = [_Boxes(np.zeros_like(high), high, np.zeros(1), nothing)]

    def bounds(self) -> tuple[float, float]:
        """The least loss and the least price that a design not yet ruled out can have."""
        live = [
            boxes.only(np.flatnonzero(self._front.may_gain(boxes.prices, boxes.losses)))
            for boxes in self._open
        ]
        return (
            min((float(boxes.losses.min()) for boxes in live if len(boxes.low)), default=math.inf),
            min((int(boxes.prices.min()) for boxes in live if len(boxes.low)), default=math.inf),
        )

    def run(self, job: Job) -> None:
        """Depth first, many boxes at a time. If the job stops it, `bounds` still holds."""
        if len(self._layout.stages) == 1:
            self._front.offer(self._layout, np.arange(len(self._floors[0]))[:, None], job)
            self._open.clear()
        size = max(8, min(_MAX_BOXES, _MAX_VALUES // self._layout.solved.point_cost))
        while self._open:
            job.beat()
            halves = self._halves(self._bounded(self._open[-1], job))
            starts = reversed(range(0, len(halves.low), size))
            self._open[-1:] = [halves.only(slice(start, start + size)) for start in starts]

    def _bounded(self, boxes: _Boxes, job: Job) -> _Boxes:
        """The boxes that are still of interest, less the options that they cannot afford."""
        low, high, stages = boxes.low, boxes.high.copy(), self._layout.stages
        least = [
            np.where((low[:, [i]] == high[:, [i]]), stage.use[low[:, i]], floor[low[:, i]])
            for i, (stage, floor) in enumerate(zip(stages, self._floors, strict=True))
        ]
        total = np.sum(least, axis=0)
        left = self._front.spare - total
        for i, floor in enumerate(self._floors):
            for column, room in zip(floor.T, (left + least[i]).T, strict=True):
                high[:, i] = np.minimum(high[:, i], np.searchsorted(column, room, side="right") - 1)
        boxes = _Boxes(low, high, boxes.losses, total[:, 0])
        is_open = (left >= 0).all(axis=1) & self._front.may_gain(boxes.prices, boxes.losses)
        boxes = boxes.only(np.flatnonzero(is_open))
        if len(boxes.low):
            boxes = boxes._replace(losses=self._front.offer(self._layout, boxes.high, job))
        is_open = self._front.may_gain(boxes.prices, boxes.losses)
        return boxes.only(np.flatnonzero(is_open & (boxes.low < boxes.high).any(axis=1)))

    def _halves(self, boxes: _Boxes) -> _Boxes:
        """Each box cut across the stage whose use is least settled; the most promising first."""
        boxes = boxes.only(np.argsort(boxes.losses, kind="stable"))
        spare, low, high = self._front.spare, boxes.low, boxes.high
        spans = [
            shares(stage.use[high[:, i]] - floor[low[:, i]], spare).sum(axis=1)
            for i, (stage, floor) in enumerate(zip(self._layout.stages, self._floors, strict=True))
        ]
        rows = np.arange(len(low))
        cut = np.where(low < high, np.transpose(spans), -1).argmax(axis=1)
        middle = (low[rows, cut] + high[rows, cut]) // 2
        halves = boxes.only(np.repeat(rows, 2))
        halves.low[2 * rows, cut], halves.high[2 * rows + 1, cut] = middle + 1, middle
        return halves
