"""Each unit and common-cause event of a model, as it fares under proof tests and repair."""

from __future__ import annotations

from contextlib import suppress
from decimal import Decimal

import numpy as np

from weaklink.errors import InputError, some, warn
from weaklink.lives.base import Available, Exponential, Fixed, Life
from weaklink.lives.states import StateDiagram, WholeChain
from weaklink.lives.tested import ByItsOwnLaw, ProofTested, Schedule, ShareOf, settling
from weaklink.model.design import CommonCause, Component, Model
from weaklink.model.formula import TIME, Call, Formula, Step
from weaklink.model.functions import FormulaError
from weaklink.model.unavailability import Unavailability

MAX_TESTS = 1_000_000  # of all the different schedules together
_SIMULATE = "For that, `safety` has no exact answer; --simulate N estimates it"
_ALIKE = ("mttr", "repair_after_test", "test_coverage", "diagnostic_coverage")


class TestedUnits:
    """Over a service life from 0 to `end`. `unknown_frequency` names a component, if there is one,
    for which it is not known how often it fails unseen.
    """

    def __init__(self, model: Model, end: float) -> None:
        self._model, self._end = model, end
        self._schedules: set[Schedule] = set()
        self._tests = 0.0
        self.unknown_frequency: str | None = None
        self._lives: dict[str, Life] = {}
        self._same: dict[Life, Life] = {}  # so that what alike units work out is worked out once
        for name in model.structure.components_under_top:
            self._check(name, component := model.components[name])
            self._keep(component.unit_names(name), self._life(name, [component]))
        for name, cause in model.common_causes.items():
            self._split(name, cause)

    def of(self, names: list[str]) -> list[Life]:
        return [self._lives[name] for name in names]

    def _keep(self, names: list[str], life: Life) -> None:
        self._lives |= dict.fromkeys(names, self._same.setdefault(life, life))

    def _refusal(self, name: str, cause: str) -> InputError:
        return InputError(f"{self._model.source}: {name!r} {cause}.")

    def _check(self, name: str, component: Component) -> None:
        life, parts = component.life, self._model.components
        members = list(component.members)
        for member in members:  # grows as groups are met
            members += parts[member].members
            if parts[member].is_tested:
                raise self._refusal(member, f"has proof tests, but is in the group {name!r}")
            if parts[member].mttr is not None or parts[member].life.has_way_back:
                raise self._refusal(member, f"is repaired within the group {name!r}. {_SIMULATE}")
        if life.has_way_back and component.is_tested:
            raise self._refusal(name, "is repaired within, so it cannot have proof tests too")
        is_repaired = component.mttr is not None and life.stays_failed
        if isinstance(life, Fixed) or not life.stays_failed:
            if component.is_tested:
                warn(
                    f"{self._model.source}: {name!r} has no failure rate, so its tests have no "
                    "effect."
                )
        elif (component.is_tested or is_repaired) and not isinstance(life, Exponential):
            cause = f"is tested or repaired, and has no 'life: exponential'. {_SIMULATE}"
            raise self._refusal(name, cause)
        elif component.amounts.get("diagnostic_coverage") and component.mttr is None:
            raise self._refusal(name, "has a 'diagnostic_coverage', so it needs an 'mttr' too")

    def _split(self, name: str, cause: CommonCause) -> None:
        parts = {unit: self._model.components[owner] for unit, owner in cause.units.items()}
        if (
            len(
                {
                    (
                        x.is_tested,
                        "proof_test" in x.amounts,
                        *(x.amounts.get(key) for key in _ALIKE),
                    )
                    for x in parts.values()
                }
            )
            > 1
        ):
            needs = f"needs members that all have proof tests or none, and the same {some(_ALIKE)}"
            raise self._refusal(name, needs)
        events = [(unit, (unit,)) for unit in cause.units] + list(cause.shared_events(name))
        for event, units in events:
            owner, struck = cause.units[units[0]], [parts[unit] for unit in units]
            whole, share = self._life(owner, struck), float(cause.shares[len(units)])
            if whole.stays_failed or isinstance(whole, Available):
                self._keep([event], cause.lives[len(units)])
            elif cause.split == "probability":
                self._keep([event], ShareOf(whole, share))
            else:
                self._keep([event], self._life(owner, struck, share))

    def _life(self, name: str, struck: list[Component], share: float = 1.0) -> Life:
        """Of a share of the failures of alike components, which the tests of any of them find."""
        component, life = struck[0], struck[0].life
        if isinstance(life, Unavailability):
            return self._by_formula(name, life)
        if isinstance(life, StateDiagram) and life.has_way_back:
            if share < 1:
                raise self._refusal(name, "is repaired within, so it cannot have a common cause")
            self.unknown_frequency = self.unknown_frequency or name
            return WholeChain(life)
        if not isinstance(life, Exponential):
            return life if life.stays_failed or isinstance(life, Fixed) else ByItsOwnLaw(life)
        if not component.is_tested and component.mttr is None:
            return life
        amounts, rate = component.amounts, share * life.rate
        seen = amounts.get("diagnostic_coverage", Decimal(not component.is_tested))
        found = amounts.get("test_coverage", Decimal("proof_test" in amounts))
        tested = (x.amounts for x in struck if "proof_test" in x.amounts)
        schedules = {
            self._schedule(x.get("first_test", x["proof_test"]), x["proof_test"]) for x in tested
        }
        return ProofTested(
            self._end,
            shown=rate * float(seen),
            mttr=component.mttr or 0.0,
            tested=rate * float((1 - seen) * found),
            schedules=tuple(sorted(schedules)),
            repair_after_test=float(amounts.get("repair_after_test", 0)),
            never_found=rate * float((1 - seen) * (1 - found)),
        )

    def _schedule(self, first: Decimal, interval: Decimal) -> Schedule:
        schedule = Schedule(float(first), float(interval))
        if schedule not in self._schedules:
            self._schedules.add(schedule)
            self._tests += schedule.tests_until(self._end)
        if self._tests > MAX_TESTS:
            raise InputError(
                f"{self._model.source}: there are over {MAX_TESTS:,} proof tests in the service "
                f"life, which is the most. One is every {schedule.interval:g}."
            )
        return schedule

    def _by_formula(self, name: str, life: Unavailability) -> Life:
        """Open-PSA's periodic tests, alone or within a formula."""
        calls, program = _periodic_tests(life.formula), life.formula.program
        is_whole = len(calls) == 1 and program[-1] == Call("periodic_test", len(calls[0]) + 1)
        breaks: list[float] = []
        for values in calls:
            interval, first = values[3:5] if values[4:] else values[-2:]
            life.at(self._end)  # which refuses what the law does not take
            schedule = self._schedule(first, interval)
            if is_whole and len(values) == 3:
                return ProofTested(self._end, tested=float(values[0]), schedules=(schedule,))
            tests = schedule.times(self._end)
            ends = tests + float(values[6] if values[4:] else 0)
            rates = (values[0], values[2 if values[4:] else 1] if values[3:] else 0)
            paced = (settling(ends, float(rate), schedule.interval) for rate in rates)
            breaks += np.concatenate([tests, ends, *paced]).tolist()
        if is_whole and len(calls[0]) == 4:
            return ByItsOwnLaw(life, float(calls[0][0]), tuple(breaks))
        if TIME in program:
            self.unknown_frequency = self.unknown_frequency or name
        return ByItsOwnLaw(life, 0.0, tuple(breaks))


def _periodic_tests(formula: Formula) -> list[list[Decimal]]:
    """The fixed arguments of each `periodic_test` that has t as its last, and nowhere else."""
    stack: list[tuple[Step, ...]] = []
    found = []
    for step in formula.program:
        count = step.arguments if isinstance(step, Call) else 0
        given = stack[len(stack) - count :]
        stack[len(stack) - count :] = [(*(x for own in given for x in own), step)]
        is_test = isinstance(step, Call) and step.function == "periodic_test"
        if is_test and given[-1] == (TIME,) and not any(TIME in own for own in given[:-1]):
            with suppress(FormulaError):  # in a branch that is never taken
                found.append([Formula("", own).value({}) for own in given[:-1]])
    return found
