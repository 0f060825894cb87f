"""The table of units, and the reading of a number that carries one.

A year is 8760 h and a month 730 h. Units convert within a family: clock time, or distance. Any
other label, such as cycles, is a family by itself.
"""

from __future__ import annotations

import re
from collections.abc import Container
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from weaklink.model.fields import Dimension, dimension_of
from weaklink.model.formula import number_in, parse
from weaklink.model.functions import FormulaError

HOUR = "h"
# Each unit's family, its size in that family's first unit, and its spellings.
_TABLE: dict[str, tuple[str, Fraction | int, str]] = {
    "ms": (HOUR, Fraction(1, 3_600_000), "ms millisecond milliseconds"),
    "s": (HOUR, Fraction(1, 3600), "s sec secs second seconds"),
    "min": (HOUR, Fraction(1, 60), "min mins minute minutes"),
    "h": (HOUR, 1, "h hr hrs hour hours std stunden"),
    "d": (HOUR, 24, "d day days"),
    "week": (HOUR, 168, "w wk wks week weeks"),
    "month": (HOUR, 730, "mo mos mth mths month months"),
    "year": (HOUR, 8760, "a y yr yrs year years annum"),
    "cycle": ("cycle", 1, "cycle cycles"),
    "km": ("km", 1, "km kms kilometre kilometres kilometer kilometers"),
    "mile": ("km", Fraction("1.609344"), "mi mile miles"),
}
_TIMES = {word: unit for unit, (_, _, words) in _TABLE.items() for word in words.split()}
_NONE = ("", "-", "–", "1")
_OF_A_PROBABILITY = {"%": -2, "percent": -2, "pct": -2, "ppm": -6} | dict.fromkeys(
    ("0-1", "0–1", "0..1", "fraction", "/demand", "1/demand"), 0
)
# Other words for a unit, in the form that the patterns below read.
_SAME_AS = {"fit": "/1e9h", "fits": "/1e9h", "failuresintime": "/1e9h", "fpmh": "/1e6h"}
_SAME_AS |= {
    "hourly": "/h",
    "daily": "/d",
    "yearly": "/year",
    "annual": "/year",
    "annually": "/year",
    "p.a": "/year",
}
_MULTIPLES = {"hundred": 2, "thousand": 3, "k": 3, "million": 6, "mio": 6, "billion": 9}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_MANY = rf"(?:10\^|1?e)\+?(?P<large>\d\d?)|1(?P<zeros>(?:,?0)+)|(?P<word>{'|'.join(_MULTIPLES)})"
_SPAN = rf"(?:[x×*]?(?:{_MANY})s?(?:of)?)?(?P<time>[^\W\d]+)"
_EVENTS = r"(?:failures?|faults?|outages?|events?|occurrences?|occ\.?|times?|f|1)?"
_RATE = rf"(?:[x×*]?(?:10\^|1?e)-(?P<small>\d\d?)|(?P<share>%|ppm))?{_EVENTS}/{_SPAN}"
_NUMBER = r"[-+−]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+−]?\d++)?+"
_NUMBER_FIRST = rf"({_NUMBER})\s*+(?=1/|[^\d.,])(.{{1,60}})"
_DIGITS = Context(prec=17, Emax=9999, Emin=-9999)  # enough to tell any two floats apart


class Unit(NamedTuple):
    power: int = 0  # of ten, by which the numbers are multiplied
    time: str = ""
    exponent: int = 0  # of that time: 1 for a time, and -1 for a rate

    @property
    def dimension(self) -> Dimension:
        return "time" if self.exponent > 0 else "rate" if self.exponent else ""

    def factor(self, model_unit: str) -> Fraction:
        """What turns a number in this unit into one in the model's. Raises FormulaError."""
        own = _size(self.time) if self.time else None
        family, size = _size(model_unit or HOUR)
        if own and own[0] != family:
            raise FormulaError(f"{self.time!r} cannot be converted to {model_unit or HOUR!r}")
        return Fraction(10) ** self.power * ((own[1] / size) ** self.exponent if own else 1)

    def __str__(self) -> str:
        """Spelt so that `unit_of` reads it back."""
        power = self.power * self.exponent
        span = f"1e{power} {self.time}" if power > 0 else self.time
        return f"{f'1e{self.power}' if power < 0 else '1'}/{span}" if self.exponent < 0 else span


def time_unit(label: str) -> str:
    """Spelt one way."""
    return _TIMES.get(plain := _plain(label), plain)


def is_unit_word(word: str, model_unit: str) -> bool:
    return word.lower() in (*_TIMES, "fit", "fits", "fpmh") or _is_label(word.lower(), model_unit)


def ratio(unit: str, to: str) -> Fraction | None:
    """How many of the second unit of time make one of the first; None if they do not convert."""
    (family, size), (other, other_size) = _size(unit), _size(to)
    return size / other_size if family == other else None


@lru_cache(maxsize=1024)
def unit_of(dimension: Dimension, text: str, model_unit: str = "") -> Unit | None:
    """The unit that a text names; None if it is not known as one of this dimension."""
    if dimension in ("resource", "output") or (plain := _plain(text)) in _NONE:
        return Unit()
    if dimension == "probability":
        return Unit(_OF_A_PROBABILITY[plain]) if plain in _OF_A_PROBABILITY else None
    if dimension not in ("time", "rate"):
        return None
    exponent = 1 if dimension == "time" else -1
    if _is_label(plain, model_unit) and plain not in _TIMES and not unit_of("time", model_unit):
        return Unit(0, _plain(model_unit), 1) if exponent > 0 else None
    plain = re.sub(r"([^\W\d]+)\^?-1$", r"/\1", _SAME_AS.get(plain, plain))
    plain = re.sub(r"/m(hr?s?|hours)$", r"/1e6\1", plain)  # Mh: nobody counts millihours
    if plain in _TIMES or plain.partition("/")[2] in _TIMES:  # so that km is not 1000 m
        plain = re.sub(r"[^/]*$", r"1e0\g<0>", plain, count=1)
    if not (match := re.fullmatch(_SPAN if exponent > 0 else _RATE, plain)):
        return None
    if match["time"] not in _TIMES and not _is_label(match["time"], model_unit):
        return None
    parts = match.groupdict()
    many = int(parts["large"] or 0) + (parts["zeros"] or "").count("0")
    power = exponent * (many + _MULTIPLES.get(parts["word"], 0)) - int(parts.get("small") or 0)
    power += _OF_A_PROBABILITY.get(parts.get("share") or "", 0)
    return Unit(power, _TIMES.get(match["time"]) or _plain(model_unit), exponent)


def time_or_rate(text: str, model_unit: str) -> Unit | None:
    """The unit of time, or of rate, that a text names."""
    unit = unit_of("time", text, model_unit) or unit_of("rate", text, model_unit)
    return unit if unit and unit.time else None


def split_quantity(
    text: str, model_unit: str, parameters: Container[str] = ()
) -> tuple[Decimal, Unit] | None:
    """The number and the unit of a text such as `120 FIT`. A parameter's name is never a unit."""
    text = re.sub(r"^(?=10(?:\^|[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]))", "1*", text.strip())
    if not (match := re.fullmatch(_NUMBER_FIRST, text)):
        return None
    if any(word in parameters for word in re.findall(r"[^\W\d][\w.]*", match[2])):
        return None
    number, unit = number_in(match[1]), time_or_rate(match[2], model_unit)
    return None if number is None or unit is None else (number, unit)


def scaled(number: Decimal, factor: Fraction) -> Decimal:
    """The product: exact if it has few digits, and otherwise as near as a float can tell."""
    exact = Fraction(number) * factor
    return number if factor == 1 else _DIGITS.divide(exact.numerator, exact.denominator)


def spelt(number: Decimal) -> str:
    """As a model file has it."""
    return parse(str(number), ()).text


def in_unit(text: str, dimension: Dimension | None, model_unit: str) -> Decimal | None:
    """A number, converted to the model's unit if it has one of its own; None for any other text.

    With no `dimension`, it may be a time or a rate. Raises FormulaError if the unit does not fit.
    """
    if not (found := split_quantity(text, model_unit)):
        return number_in(text)
    number, unit = found
    if dimension is not None and unit.dimension != dimension:
        raise FormulaError(wrong_dimension(unit.dimension, dimension))
    if not model_unit:
        raise FormulaError(
            "the model has no 'time_unit' to convert it to. Give the model one, as in "
            "'time_unit: h', or give a bare number in the unit of its times and rates"
        )
    return scaled(number, unit.factor(model_unit))


def wrong_dimension(given: Dimension, wanted: Dimension) -> str:
    examples = {"time": "a time such as 500 h", "rate": "a rate such as 2e-6/h or 120 FIT"}
    return f"that is a {given}, and it must be {examples.get(wanted, 'a number with no unit')}"


def heading_with_unit(field: str, label: str) -> str:
    """A field's heading, with its unit if `unit_of` can read that back in any model."""
    dimension = dimension_of(field)
    if _plain(label) not in _TIMES or dimension not in ("rate", "time"):
        return field
    return f"{field} ({'1/' if dimension == 'rate' else ''}{_plain(label)})"


def _size(label: str) -> tuple[str, Fraction]:
    """The family of a unit of time, and its size there. It may be a multiple, as 1000 h is."""
    if not ((unit := unit_of("time", label)) and unit.time):
        return _stem(label), Fraction(1)
    family, size, _ = _TABLE[unit.time]
    return family, size * Fraction(10) ** unit.power


def _is_label(word: str, model_unit: str) -> bool:
    """Is it the model's own word for its unit, in the singular or the plural?"""
    return bool(model_unit) and _stem(word) == _stem(model_unit)


def _stem(label: str) -> str:
    return re.sub(r"e?s$|e$", "", _plain(label))


def _plain(text: str) -> str:
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", r"^\g<0>", text.lower().replace("_", " ")).translate(_RAISED)
    text = re.sub(r"\bper\b(?: (?:one|a)\b(?= ))?", "/", text.strip().removeprefix("in "))
    return "".join(text.split()).removesuffix(".")
