"""A non-negative function of time, interpolated in logarithms so that small values keep digits."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from weaklink.numerics.control import FIRST, LAST, AccuracyError, Array, heartbeat, quiet
from weaklink.numerics.marks import Marks
from weaklink.numerics.panels import (
    CLOSEST,
    NODES,
    TO_SERIES,
    Panels,
    distances,
    has_stalled,
    roughness,
)

_TOLERANCE = 2e-10  # on a panel's last coefficients, which overstate its error
_NOISY = 3e-8  # the same, where halving the panel does not help
_EPSILON = float(np.finfo(float).eps)
_FLOOR, _FAINT = 575.0, 530.0  # logarithms: a panel that passes the one, within the other, is cut
_OFF = 1e7  # the logarithm of 0 or of infinity, and the position of a stretch's end
_SHARPEST_POLE = 0.9  # at a kink; in a density, a steeper slope there is rounding
_NARROW = 1e-5
_MAX_PANELS = 4_000
_RUNGS = np.array([2, 5, 9, 14, 20, 28, 40, 80, 160, 320.0])
_LADDER = np.array([*-_RUNGS, 0, *_RUNGS])
_CELL_NODES, _CELL_WEIGHTS = legendre.leggauss(12)


class Table:
    """Past the times that can be sampled, the function goes on as a power."""

    @quiet
    def __init__(
        self, function: Callable[[Array], Array], marks: Marks, is_integrable: bool = True
    ) -> None:
        self._sharpest = _SHARPEST_POLE if is_integrable else np.inf
        self._starts, self._ends = np.append(0, marks.kinks), np.append(marks.kinks, np.inf)
        self._lengths = self._ends - self._starts
        self._at_starts = np.zeros(len(self._starts))
        self.error = 0.0  # an estimate of what rounding has done to the integral
        panels, series = self._fit(function, self._first_panels(marks.times))
        pieces = [
            piece
            for stretch in range(len(self._starts))
            for piece in self._extended(stretch, panels, series)
        ]
        stretches, lows, highs, rows = map(np.array, zip(*pieces, strict=True))
        self._panels, self._series = Panels(stretches, lows, highs), rows.T.copy()
        self._keys = stretches + 1j * lows  # complex numbers sort by one part, then the other

    @quiet
    def __call__(self, times: Array) -> Array:
        stretch, x = self._locate(times)
        panel = np.searchsorted(self._keys, stretch + 1j * x, "right") - 1
        return np.where(x == -_OFF, self._at_starts[stretch], np.exp(self._log(panel, x)))

    @quiet
    def integrals(self, times: Array) -> tuple[Array, Array]:
        """From 0 to each time, and from each time on."""
        cells, panel, before, after = self._cells
        stretch, x = self._locate(times.ravel())
        cell = np.searchsorted(cells.stretch + 1j * cells.low, stretch + 1j * x, "right") - 1
        left = before[cell] + self._integral(panel[cell], Panels(stretch, cells.low[cell], x))
        right = after[cell + 1] + self._integral(panel[cell], Panels(stretch, x, cells.high[cell]))
        return left.reshape(times.shape), right.reshape(times.shape)

    @property
    def total(self) -> float:
        return float(self._cells[2][-1])

    def _locate(self, times: Array) -> tuple[Array, Array]:
        stretch = np.searchsorted(self._starts, times, "right") - 1
        return stretch, np.clip(self._position(stretch, times), -_OFF, _OFF)

    def _position(self, stretch: Array, times: Array) -> Array:
        right = np.where(np.isinf(self._ends[stretch]), 1, self._ends[stretch] - times)
        return np.log((times - self._starts[stretch]) / right)

    def _times(self, stretch: Array, x: Array) -> Array:
        start, end, length = self._starts[stretch], self._ends[stretch], self._lengths[stretch]
        left, right = distances(x, length)
        return np.where(
            np.isinf(end), start + np.exp(x), np.where(x < 0, start + left, end - right)
        )

    def _log_step(self, stretch: Array, x: Array) -> Array:
        """The logarithm of dt/dx."""
        length = self._lengths[stretch]
        bounded = np.log(length) - np.abs(x) - 2 * np.log1p(np.exp(-np.abs(x)))
        return np.where(np.isinf(length), x, bounded)

    def _log(self, panel: Array, x: Array) -> Array:
        """Clenshaw's recurrence, with another series at each point."""
        twice = 2 * ((x - self._panels.low[panel]) / self._panels.radius[panel] - 1)
        last = previous = np.zeros(twice.shape)
        for coefficients in self._series[:0:-1]:
            last, previous = coefficients[panel] + twice * last - previous, last
        return self._series[0][panel] + twice / 2 * last - previous

    def _integral(self, panel: Array, cells: Panels) -> Array:
        x = cells.at(_CELL_NODES)
        logs = self._log(panel[:, None], x)
        steps = np.where(np.abs(logs) < _OFF, self._log_step(cells.stretch[:, None], x), 0)
        return np.where(cells.radius > 0, np.exp(logs + steps) @ _CELL_WEIGHTS * cells.radius, 0)

    @cached_property
    @quiet
    def _cells(self) -> tuple[Panels, Array, Array, Array]:
        """Parts of panels short enough for one Gauss rule, their panels, and the running sums."""
        panels, index = self._panels, np.arange(len(self._keys))
        x = panels.at(NODES)
        logs = self._log(index[:, None], x) + self._log_step(panels.stretch[:, None], x)
        steepness = np.abs(np.diff(logs) / np.diff(NODES)).max(axis=1)
        counts = np.where(np.abs(self._series[0]) < _OFF, 1 + steepness // 3, 1).astype(int)
        panel = np.repeat(index, counts)
        rank = np.arange(len(panel)) - np.repeat(np.cumsum(counts) - counts, counts)
        low, width = panels.low[panel], (2 * panels.radius / counts)[panel]
        cells = Panels(panels.stretch[panel], low + rank * width, low + (rank + 1) * width)
        masses = self._integral(panel, cells)
        before, after = np.cumsum(masses), np.cumsum(masses[::-1])[::-1]
        return cells, panel, np.append(0, before), np.append(after, 0)

    def _first_panels(self, marks: Array) -> Panels:
        stretch = np.arange(len(self._starts))[:, None]
        start, end, length = self._starts[stretch], self._ends[stretch], self._lengths[stretch]
        scale = np.where(np.isinf(end), 1, length)
        lowest = np.minimum(np.log(np.where(start, CLOSEST * start, FIRST) / scale), -1)
        highest = np.log(np.where(np.isinf(end), LAST, np.maximum(length / end / CLOSEST, 3)))
        edges = np.hstack([self._position(stretch, marks), _LADDER + 0 * stretch])
        edges[(edges < lowest + 1) | (edges > highest - 1)] = np.nan
        return Panels.between(np.hstack([lowest, edges, highest]))

    def _fit(self, function: Callable[[Array], Array], panels: Panels) -> tuple[Panels, Array]:
        kept: list[tuple[Array, ...]] = []
        before, count = np.empty(0), 0
        while len(panels.low):
            heartbeat.get()()
            x = panels.at(NODES)
            times = self._times(panels.stretch[:, None], x)
            logs = np.log(function(times.ravel())).reshape(times.shape)
            count += len(logs)
            if np.isnan(logs).any() or count > _MAX_PANELS:
                raise AccuracyError("its density is too rough to interpolate")
            least, most = logs.min(axis=1), logs.max(axis=1)
            is_zero, is_infinite = (least < -_FLOOR) & (most < -_FAINT), least > _FAINT
            is_whole = (least >= -_FLOOR) & (most <= _FLOOR)
            logs = np.clip(logs, -_FLOOR, _FLOOR)
            errors = np.where(is_whole, roughness(logs), np.inf)
            width = (times[:, -1] - times[:, 0]) / times[:, -1]
            is_step = width < 64 * _EPSILON
            done = is_whole & (errors <= _TOLERANCE + _noise(logs, times, x))
            done |= (errors < np.where(width < _NARROW, 1e-2, _NOISY)) & has_stalled(errors, before)
            masses = np.exp(logs + self._log_step(panels.stretch[:, None], x)).mean(axis=1)
            self.error += float((masses * panels.radius * errors)[done].sum())
            series = logs @ TO_SERIES
            is_flat = is_zero | is_infinite | (is_step & ~done)
            series[is_flat] = 0
            level = np.select(
                [is_zero, is_infinite], [-2 * _OFF, 2 * _OFF], np.median(logs, axis=1)
            )
            series[is_flat, 0] = level[is_flat]
            done |= is_flat
            kept.append((*panels.where(done), series[done]))
            panels, before = panels.where(~done).halves(), errors[~done]
        stretch, low, high, series = map(np.concatenate, zip(*kept, strict=True))
        order = np.lexsort((low, stretch))
        return Panels(stretch, low, high).where(order), series[order]

    def _extended(
        self, stretch: int, panels: Panels, series: Array
    ) -> list[tuple[int, float, float, Array]]:
        """A stretch's panels, with a power and then nothing beyond the outermost on each side."""
        own = np.flatnonzero(panels.stretch == stretch)
        alive = own[series[own, 0] > -_OFF]
        nothing = _line(-2 * _OFF, 0)
        if not len(alive):
            return [(stretch, -_OFF, _OFF, nothing)]
        pieces = [
            (stretch, panels.low[i], panels.high[i], series[i])
            for i in range(alive[0], alive[-1] + 1)
        ]
        for side in (-1, 1):
            outer = min(-side, 0)
            _, low, high, row = pieces[outer]
            edge = high if side == 1 else low
            value, inner = (float(row @ (sign ** np.arange(len(row)))) for sign in (side, -side))
            slope = (value - inner) / (high - low)  # outwards
            if 0 < (self._ends if side == 1 else self._starts)[stretch] < np.inf:
                slope = min(slope, self._sharpest)
            beyond = []
            if alive[outer] == own[outer] or value < 50 - _FAINT:
                fading = slope + (1 if side == 1 and np.isinf(self._ends[stretch]) else -1)
                reach = 800 / max(abs(fading), 1e-3)
                near, edge = edge, edge + side * reach
                line = _line(value + slope * reach / 2, side * slope * reach / 2)
                beyond.append((stretch, min(near, edge), max(near, edge), line))
                if side == -1:
                    self._at_starts[stretch] = np.exp(value + slope * _OFF * (abs(slope) > 1e-4))
            beyond.append((stretch, min(edge, side * _OFF), max(edge, side * _OFF), nothing))
            pieces = pieces + beyond if side == 1 else beyond[::-1] + pieces
        return pieces


def _line(middle: float, rise: float) -> Array:
    return np.pad([middle, rise], (0, len(NODES) - 2))


def _noise(logs: Array, times: Array, x: Array) -> Array:
    """What the rounding of a time does to the logarithm, on each panel."""
    slopes = np.abs(np.diff(logs)) / np.maximum(np.diff(times) / times[:, 1:], _EPSILON)
    by_position = np.abs(np.diff(logs) / np.diff(x) * x[:, 1:])
    noise: Array = 8 * _EPSILON * np.nan_to_num(slopes + by_position).max(axis=1)
    return np.minimum(noise, 1e-2)
