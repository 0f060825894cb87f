"""What `optimize` may vary in a model: each component's options, and what they use up."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from weaklink.engine.solvers.interface import SMALLEST_EXACT
from weaklink.errors import InputError
from weaklink.model.demand import supplying
from weaklink.model.design import Component, Model, natural_key
from weaklink.model.fields import RESOURCES

MOST_COPIES = 1_000  # that are tried where the model and the options set no limit

Amounts = Mapping[str, Fraction]  # by resource


class Variant(NamedTuple):
    """A component with one of its choices, and the copies that it may then have."""

    choice: str | None
    component: Component
    each: Amounts  # of one unit, with a group's members
    least: int
    most: int | None
    varies_copies: bool

    def amount(self, resource: str, copies: int) -> Fraction:
        return self.each[resource] * copies


class Option(NamedTuple):
    variant: Variant
    copies: int
    failed: float
    working: float

    def amount(self, resource: str) -> Fraction:
        return self.variant.amount(resource, self.copies)

    def settings(self, name: str) -> dict[str, str | int]:
        choice = self.variant.choice
        chosen: dict[str, str | int] = {} if choice is None else {f"{name}.choice": choice}
        return chosen | ({f"{name}.copies": self.copies} if self.variant.varies_copies else {})


class Space(NamedTuple):
    variants: Mapping[str, list[Variant]]  # of each component that varies
    held: Mapping[str, str]  # why each other component with choices or copies does not
    fixed: Amounts  # of all that does not vary

    def least(self, resource: str) -> Fraction:
        lows = (_least(variants, resource) for variants in self.variants.values())
        return sum(lows, self.fixed[resource])

    def affordable(self, name: str, variant: Variant, spare: Amounts) -> int | None:
        """The most copies that fit, with `spare` left over the least design; None for any."""
        counts = [
            (amount + _least(self.variants[name], resource)) // variant.each[resource]
            for resource, amount in spare.items()
            if variant.each[resource]
        ]
        return min(counts + ([] if variant.most is None else [variant.most]), default=None)


def _least(variants: list[Variant], resource: str) -> Fraction:
    return min(variant.amount(resource, variant.least) for variant in variants)


def space_of(model: Model, max_copies: int | None) -> Space:
    reasons = {
        member: f"it belongs to the group {name!r}"
        for name in model.parts
        for member in model.components[name].members
    } | {
        member: f"it is in the common cause {name!r}"
        for name, cause in model.common_causes.items()
        for member in cause.units.values()
    }
    reasons |= dict.fromkeys(supplying(model), "its capacity counts towards a demand")
    variants, held = {}, {}
    for name in sorted(model.parts, key=natural_key):
        component = model.components[name]
        if not (component.choices or _varies_copies(component)):
            continue
        if name in reasons:
            held[name] = reasons[name]
        else:
            variants[name] = _variants(model, name, max_copies)
    others = [
        model.components[n] for n in model.structure.components_under_top if n not in variants
    ]
    fixed = {
        resource: sum((_each(model, other, resource) * other.units for other in others), Fraction())
        for resource in RESOURCES
    }
    return Space(variants, held, fixed)


def _varies_copies(component: Component) -> bool:
    has_copies = component.copies or component.min_copies or component.max_copies
    return bool(has_copies) and component.fields.get("need") != "all"


def _each(model: Model, component: Component, resource: str) -> Fraction:
    members = (model.components[name] for name in component.members)
    own = Fraction(component.amounts.get(resource, 0))
    return sum((_each(model, member, resource) * member.units for member in members), own)


def _variants(model: Model, name: str, max_copies: int | None) -> list[Variant]:
    whole, found = model.components[name], []
    for choice, component in whole.choices.items() or [(None, whole)]:
        each = {resource: _each(model, component, resource) for resource in RESOURCES}
        least = most = component.units
        if varies := _varies_copies(component):
            least = max(component.min_copies or 1, component.need)
        limit = min(filter(None, (component.max_copies, max_copies)), default=None)
        found.append(Variant(choice, component, each, least, limit if varies else most, varies))
    if allowed := [one for one in found if one.most is None or one.least <= one.most]:
        return allowed
    raise InputError(
        f"{model.source}: {name!r} needs at least {min(one.least for one in found)} copies, and "
        f"--max-copies is {max_copies}."
    )


def options_of(
    variant: Variant, failed: float, working: float, most: int, beat: Callable[[], None]
) -> Iterator[Option]:
    """Each number of copies up to `most`, from one unit's chances, while more can still help."""
    if not variant.varies_copies and variant.least == 1:
        yield Option(variant, 1, failed, working)
        return
    import numpy as np

    # The chance that just 0, 1, ... of the copies work, and that enough do. Nothing is subtracted.
    short, enough = np.zeros(variant.component.need), 0.0
    short[0] = 1
    for copies in range(1, most + 1):
        if copies % 1024 == 0:
            beat()
        enough += float(short[-1]) * working
        short[1:] = short[1:] * failed + short[:-1] * working
        short[0] *= failed
        if copies >= variant.least:
            option = Option(variant, copies, min(float(short.sum()), 1.0), min(enough, 1.0))
            yield option
            if option.failed < SMALLEST_EXACT or not working:
                return
