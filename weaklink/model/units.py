"""The units that a table's headings and cells give to fields.

A power of ten is applied exactly. One unit of time is never turned into another, since a model's
other numbers, and its mission time, would stay as they are.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from weaklink.model.fields import Dimension, dimension_of

_SPELLINGS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours std stunden",
    "d": "d day days",
    "week": "wk wks week weeks",
    "month": "mo month months",
    "year": "a y yr yrs year years",
    "cycle": "cycle cycles",
    "km": "km",
    "mile": "mi mile miles",
}
_TIMES = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

_NONE = ("", "-", "–", "1")
_OF_A_PROBABILITY = {"%": -2, "percent": -2, "pct": -2, "ppm": -6} | dict.fromkeys(
    ("0-1", "0–1", "0..1", "fraction", "/demand", "1/demand"), 0
)
_NAMED_RATES = {"fit": -9, "fits": -9, "fpmh": -6}
_MULTIPLES = {"thousand": 3, "million": 6, "billion": 9}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_RATE = re.compile(
    r"(?:failures?|f|1|[x×*]?(?:10\^|1?e)-(?P<small>\d\d?))?/"
    r"(?:(?:10\^|1e)\+?(?P<large>\d\d?)|1(?P<zeros>(?:,?000)+)|(?P<word>thousand|[mb]illion))?"
    r"(?P<time>[^\W\d]+)|(?P<inverse>[^\W\d]+)\^?-1"
)


class Unit(NamedTuple):
    power: int = 0  # of ten, by which the numbers are multiplied
    time: str = ""


def time_unit(label: str) -> str:
    """Spelt one way."""
    return _TIMES.get(plain := _plain(label), plain)


def unit_of(dimension: Dimension, text: str, model_unit: str = "") -> Unit | None:
    """The unit that a text names; None if it is not known as one of this dimension."""
    if dimension == "resource" or (plain := _plain(text)) in _NONE:
        return Unit()
    if dimension == "probability":
        return Unit(_OF_A_PROBABILITY[plain]) if plain in _OF_A_PROBABILITY else None
    power, time = 0, plain
    if dimension == "rate":
        if plain in _NAMED_RATES:
            return Unit(_NAMED_RATES[plain], "h")
        if not (match := _RATE.fullmatch(plain)):
            return None
        power = -int(match["small"] or 0) - int(match["large"] or 0)
        power -= (match["zeros"] or "").count("0") + _MULTIPLES.get(match["word"], 0)
        time = match["time"] or match["inverse"]
    elif dimension != "time":
        return None
    return Unit(power, time_unit(time)) if time in _TIMES or time == _plain(model_unit) else None


def heading_with_unit(field: str, label: str) -> str:
    """A field's heading, with its unit if `unit_of` can read that back in any model."""
    dimension = dimension_of(field)
    if _plain(label) not in _TIMES or dimension not in ("rate", "time"):
        return field
    return f"{field} ({'1/' if dimension == 'rate' else ''}{_plain(label)})"


def _plain(text: str) -> str:
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", r"^\g<0>", text.lower().replace("_", " ")).translate(_RAISED)
    text = re.sub(r"\bper\b", "/", text.strip().removeprefix("in "))
    return "".join(text.split()).removesuffix(".")
