"""Numbers written so that they can be read: never a rounded 1.0, never a count in a blur."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal

UNDEFINED = "-"


def number(value: float | None, digits: int = 6) -> str:
    """At most `digits` significant digits, with an exponent below 0.001."""
    if value is None:
        return UNDEFINED
    if value == 0 or math.isinf(value):
        return f"{value:g}"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if -4 < int(exponent) < 6:
        return format(Decimal(f"{mantissa}e{exponent}").normalize(), "f")
    mantissa = mantissa.rstrip("0")
    return f"{mantissa}{'0' * mantissa.endswith('.')}e{int(exponent)}"


def probability(value: float | None, complement: float | None = None) -> str:
    """A value near 1 is written far enough to show where its nines end."""
    if value is None:
        return UNDEFINED
    complement = 1 - value if complement is None else complement
    if complement == 0 or complement >= 1e-3:
        return number(value)
    if complement < 1e-12:
        return f"1 - {number(complement)}"
    places = 2 - math.floor(math.log10(complement))
    places += -places % 3
    digits = str(10**places - round(complement * 10**places)).rstrip("0")
    if len(digits) <= 6:
        return f"0.{digits}"
    return "0." + " ".join(digits[start : start + 3] for start in range(0, len(digits), 3))


def short_probability(value: float, complement: float) -> str:
    """For a diagram, which has little room."""
    return number(value, 4) if complement >= 1e-3 else probability(value, complement)


def odds(value: float) -> str:
    """A small probability as people say it."""
    return f"1 in {float(f'{1 / value:.3g}'):,.0f}" if 1e-15 <= value <= 0.05 else ""


def any_finite(values: Iterable[float | None]) -> bool:
    """Whether a column is worth showing."""
    return any(value and math.isfinite(value) for value in values)


def amount(value: float) -> str:
    """A time, a cost or a weight, in full."""
    return f"{value:,.12g}"


def span(time: float | None, unit: str | None) -> str:
    """A computed time."""
    if time is None or math.isinf(time):
        return UNDEFINED if time is None else "infinite"
    return f"{number(time)} {unit or ''}".rstrip()


def rate(value: float | None, unit: str | None) -> str:
    return UNDEFINED if value is None else f"{number(value)} per {unit or 'unit of time'}"


def count(value: int, noun: str = "") -> str:
    return f"{value:,} {noun}{'s' * (value != 1)}" if noun else f"{value:,}"
