"""The check that turns a component's fields into its life."""

from __future__ import annotations

import math
from decimal import Decimal

from weaklink.lives.base import Available, Exponential, Life, fixed_if
from weaklink.lives.partial import UNKNOWN, IncreasingAverageRate, IncreasingRate, PartlyKnown
from weaklink.model.field_reader import FieldReader
from weaklink.model.fields import LIFE_FIELDS
from weaklink.model.formula import ARITHMETIC, TIME
from weaklink.model.functions import FormulaError
from weaklink.model.life_kinds import KIND_FIELDS, KINDS
from weaklink.model.probability import fixed

_SUM_TOLERANCE = Decimal("1e-6")
_MOVED_MEAN = 1e-6

_NAMED_KINDS = tuple(filter(None, KINDS))


def check_life(fields: FieldReader, prefix: str = "") -> Life | None:
    """The life whose fields start with `prefix`, or None after reporting its faults."""
    if not prefix and fields.has("markov"):
        from weaklink.model.markov import check_markov

        return check_markov(fields)
    kind = fields.word(f"{prefix}life", _NAMED_KINDS)
    given = [field for field in LIFE_FIELDS if prefix + field in fields.given]
    if "of" not in given and (kind == "mixture" or not given) and fields.has(f"{prefix}of"):
        given.append("of")
    if not kind and fields.given.get(f"{prefix}life"):
        fields.skip(prefix)
        return None
    if not (kind or given or prefix or fields.draft.needs_numbers):
        return UNKNOWN
    if cause := _choice_fault(kind, given):
        for field in given:
            fields.skip(prefix + field)
        if not _is_misspelt(fields, kind, given):
            fields.refuse(f"{cause}{prefix and f', in {prefix[:-1]!r}'}", f"{prefix}life")
        if kind not in ("formula", "mixture"):
            _values(fields, prefix, kind, given)
        return None
    if kind == "mixture":
        return _mixture(fields, prefix)
    if kind == "formula":
        return _formula(fields, prefix, given[0])
    values = _values(fields, prefix, kind, given)
    if len(values) < len(given):
        return None
    if not kind:
        life = fixed(values[given[0]], works=given[0] != "failure_probability")
        return Available(life.failed, life.working) if given == ["availability"] else life
    if kind == "exponential":
        return Exponential(float(values["rate"]) if "rate" in values else 1 / float(values["mean"]))
    return _distribution(kind, values, fields, prefix)


def _values(fields: FieldReader, prefix: str, kind: str, given: list[str]) -> dict[str, Decimal]:
    return {
        field: value
        for choice in KINDS[kind].ways
        for field, allowed in choice.items()
        if field in given and (value := fields.number(prefix + field, allowed)) is not None
    }


def _is_misspelt(fields: FieldReader, kind: str, given: list[str]) -> bool:
    """Is a field missing only because it is misspelt? That fault will then say more."""
    if not (given or kind):
        return any("." not in path and path not in fields.known for path in fields.unread)
    missing = [f for ways in KINDS[kind].ways if not ways.keys() & given for f in ways]
    return fields.has_misspelt(*missing, *["life"] * (not kind))


def why_not_a_life(life: Life) -> str | None:
    """Why it cannot be part of a mixture or a group, as the end of a sentence."""
    if isinstance(life, PartlyKnown):
        return "has no known distribution"
    return None if life.stays_failed else "is an unavailability, not a life"


def _choice_fault(kind: str, given: list[str]) -> str | None:
    for choice in KINDS[kind].ways:
        if len(both := [field for field in given if field in choice]) > 1:
            return f"has both {both[0]!r} and {both[1]!r}; give one"
    foreign = [field for field in given if field not in KIND_FIELDS[kind]]
    needed = KINDS[kind].needed
    if not foreign and all(choice.keys() & given for choice in needed):
        return None
    if kind:
        takes = ", and ".join(" or ".join(map(repr, choice)) for choice in needed)
        return f"has 'life: {kind}', which takes {takes}" + "".join(
            f", not {f!r}" for f in foreign[:1]
        )
    if len(foreign) < len(given):
        return f"has both {given[0]!r} and {foreign[0]!r}; give one"
    if foreign:
        likely = [name for name, own in KIND_FIELDS.items() if set(foreign) <= set(own)]
        return f"has {foreign[0]!r} but no 'life'; add 'life: {(likely or ['KIND'])[0]}'"
    return "has no probability: give 'reliability', 'failure_probability' or a 'life'"


def _distribution(
    kind: str, exact: dict[str, Decimal], fields: FieldReader, prefix: str
) -> Life | None:
    from weaklink.lives.repaired import Repaired

    given = {field: float(value) for field, value in exact.items()}
    if kind == "ifr":
        return IncreasingRate(given["mean"])
    if kind == "ifra":
        return IncreasingAverageRate(given["time"], float(-ARITHMETIC.ln(exact["survival"])))
    if kind == "glm":
        return Repaired(given["rate"], given["repair_rate"], given.get("on_demand", 0.0))
    from weaklink.lives import families

    if kind == "gamma":
        return families.Gamma(given["shape"], given.get("scale") or 1 / given["rate"])
    if kind == "lognormal":
        return families.Lognormal(**given)
    if kind == "normal":
        _warn_of_moved_mean(given["mean"], given["std"], fields, prefix)
        return families.Normal(**given)
    if kind == "fixed":
        return families.FixedLength.of(given["length"])
    if kind == "uniform":
        if given["low"] < given["high"]:
            return families.Uniform(**given)
        fields.refuse("has a 'high' that is not above its 'low'", f"{prefix}high")
        return None
    if "coefficient" in given:
        coefficient = given.pop("coefficient")
        if abs(math.log(coefficient) / given["shape"]) > 700:
            fields.refuse("has a 'coefficient' too extreme for its shape", f"{prefix}coefficient")
            return None
        given["scale"] = coefficient ** (-1 / given["shape"])
    return families.Weibull(**given)


def _warn_of_moved_mean(mean: float, std: float, fields: FieldReader, prefix: str) -> None:
    score = mean / std
    below = math.erfc(score / math.sqrt(2)) / 2
    moved = std * math.exp(-score * score / 2) / math.sqrt(2 * math.pi) - mean * below
    if moved > _MOVED_MEAN * mean:
        fields.warn(
            f"has a normal life with {below:.3g} of its mass below 0. That part has failed at "
            f"time 0, so its mean life is {mean + moved:.7g}, not {mean:.7g}",
            f"{prefix}mean",
        )


def _mixture(fields: FieldReader, prefix: str) -> Life | None:
    from weaklink.lives.derived import Mixture

    items = fields.items(f"{prefix}of")
    parts: list[tuple[Decimal, Life]] = []
    for item in items:
        share, life = fields.number(f"{item}.share"), check_life(fields, f"{item}.")
        if f"{item}.share" not in fields.given:
            fields.refuse(f"has no 'share' in {item!r}", item)
        elif life and (cause := why_not_a_life(life)):
            fields.refuse(f"cannot mix {item!r}, which {cause}", item)
        elif life and share is not None:
            parts.append((share, life))
    if not items or len(parts) < len(items):
        return None
    total = sum((share for share, _ in parts), Decimal())
    if abs(total - 1) > _SUM_TOLERANCE:
        fields.refuse(f"has shares that add up to {float(total):.9g}, not 1", f"{prefix}of")
        return None
    shares, lives = zip(*((float(s / total), life) for s, life in parts if s), strict=True)
    return fixed_if(lives, Mixture(shares, lives))


def _formula(fields: FieldReader, prefix: str, kind: str) -> Life | None:
    formula = fields.formula(prefix + kind)
    if formula is None:
        return None
    if (
        TIME in formula.program
        and "t" in fields.draft.parameters
        and kind != "unavailability"
        and "`t`" not in formula.text
    ):
        fields.warn(
            f"has t in its {kind}, which is the time. For the parameter, write `t`", prefix + kind
        )
    if kind == "unavailability":
        from weaklink.model.unavailability import Unavailability

        place = fields.draft.place((*fields.subject, prefix + kind))
        return Unavailability(formula, f"{place}: {fields.label(prefix + kind)}")
    from weaklink.model.formula_lives import FormulaLife

    life = FormulaLife(kind, formula.program)
    try:
        return life if life.solution else None
    except FormulaError as error:
        shown = f"{fields.label(prefix + kind)} is {formula.text}"
        fields.fault(prefix + kind, f"{shown}, which cannot be a life: {error}.")
        return None
