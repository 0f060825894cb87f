"""A component's fields as the Open-PSA expression of its chance of being failed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal

from weaklink.formats.openpsa.formulas import Formulas
from weaklink.formats.openpsa.terms import (
    ONE,
    TIME,
    ZERO,
    Term,
    UnwritableError,
    complement,
    not_negative,
    number,
    positive,
    power,
    probability,
    quotient,
    term,
)
from weaklink.model.fields import AMOUNT_FIELDS, COPY_FIELDS, LIFE_FIELDS, NOTE_FIELDS
from weaklink.model.formula import ARITHMETIC

# The fields that no probability depends on. The description is written as the label.
UNIT_FIELDS = tuple(name for name in (*NOTE_FIELDS, *AMOUNT_FIELDS) if name != "description")

_MAX_ERLANG, _SERIES_TERMS = 10, 25
_MAX_MIXTURES = 20


def life_fields(fields: Mapping[str, str]) -> dict[str, str]:
    own = ("life", *LIFE_FIELDS)
    return {path: text for path, text in fields.items() if path.partition(".")[0] in own}


def law(fields: Mapping[str, str], formulas: Formulas) -> Term:
    """Of one unit. `fields` are those in force."""
    life = life_fields(fields)
    if odd := fields.keys() - {*life, *UNIT_FIELDS, *COPY_FIELDS, "description"}:
        heads = {path.partition(".")[0] for path in odd}
        field = min(heads & {"standby", "load_sharing"} or heads)
        raise UnwritableError(f"has {field!r}, and the format's events are independent")
    if "markov.start" in life:
        raise UnwritableError("has 'markov', and the format has no Markov chains")
    return probability(_law(life, formulas, 0))


def plain_fields(chance: Term) -> dict[str, str] | None:
    """The fields that an expression is read as, where it is one of the simplest."""
    if chance.tag == "float":
        return {"failure_probability": chance.text}
    if chance.tag == "exponential" and chance.children[0].tag == "float":
        return {"life": "exponential", "rate": chance.children[0].text}
    return None


def _law(life: Mapping[str, str], formulas: Formulas, depth: int) -> Term:
    def get(field: str, default: str = "") -> Term:
        return formulas.of(life.get(field, default), timed=kind == "formula")

    match kind := life.get("life", ""):
        case "" if "failure_probability" not in life:
            if (
                works := get("reliability" if "reliability" in life else "availability")
            ).tag == "float":
                return number(ARITHMETIC.subtract(1, Decimal(works.text)))
            return complement(works)
        case "":
            return get("failure_probability")
        case "exponential":
            rate = get("rate") if "rate" in life else quotient(ONE, positive(get("mean")))
            return term("exponential", not_negative(rate), TIME)
        case "weibull":
            shape, location = positive(get("shape")), get("location", "0")
            if "scale" in life:
                scale = get("scale")
            else:
                scale = term("pow", positive(get("coefficient")), quotient(number(-1), shape))
            if location.low >= 0:
                return term("Weibull", positive(scale), shape, location, TIME)
            age = not_negative(term("sub", TIME, location))  # SCRAM takes no negative shift
            return term("Weibull", positive(scale), shape, ZERO, age)
        case "glm":
            start, rate = probability(get("on_demand", "0")), get("rate")
            repair = not_negative(get("repair_rate"))
            if rate.high == 0:  # which SCRAM's GLM rejects
                return term("mul", start, term("exp", term("neg", term("mul", repair, TIME))))
            return term("GLM", start, positive(rate), repair, TIME)
        case "uniform":
            width = positive(term("sub", get("high"), get("low")))
            return quotient(term("sub", TIME, get("low")), width)
        case "gamma":
            if "rate" in life:
                return _erlang(get("shape"), term("mul", not_negative(get("rate")), TIME))
            return _erlang(get("shape"), quotient(TIME, positive(get("scale"))))
        case "formula" if "survival" in life:
            return complement(get("survival"))
        case "formula" if "unavailability" in life:
            return get("unavailability")
        case "formula":
            given = "hazard" if "hazard" in life else "density"
            raise UnwritableError(
                f"has a {given!r} formula, and the format has no integrals; give its 'survival'"
            )
        case "mixture" if depth < _MAX_MIXTURES:
            return _mixture(life, formulas, depth)
    raise UnwritableError(f"has 'life: {kind}', which the format's expressions cannot hold")


def _mixture(life: Mapping[str, str], formulas: Formulas, depth: int) -> Term:
    parts: dict[str, dict[str, str]] = {}
    for path, text in life.items():
        if path.startswith("of."):
            item, _, field = path[3:].partition(".")
            parts.setdefault(item, {})[field] = text
    if not parts:
        raise UnwritableError("is a mixture of nothing")
    shares, chances = [], []
    for _, part in sorted(parts.items()):
        shares.append(not_negative(formulas.of(part.get("share", ""))))
        chances.append(term("mul", shares[-1], probability(_law(part, formulas, depth + 1))))
    return quotient(term("add", *chances), term("add", *shares))


def _erlang(shape: Term, age: Term) -> Term:
    """A Poisson count reaches the shape. Early on, its tail keeps the digits that 1 - x loses."""
    if shape.tag != "float" or shape.low not in range(1, _MAX_ERLANG + 1):
        raise UnwritableError(
            "has 'life: gamma', which the format's expressions hold only if its shape is a whole "
            f"number up to {_MAX_ERLANG}"
        )
    stages, switch = int(shape.low), number(Decimal(shape.text) / 2)

    def poisson(counts: range, x: Term) -> Term:
        powers = (
            quotient(power(x, number(n)), number(math.factorial(n))) if n else ONE for n in counts
        )
        return term("mul", term("exp", term("neg", x)), term("add", *powers))

    # The bounds keep the powers finite, where they no longer count.
    early = poisson(range(stages, stages + _SERIES_TERMS), term("min", age, switch))
    late = complement(poisson(range(stages), term("min", age, number(1000))))
    return term("ite", term("lt", age, switch), early, late)
