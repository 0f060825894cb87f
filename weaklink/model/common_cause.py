"""Common-cause groups: their check, and the events into which they split their members' failure."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal, localcontext
from typing import Any

from weaklink.errors import some
from weaklink.lives.base import Exponential, Fixed, Life, fixed_if
from weaklink.lives.partial import UNKNOWN, PartlyKnown
from weaklink.model.copies import is_copy, without_copies
from weaklink.model.design import CommonCause, Component, Frozen, natural_key
from weaklink.model.draft import Draft
from weaklink.model.field_reader import FieldReader
from weaklink.model.fields import COUNT, PROBABILITY
from weaklink.model.formula import ARITHMETIC
from weaklink.model.parameters import Parameters

FIELDS = ("members", "model", "beta", "factors", "max_order", "testing", "split", "description")

_MODELS = ("beta", "mgl", "alpha", "phi")
_TESTING = ("non-staggered", "staggered")
_SPLITS = ("hazard", "probability")
_MAX_EVENTS = 100_000
_MAX_EVENTS_IN_ALL = 2_000_000
_SUM_TOLERANCE = Decimal("0.005")  # published factors are rounded


def check_common_causes(
    draft: Draft,
    parameters: Parameters,
    components: Mapping[str, Component],
    owners: Mapping[str, str],
) -> dict[str, CommonCause]:
    """`owners` gives the standby or load-sharing group of each component that is in one."""
    causes: dict[str, CommonCause] = {}
    taken: dict[str, str] = {}
    events = 0
    for name, given in draft.common_causes.items():
        if ("common cause", name) in draft.lost:
            continue
        fields = FieldReader("common cause", name, given, draft, parameters, FIELDS)
        fields.text("description")
        units = _units(fields, components, owners)
        if (events := events + len(units)) > _MAX_EVENTS_IN_ALL:
            break
        if rival := next((unit for unit in units if unit in taken), None):
            fields.refuse(f"has {rival!r}, which is in {taken[rival]!r} too; it can be in one")
        taken |= dict.fromkeys(units, name)
        if not fields.is_sound:
            _check_without_members(fields)
            continue
        shares = _shares(fields, len(units))
        life = components[next(iter(units.values()))].life
        split = fields.word("split", _SPLITS)
        fields.refuse_unread(FIELDS)
        split = split or (
            "probability" if isinstance(life, Fixed) or not life.stays_failed else "hazard"
        )
        if split == "hazard" and not life.stays_failed:
            fields.refuse("has 'split: hazard', but its members are repaired and so have no hazard")
        if shares and fields.is_sound:
            lives = {size: _part(life, share, split) for size, share in shares.items()}
            causes[name] = CommonCause(Frozen(fields.checked), Frozen(units), lives, split, shares)
            events += sum(math.comb(len(units), size) for size in shares if size > 1)
    if events > _MAX_EVENTS_IN_ALL:
        cause = (
            f"the common causes have over {_MAX_EVENTS_IN_ALL:,} events in all, which is the most."
        )
        draft.fault(("common cause", next(iter(draft.common_causes))), cause)
        return {}
    return causes


def _check_without_members(fields: FieldReader) -> None:
    """What can be told of each field alone."""
    for field, words in (("model", _MODELS), ("testing", _TESTING), ("split", _SPLITS)):
        fields.word(field, words)
    fields.number("beta", PROBABILITY)
    fields.numbers("factors", PROBABILITY)
    fields.skip("")
    fields.refuse_unread(FIELDS)


def _units(
    fields: FieldReader, components: Mapping[str, Component], owners: Mapping[str, str]
) -> dict[str, str]:
    """Each unit, in the order of their names, and its component."""
    paths = fields.items("members")
    names = sorted(map(fields.text, paths), key=natural_key)
    fields.checked.update(zip(paths, names, strict=True))
    known, units = fields.draft.components, {}
    if unknown := {name for name in names if name not in known}:  # perhaps in a subsystem's copies
        copies = [own for own in known if "#" in own and without_copies(own) in unknown]
        meant = set(map(without_copies, copies))
        names = [name for name in names if name not in meant] + copies
    for name, times in Counter(names).items():
        whole = name if name in known else name.rpartition("#")[0]
        if (whole in known and whole not in components) or (
            whole not in known and fields.draft.is_lost("component", whole or name)
        ):
            fields.is_sound = False  # and its own fault has been reported
            continue
        if not (whole in components and (name == whole or is_copy(name, components[whole]))):
            hint = fields.draft.faults.suggestion(name, known)
            fields.fault("", f"{fields.title} has {name!r}, which is not a component.{hint}")
        elif whole in owners:
            fields.refuse(f"has {name!r}, which belongs to the group {owners[whole]!r} alone")
        own = components[name].unit_names(name) if name in components else [name]
        if twice := [unit for unit in own if times > 1 or unit in units]:
            fields.refuse(f"has {twice[0]!r} twice")
        units.update(dict.fromkeys(own, whole))
    if fields.is_sound:
        _check_alike(fields, units, components)
    return dict(sorted(units.items(), key=lambda entry: natural_key(entry[0])))


def _check_alike(
    fields: FieldReader, units: dict[str, str], components: Mapping[str, Component]
) -> None:
    lives = {components[name].life: name for name in units.values()}
    if len(units) < 2:
        fields.is_sound = False
        if not fields.has_misspelt("members"):
            fields.refuse("needs a list of at least two 'members'")
    elif len(lives) > 1:
        fields.refuse(
            f"needs members that are alike, but the lives of {some(lives.values())} differ. "
            "To change them together, set each one, or give them one parameter"
        )
    elif isinstance(next(iter(lives)), PartlyKnown) and UNKNOWN not in lives:
        fields.refuse("has members with no known distribution")


def _shares(fields: FieldReader, members: int) -> dict[int, Decimal] | None:
    """By size: the part of a member's failure that each single event of that size takes."""
    model = fields.word("model", _MODELS)
    if not model:
        if fields.is_sound and not fields.has_misspelt("model"):
            fields.refuse(f"needs a 'model': one of {', '.join(_MODELS)}")
        fields.skip("")
        return None
    if model == "beta":
        beta = fields.number("beta", PROBABILITY)
        if "beta" not in fields.given and not fields.has_misspelt("beta"):
            fields.refuse("has 'model: beta', which takes 'beta'")
        return None if beta is None else {1: ARITHMETIC.subtract(1, beta), members: beta}
    factors = fields.numbers("factors", PROBABILITY)
    most = int(fields.number("max_order", COUNT) or members)
    wanted = most - (model == "mgl")
    is_staggered = model == "alpha" and fields.word("testing", _TESTING) == "staggered"
    if not fields.is_sound or fields.has_misspelt("factors", "max_order"):
        return None
    if not 2 <= most <= members:
        fields.refuse(f"has a 'max_order' of {most}; it must be from 2 to its {members} members")
    elif len(factors) != wanted:
        fields.refuse(
            f"has {len(factors)} 'factors'; 'model: {model}' takes {wanted}, one for each size "
            f"from {most - wanted + 1} to {most}"
            + (most == members > 2)
            * ", unless 'max_order' is less"
        )
    elif most > 20 or sum(math.comb(members, k) for k in range(1, most + 1)) > _MAX_EVENTS:
        fields.refuse(f"has over {_MAX_EVENTS:,} ways to fail; give 'max_order' or 'model: beta'")
    elif model != "mgl" and abs(sum(factors, Decimal(-1))) > _SUM_TOLERANCE:
        fields.refuse(f"has 'factors' that add up to {float(sum(factors)):.9g}, not 1")
    else:
        with localcontext(ARITHMETIC):
            return shares_by_size(model, factors, members, is_staggered)
    return None


def shares_by_size(
    model: str, factors: list[Any], members: int, is_staggered: bool
) -> dict[int, Any]:
    """The factors may be decimals or formulas."""
    if model == "phi":
        return dict(enumerate(factors, 1))
    if model == "mgl":
        following = [*factors, 0 * factors[0]]
        weights = [math.prod(factors[:k], start=1 - after) for k, after in enumerate(following)]
    else:
        weights = [alpha * (1 if is_staggered else k) for k, alpha in enumerate(factors, 1)]
    total = sum(weights)
    return {k: w / total / math.comb(members - 1, k - 1) for k, w in enumerate(weights, 1)}


def _part(life: Life, exact: Decimal, split: str) -> Life:
    share, rest = float(exact), float(ARITHMETIC.subtract(1, exact))
    if not (share and rest) or life is UNKNOWN:
        return life if share else Fixed(0.0, 1.0)
    if split == "probability" and isinstance(life, Fixed):
        return type(life)(share * life.failed, rest + share * life.working)
    if split == "hazard" and isinstance(life, Exponential):
        return Exponential(share * life.rate)
    from weaklink.lives.derived import HazardShare, Mixture

    if split == "probability":
        return Mixture((share, rest), (life, Fixed(0.0, 1.0)))
    return fixed_if([life], HazardShare(life, share))
