"""Chooses an axis's scale, limits and ticks. Every tick is a whole value: there is no offset."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator

from weaklink.views.plots.lettering import width
from weaklink.views.plots.style import SMALL_SIZE

if TYPE_CHECKING:
    from weaklink.api.revisions.history import Comparison, History

Which = Literal["x", "y"]

_WIDE = 30  # the ratio of values from which a scale is logarithmic
_SMALL = 0.01  # a probability
_PAD = 0.06
_LEAST_DECADES = 0.6  # so that a slight change looks slight
_LEAST_SPREAD = 1e-6  # relative; less is rounding, or the tolerance
_EXPONENTS = (-323.0, 300.0)
_TICK_HEIGHT, _TICK_GAP = 0.27, 0.12  # inches


class _Outcome(Protocol):
    @property
    def reliability(self) -> float | None: ...
    @property
    def failure_probability(self) -> float | None: ...


class Chances(NamedTuple):
    """`others` are the complements of the `values`."""

    name: str
    values: list[float | None]
    others: list[float | None]
    are_chances: bool = True

    @property
    def label(self) -> str:
        return f"{self.name}\n({'higher' if self.name == 'Reliability' else 'lower'} is better)"


def chances(outcomes: Sequence[_Outcome], result: History | Comparison | None = None) -> Chances:
    """The failure probability, unless it is always so near 1 that only the reliability shows.

    For an outcome, it is the frequency if that is known.
    """
    if result and finite(frequencies := [getattr(one, "frequency", None) for one in outcomes]):
        name = "Frequency" + (f" per {result.frequency_unit}" if result.frequency_unit else "")
        return Chances(name, frequencies, [1.0] * len(frequencies), are_chances=False)
    failed = [one.failure_probability for one in outcomes]
    working = [one.reliability for one in outcomes]
    if max(finite(working), default=1) < 0.1:
        return Chances("Reliability", working, failed)
    return Chances("Failure probability", failed, working)


def finite(values: Iterable[Any]) -> list[float]:
    return [x for x in values if isinstance(x, int | float) and math.isfinite(x)]


def with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def wants_log(values: Iterable[float | None], *, are_chances: bool = False) -> bool:
    known = [x for x in finite(values) if x]
    if not known or min(known) < 0:
        return False
    return min(known) * _WIDE < max(known) or (are_chances and min(known) < _SMALL)


def set_scale(
    axes: Axes,
    which: Which,
    values: Iterable[float | None],
    *,
    log: bool,
    are_chances: bool = False,
    close: bool = False,
) -> None:
    """Limits that hold the finite values. Unless `close`, a linear scale starts at 0."""
    known = finite(values)
    if log:
        limits = _log_limits([x for x in known if x > 0], close, are_chances)
    else:
        limits = _linear_limits(known, close, are_chances)
    axes.set(**{f"{which}scale": "log" if log else "linear"})
    axes.set(**{f"{which}lim": limits})
    axis = axes.xaxis if which == "x" else axes.yaxis
    are_whole = bool(known) and all(isinstance(x, int) for x in known)
    axis.set_major_locator(_Ticks(log, are_whole, 1 if are_chances else math.inf))
    axis.set_major_formatter(_Labels(log))
    axis.set_minor_locator(_Tenths() if log else NullLocator())
    axis.set_minor_formatter("")


def _log_limits(known: list[float], close: bool, are_chances: bool) -> tuple[float, float]:
    low, high = math.log10(min(known)), math.log10(max(known))
    least = 0 if close and high - low > _LEAST_SPREAD else _LEAST_DECADES
    pad = max(_PAD * (high - low), (least - (high - low)) / 2)
    top = min(high + pad, _PAD * (pad + high - low) / 2 if are_chances else _EXPONENTS[1])
    return 10 ** max(low - pad, _EXPONENTS[0]), 10**top


def _linear_limits(known: list[float], close: bool, are_chances: bool) -> tuple[float, float]:
    low, high = min(known, default=0), max(known, default=0)
    if close and high - low > _LEAST_SPREAD * max(-low, high):
        pad = _PAD * (high - low) / 2
        return low - pad, high + pad
    low, high = min(low, 0), max(high, 0)
    if low == high:
        return 0, 1
    pad = (_PAD if are_chances else 2 * _PAD) * (high - low)
    return low - pad * (low < 0), high + pad


class _Ticks(Locator):
    """Round values, as many as there is room for, and none above `most`."""

    def __init__(self, log: bool, are_whole: bool, most: float) -> None:
        self._log, self._are_whole, self._most = log, are_whole, most

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        box, which = axis.axes.bbox, axis.axis_name
        inches = (box.width if which == "x" else box.height) / axis.axes.figure.dpi
        low, high = axis.get_view_interval()
        if which == "y":
            return self._ticks(low, high, max(2, min(8, int(inches / _TICK_HEIGHT))))
        for room in range(8, 0, -1):
            ticks = self._ticks(low, high, room)
            labels = axis.get_major_formatter().format_ticks(ticks)
            needed = max((width(label, SMALL_SIZE) for label in labels), default=0) + _TICK_GAP
            places = axis.get_transform().transform([low, *ticks, high]).tolist()
            span = (places[-1] - places[0]) / inches
            if all(b - a >= needed * span for a, b in pairwise(places[1:-1])):
                return ticks
        return ticks[:1]

    def _ticks(self, low: float, high: float, room: int) -> list[float]:
        ticks = _log_ticks(low, high, room) if self._log else []
        if len(ticks) < 2 or (len(ticks) < 3 and high < 6 * low):
            even = MaxNLocator(room, steps=[1, 2, 5, 10], integer=self._are_whole)
            unit = 1 if self._are_whole else 10.0 ** math.floor(math.log10(max(-low, high)))
            ticks = [x * unit for x in even.tick_values(low / unit, high / unit)]
        return [x for x in ticks if low <= x <= min(high, self._most * (1 + 1e-12))]


def _log_ticks(low: float, high: float, room: int) -> list[float]:
    decades = math.log10(high) - math.log10(low)
    stride = max(1, math.ceil(decades / (room + 1)))
    leads = (1, 2, 5) if 3 * decades <= room + 1 else (1, 3) if decades < 2 else (1,)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = (float(f"{lead}e{n}") for n in powers if n % stride == 0 for lead in leads)
    return [x for x in ticks if low <= x <= high]


class _Tenths(Locator):
    """The unlabelled ticks by which a logarithmic scale is known at a glance."""

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = axis.get_view_interval()
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
        leads = range(1, 10) if len(powers) <= 8 else range(1, 1 + (len(powers) <= 40))
        return [float(f"{lead}e{n}") for n in powers for lead in leads]


class _Labels(Formatter):
    """As in the tables, a small or a large value has an exponent."""

    def __init__(self, log: bool) -> None:
        self._log = log

    def format_ticks(self, values: list[float]) -> list[str]:
        largest = max(map(abs, values), default=0)
        return [_tick(x, abs(x) if self._log else largest) for x in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _tick(x, abs(x))


def _tick(value: float, size: float) -> str:
    if abs(value) <= 1e-12 * size:
        return "0"
    digits = Decimal(f"{value:.10e}" if size > 1e-310 else f"{value:.0e}").normalize()
    return f"{digits:,f}" if 0.999e-3 < size < 1e6 else f"{digits:e}".replace("+", "")
