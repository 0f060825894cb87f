"""The reliability function multiplied out: a polynomial in the chances that the units work."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from weaklink.engine.effort import LeftOut
from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import Job
from weaklink.engine.measures.structure.spelling import check_length, spelt_names
from weaklink.model.design import natural_key

Monomial: TypeAlias = tuple[tuple[int, int], ...]  # kinds, each with its power
_Polynomial: TypeAlias = dict[int, int]  # the powers are packed into one number
_BITS = 21
_MOST_WORK, _MOST_WRITTEN = 3_000_000, 1_000


def expanded(
    diagram: Diagram, kinds: Sequence[int], job: Job, most: int, reason: str
) -> dict[Monomial, int]:
    """Units of one kind have the same chance. True and False are for those sure to work or not.

    Raises LeftOut with the reason if a part of it has over `most` terms.
    """
    working: list[_Polynomial] = [{0: 1}]  # by node
    work = 0

    def of_edge(edge: int) -> _Polynomial:
        return _plus({0: 1}, working[edge >> 1], {0: -1}) if edge & 1 else working[edge >> 1]

    for node in range(1, len(diagram) + 1):
        job.beat()
        if (module := diagram.variable[node] - diagram.components) >= 0:
            own = working[module]
        else:
            kind = kinds[diagram.variable[node]]
            own = {0: int(kind)} if isinstance(kind, bool) else {1 << _BITS * kind: 1}
        failed = of_edge(diagram.high[node])
        gain = _plus(of_edge(diagram.low[node]), failed, {0: -1})
        if (work := work + len(gain) * len(own) + len(failed) + 1) > _MOST_WORK:
            raise LeftOut(reason)
        working.append(_plus(failed, gain, own))
        if len(working[-1]) > most:
            raise LeftOut(reason)
    return {_unpacked(powers): factor for powers, factor in of_edge(diagram.root).items()}


def _plus(first: _Polynomial, second: _Polynomial, factor: _Polynomial) -> _Polynomial:
    """first + second * factor."""
    found = defaultdict(int, first)
    for shift, times in factor.items():
        for powers, own in second.items():
            found[powers + shift] += times * own
    return {powers: own for powers, own in found.items() if own}


def _unpacked(powers: int) -> Monomial:
    found = []
    while powers:
        kind, _ = divmod(powers.bit_length() - 1, _BITS)
        found.append((kind, powers >> _BITS * kind))
        powers &= (1 << _BITS * kind) - 1
    return tuple(found[::-1])


def expanded_function(
    diagram: Diagram, names: Sequence[str], relevant: Sequence[int], job: Job
) -> str:
    """In the units' names, the shortest products first."""
    spelt = spelt_names(names, relevant)
    order = sorted(relevant, key=lambda unit: natural_key(names[unit]))
    places = {unit: place for place, unit in enumerate(order)}
    kinds = [places.get(unit, True) for unit in range(len(names))]
    terms = expanded(diagram, kinds, job, _MOST_WRITTEN, f"it has over {_MOST_WRITTEN:,} terms")
    text = ""
    for powers in sorted(terms, key=lambda own: (len(own), own)):
        factors = [spelt[order[kind]] for kind, _ in powers]
        factors[:0] = [str(abs(terms[powers]))] * (abs(terms[powers]) != 1 or not factors)
        text += f" {'-' if terms[powers] < 0 else '+'} {' * '.join(factors)}"
        check_length(len(text))
    return text.removeprefix(" + ").strip() or "0"
