"""The kinds of life that a model can name, and the fields that each takes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from weaklink.model.fields import ANY, FIELD, POSITIVE, Range

OPTIONAL_FIELDS = ("location", "on_demand")


class LifeKind(NamedTuple):
    help: str
    ways: tuple[Mapping[str, Range], ...]  # of the fields in each, just one is given

    @property
    def needed(self) -> list[Mapping[str, Range]]:
        return [way for way in self.ways if way.keys().isdisjoint(OPTIONAL_FIELDS)]


def _kind(fields: str, help: str, **ranges: Range) -> LifeKind:
    """`fields` has a | between alternatives. `ranges` replace those of the table of fields."""
    ways = (
        {name: ranges.get(name) or FIELD[name].range or ANY for name in way.split("|")}
        for way in fields.split()
    )
    return LifeKind(help, tuple(ways))


# For each value of `life`. A component with none has a fixed probability.
KINDS = {
    "": _kind("reliability|failure_probability|availability", ""),
    "exponential": _kind("rate|mean", "A constant failure rate: rate or mean."),
    "weibull": _kind(
        "shape scale|coefficient location", "shape, and scale or coefficient; optionally location."
    ),
    "gamma": _kind("shape scale|rate", "shape, and scale or rate.", rate=POSITIVE),
    "lognormal": _kind("mu sigma", "mu and sigma, of the logarithm of the life."),
    "normal": _kind("mean std", "mean and std. What lies below 0 has failed at time 0."),
    "uniform": _kind("low high", "Fails evenly between low and high."),
    "fixed": _kind("length", "Lasts just that length of time."),
    "formula": _kind(
        "survival|density|hazard|unavailability",
        "A formula in t: survival, density, hazard or unavailability.",
    ),
    "mixture": _kind("of", "Several lives under of, each with a share."),
    "glm": _kind(
        "rate repair_rate on_demand",
        "Fails and is repaired: rate and repair_rate; optionally on_demand.",
    ),
    "ifr": _kind(
        "mean", "Only the mean is known, and that the hazard rate rises. For weaklink bounds."
    ),
    "ifra": _kind(
        "time survival",
        "Only the survival at one time is known, and that the average hazard rate rises. For "
        "weaklink bounds.",
        survival=Range(lambda x: 0 < x <= 1, "above 0, and at most 1"),
    ),
}
KIND_FIELDS = {name: [field for way in kind.ways for field in way] for name, kind in KINDS.items()}
