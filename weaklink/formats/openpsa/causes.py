"""A common cause in Open-PSA: as its CCF group where that means the same, else event by event."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from weaklink.formats.openpsa.definitions import CCF_MODELS, first_level
from weaklink.formats.openpsa.formulas import Formulas
from weaklink.formats.openpsa.terms import (
    ZERO,
    Term,
    UnwritableError,
    complement,
    number,
    positive,
    probability,
    quotient,
    term,
)
from weaklink.lives.base import Fixed
from weaklink.model.design import CommonCause

_SUM_TOLERANCE = {"alpha": 3e-3, "phi": 5e-5}  # within what the reader, and SCRAM, leave alone
_MAX_ORDER = 20


class Group(NamedTuple):
    model: str
    factors: dict[int, Term]  # by level


class Expansion(NamedTuple):
    """A unit's own event has its name, and a gate joins that to the events that it shares."""

    events: dict[str, Term]
    inputs: dict[str, list[str]]  # of each unit's gate


def gate_name(cause: str, unit: str) -> str:
    return f"{unit} or {cause}"


def evident_split(life: Mapping[str, str]) -> str | None:
    """The split that members with these fields have by default, unless their values decide."""
    kinds = dict.fromkeys(("exponential", "weibull", "gamma", "uniform"), "hazard")
    return (kinds | {"": "probability"}).get(life.get("life", ""))


def as_group(fields: Mapping[str, str], split: str, size: int, formulas: Formulas) -> Group | None:
    """None if the format's group, which splits the probability with no staggering, would differ."""
    model, factors = _factors(fields, size, formulas)
    if split != "probability" or fields.get("testing", "non-staggered") != "non-staggered":
        return None
    ends = sum(x.low for x in factors), sum(x.high for x in factors)
    is_random_alpha = model == "alpha" and ends[0] != ends[1]
    if not is_random_alpha and max(abs(end - 1) for end in ends) > _SUM_TOLERANCE.get(model, size):
        return None
    return Group(CCF_MODELS[model], dict(enumerate(factors, first_level(model, size))))


def expand(
    name: str,
    fields: Mapping[str, str],
    split: str,
    units: Sequence[str],
    chance: Term,
    formulas: Formulas,
    most: int,
) -> Expansion:
    """`chance` is that of a unit's failing by any cause. At `most` so many events are made."""
    shares = _shares(fields, len(units), formulas)
    if sum(math.comb(len(units), size) for size in shares) > most:
        raise UnwritableError(f"would be more than {most:,} events")
    parts = {size: _part(chance, probability(share), split) for size, share in shares.items()}
    found = Expansion(dict.fromkeys(units, parts[1]), {unit: [unit] for unit in units})
    # The model's own names for the events, which depend on the units and the sizes alone.
    named = CommonCause({}, dict.fromkeys(units, ""), dict.fromkeys(parts, Fixed(0, 1)), split, {})
    for event, struck in named.shared_events(name):
        found.events[event] = parts[len(struck)]
        for unit in struck:
            found.inputs[unit].append(event)
    return found


def _factors(fields: Mapping[str, str], size: int, formulas: Formulas) -> tuple[str, list[Term]]:
    model = fields.get("model", "")
    texts = [fields.get("beta", "")] if model == "beta" else []
    while model != "beta" and (text := fields.get(f"factors.{len(texts) + 1}")):
        texts.append(text)
    order = len(texts) + (model in ("beta", "mgl"))
    if model not in CCF_MODELS or not 2 <= order <= min(size, _MAX_ORDER):
        raise UnwritableError("has no model with a factor for each size")
    if fields.get("testing", "staggered") not in ("staggered", "non-staggered"):
        raise UnwritableError("has an unknown 'testing'")
    return model, [probability(formulas.of(text)) for text in texts]


def _shares(fields: Mapping[str, str], size: int, formulas: Formulas) -> dict[int, Term]:
    """By size: the part of a unit's failure that each single event of that size takes."""
    model, factors = _factors(fields, size, formulas)
    if model == "beta":
        return {1: complement(factors[0]), size: factors[0]}
    if model == "phi":
        return dict(enumerate(factors, 1))
    if model == "mgl":
        weights = [term("mul", *factors[:k], complement(x)) for k, x in enumerate(factors)]
        weights.append(term("mul", *factors))
    else:
        if fields.get("testing") != "staggered":
            factors = [term("mul", number(k), x) for k, x in enumerate(factors, 1)]
        weights = [quotient(x, term("add", *factors)) for x in factors]
    ways = (math.comb(size - 1, k) for k in range(size))
    return {
        k: x if count == 1 else quotient(x, number(count))
        for k, (x, count) in enumerate(zip(weights, ways, strict=False), 1)
    }


def _part(chance: Term, share: Term, split: str) -> Term:
    if share.high == 0:
        return ZERO
    if split == "probability":
        return term("mul", share, chance)
    if chance.tag == "exponential":
        rate, time = chance.children
        return term("exponential", term("mul", share, rate), time)
    return probability(complement(term("pow", complement(chance), positive(share))))
