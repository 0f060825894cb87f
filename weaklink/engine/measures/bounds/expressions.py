"""The classical bounds of a small system, written in the reliabilities of its units."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations, product

from weaklink.engine import kernel
from weaklink.engine.effort import LeftOut
from weaklink.engine.limits import Job
from weaklink.engine.measures.structure.spelling import spelt_names
from weaklink.model.design import natural_key

_MAX_SETS, _MAX_LENGTH = 16, 2_000
_Set = frozenset[int]


def bound_expressions(
    family: kernel.Family, names: Sequence[str], job: Job, *, paths: bool
) -> dict[str, str]:
    """What the minimal paths or cuts give, by the key of each value. Long ones are left out."""
    lister = kernel.Lister(family, array("q", [0] * len(names)), job)
    lister.select(0, 0)
    sets = list(map(frozenset, lister.take(_MAX_SETS + 1)))
    if not 0 < len(sets) <= _MAX_SETS or not all(sets):
        return {}
    try:
        spelt = spelt_names(names, frozenset().union(*sets))
    except LeftOut:
        return {}

    def ordered(own: _Set) -> list[int]:
        return sorted(own, key=lambda unit: natural_key(names[unit]))

    def chance(own: _Set) -> str:
        return " * ".join(spelt[unit] if paths else f"(1 - {spelt[unit]})" for unit in ordered(own))

    def total(groups: Iterable[Sequence[_Set]], sign: str = "+") -> str:
        unions = Counter(frozenset().union(*group) for group in groups)
        return "".join(f" {sign} {f'{n} * ' * (n > 1)}{chance(own)}" for own, n in unions.items())

    sets.sort(key=lambda own: (len(own), [natural_key(names[unit]) for unit in ordered(own)]))
    each, kind = list(map(chance, sets)), "paths" if paths else "cuts"
    none = " * ".join(f"(1 - {own})" for own in each)
    sums = [total(combinations(sets, order), sign) for order, sign in enumerate("+-+", 1)]
    moment = f"({sums[0][3:]})^2 / ({total(product(sets, sets))[3:]})"
    likeliest = f"max({', '.join(each)})" if each[1:] else each[0]
    if paths:
        found = {
            "product/upper": f"1 - {none}",
            "min_max/lower": likeliest,
            "second_moment/lower": moment,
        }
    else:
        found = {
            "product/lower": none,
            "min_max/upper": f"1 - {likeliest}",
            "second_moment/upper": f"1 - {moment}",
        }
    found |= {f"inclusion_exclusion/{kind}/{n}": "".join(sums[: n + 1])[3:] for n in range(3)}
    return {key: text for key, text in found.items() if len(text) <= _MAX_LENGTH}
