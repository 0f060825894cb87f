"""How the logic of one outcome differs between two models."""

from __future__ import annotations

from dataclasses import replace

from weaklink.engine.measures.differences import OwnCuts, compare_logic
from weaklink.engine.measures.outcomes.subject import WeightedSubject
from weaklink.model.design import natural_key


def compare_outcomes(
    sides: list[WeightedSubject], size: int | None, left_out: dict[str, str]
) -> tuple[bool | None, OwnCuts, OwnCuts]:
    """As `compare_logic`, for each initiator and phase by itself. Split fractions are no logic."""
    cases = [{(case.initiator, case.phase): case for case in side.cases} for side in sides]
    verdicts, found = [], (list[OwnCuts](), list[OwnCuts]())
    for key in cases[0] | cases[1]:
        analysers, chances = [], []
        for side, own in zip(sides, cases, strict=True):
            case = own.get(key, side.cases[0])
            events = case.weights(side.outcome) if key in own else ()
            analysers.append(side.analyser(case, *events, as_static=True).afresh())
            chances.append(analysers[-1].known_chances(case.time))
        verdict, *cuts = compare_logic(analysers, chances, size, left_out)
        verdicts.append(verdict)
        for lists, one in zip(found, cuts, strict=True):
            sets = [replace(x, initiator=key[0], phase=key[1]) for x in one.sets]
            lists.append(one._replace(sets=sets))
    equivalent = False if False in verdicts else None if None in verdicts else True
    if equivalent and any(side.model.is_dynamic for side in sides):
        equivalent, left_out["equivalent"] = None, "the cut sets do not show the order of failures"
    return equivalent, _together(found[0], size), _together(found[1], size)


def _together(each: list[OwnCuts], size: int | None) -> OwnCuts:
    if any(one.total is None for one in each):
        return OwnCuts()
    sets = sorted((x for one in each for x in one.sets), key=lambda x: len(x.components))
    points = sorted({name for one in each for name in one.single_points}, key=natural_key)
    return OwnCuts(sum(one.total or 0 for one in each), points, sets[:size])
