"""The best designs found so far, and what a design must beat to be of interest."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from weaklink.engine.limits import Job
from weaklink.numerics.control import Array
from weaklink.studies.optimize.folding import Layout
from weaklink.studies.optimize.stages import Indices, Use, fits, loss, useful

TIE = 1e-12  # losses that differ by less than this share differ only by rounding


class Point(NamedTuple):
    price: int  # its use of the first resource
    loss: float
    failed: float
    working: float
    picks: tuple[int, ...]  # an option for each component that varies


class Front:
    """Points by rising price and falling loss.

    The goal is the least loss, or with a `target` the least price that has no more loss than that.
    With `whole`, every point of the front is wanted too.
    """

    def __init__(self, spare: Use, components: int, target: float | None, whole: bool) -> None:
        self._spare, self._components, self.whole = spare, components, whole
        self.target = None if target is None else target * (1 + TIE)
        self.points: list[Point] = []
        self.least_loss = 0.0  # proved for every design that fits
        self.least_price = 0  # proved for every design that meets the target
        self._prices: Use = np.zeros(0, spare.dtype)
        self._losses: Array = np.array([math.inf])  # before the first point, and from each on

    @property
    def best(self) -> Point | None:
        if self.target is None:
            return self.points[-1] if self.points else None
        return next((point for point in self.points if point.loss <= self.target), None)

    @property
    def spare(self) -> Use:
        """The most that a design of interest can use."""
        spare = self._spare.copy()
        if self.target is not None and not self.whole and (best := self.best):
            spare[0] = best.price
        return spare

    def may_gain(self, prices: Use, losses: Array) -> NDArray[np.bool_]:
        """Could a design with at least this price and this loss be of interest?"""
        cheaper = np.searchsorted(self._prices, prices, side="right")
        is_new = (cheaper == 0) | (losses < self._losses[cheaper] * (1 - TIE))
        if self.whole:
            return np.asarray(is_new)
        most = self._losses[-1] * (1 + TIE) if self.target is None else self.target
        return np.asarray(is_new & (losses <= most))

    def offer(self, layout: Layout, rows: Indices, job: Job) -> Array:
        """Keep those of the designs that fit and improve the front. Gives the loss of each."""
        failed, working = layout.chances(rows, job)
        losses = loss(failed, working)
        use = sum(stage.use[own] for stage, own in zip(layout.stages, rows.T, strict=True))
        assert isinstance(use, np.ndarray)
        new = np.flatnonzero(fits(use, self._spare) & self.may_gain(use[:, 0], losses))
        if not len(new):
            return losses
        new = new[useful(use[new, :1], losses[new])]
        new = new[self._is_near(losses[new])]
        picks = np.zeros((len(new), self._components), np.intp)
        for stage, own in zip(layout.stages, rows[new].T, strict=True):
            stage.write_picks(own, picks)
        columns = (column[new].tolist() for column in (use[:, 0], losses, failed, working))
        found = map(Point._make, zip(*columns, map(tuple, picks.tolist()), strict=True))
        kept: list[Point] = []
        for point in sorted([*self.points, *found]):
            if not kept or point.loss < kept[-1].loss * (1 - TIE):
                kept.append(point)
        self.points = kept
        self._prices = np.array([point.price for point in kept], self._spare.dtype)
        self._losses = np.array([math.inf, *(point.loss for point in kept)])
        return losses

    def _is_near(self, losses: Array) -> NDArray[np.bool_]:
        """Which of a batch's own front can be the goal, so that the others need no picks."""
        if self.whole:
            return np.ones(len(losses), bool)
        if self.target is None:
            return np.asarray(losses <= losses[-1] * (1 + TIE))
        return np.arange(len(losses)) == 0
