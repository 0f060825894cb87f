"""The best design for any measure, found by trying the designs one by one, the cheapest first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from time import monotonic
from typing import Any, NamedTuple

from weaklink.api.analysers import setup_for
from weaklink.api.operations import MEASURES
from weaklink.api.requirements import Judge, Requirement
from weaklink.engine.limits import report_progress
from weaklink.errors import InputError, LimitError, WeaklinkError, listening
from weaklink.model.design import Model
from weaklink.model.fields import RESOURCES
from weaklink.studies.optimize.allocation import MOST_COPIES, Option
from weaklink.studies.optimize.problem import has_resource, unlimited
from weaklink.studies.optimize.reliable import Task
from weaklink.studies.optimize.results import Allocation, Optimum

_Picks = tuple[int, ...]  # a place in each component's list of options


class Goal(NamedTuple):
    measure: str
    requirement: Requirement | None
    repair: bool

    def result(self, task: Task, model: Model, seconds: float | None = None) -> Any:
        """That of the operation which gives the measure. It is no revision, so nothing is kept."""
        engine = {**task.engine, **({"time_limit": seconds} if seconds else {})}
        judge = Judge(
            replace(model, store=None), {"time": task.time, "repair": self.repair}, engine
        )
        result = judge.result(Requirement(self.measure, "<", Decimal(), self.measure))
        if getattr(result, self.measure) is None:
            why = getattr(result, "left_out", {}).get(self.measure, "nothing in it gives one")
            raise InputError(f"{model.source}: the model has no {self.measure}: {why}.")
        return result


class Enumeration:
    """More copies need not be better, as they share the crews, so no design is passed over."""

    def __init__(self, task: Task, goal: Goal) -> None:
        self._task, self._goal = task, goal
        self._is_cheapest = bool(goal.requirement) and not task.pareto
        self._space, _ = task.space(is_priced=task.pareto or bool(goal.requirement))
        self._options = [self._options_of(name) for name in self._space.variants]
        self._results: dict[_Picks, Any] = {}
        self._deadline = monotonic() + setup_for(task.engine).limits.seconds

    def _options_of(self, name: str) -> list[Option]:
        space, found = self._space, list[Option]()
        spare = {r: amount - space.least(r) for r, amount in self._task.budgets.items()}
        for variant in space.variants[name]:
            most = space.affordable(name, variant, spare)
            if most is None and not (self._is_cheapest and variant.each["cost"]):
                raise unlimited(self._task.model.source, name, "nothing limits the copies of")
            if variant.most is None and (most or 0) > MOST_COPIES:
                cause = f"the best design may have more than {MOST_COPIES:,} copies of"
                raise unlimited(self._task.model.source, name, cause)
            counts = range(
                variant.least, max(MOST_COPIES if most is None else most, variant.least) + 1
            )
            found += (Option(variant, copies, math.nan, math.nan) for copies in counts)
        return sorted(found, key=lambda option: option.amount("cost"))

    def _amount(self, picks: _Picks, resource: str) -> Fraction:
        own = (
            options[pick].amount(resource)
            for options, pick in zip(self._options, picks, strict=True)
        )
        return sum(own, self._space.fixed[resource])

    def _fits(self, picks: _Picks) -> bool:
        return all(self._amount(picks, r) <= most for r, most in self._task.budgets.items())

    def _steps(self, picks: _Picks, first: int = 0) -> Iterator[tuple[int, _Picks]]:
        for n in range(first, len(picks)):
            if picks[n] + 1 < len(self._options[n]):
                yield n, (*picks[:n], picks[n] + 1, *picks[n + 1 :])

    def _by_cost(self) -> Iterator[_Picks]:
        """Each design that fits, once. It is reached by raising its components in their order."""
        heap = [(Fraction(), (0,) * len(self._options), 0)]
        while heap:
            cost, picks, first = heapq.heappop(heap)
            if cost > self._task.budgets.get("cost", math.inf):
                return
            self._check_time()
            if self._fits(picks):
                yield picks
            for n, dearer in self._steps(picks, first):
                heapq.heappush(heap, (self._amount(dearer, "cost"), dearer, n))

    def _check_time(self) -> None:
        if monotonic() >= self._deadline:
            raise TimeoutError

    def _design(self, picks: _Picks) -> dict[str, str | int]:
        named = zip(self._space.variants, self._options, picks, strict=True)
        return {key: x for name, own, pick in named for key, x in own[pick].settings(name).items()}

    def _merit(self, picks: _Picks) -> tuple[float, float]:
        """More is better. Near 1, only a probability's complement has the digits."""
        if picks not in self._results:
            self._check_time()
            report_progress(f"{self._task.model.source}: {len(self._results):,} designs tried")
            try:
                model, left = self._task.revised(self._design(picks)), self._deadline - monotonic()
                self._results[picks] = self._goal.result(self._task, model, max(left, 1e-3))
            except LimitError:
                self._check_time()
                raise
        result, measure = self._results[picks], MEASURES[self._goal.measure]
        other = getattr(result, measure.complement) if measure.complement else 0.0
        return measure.direction * getattr(result, measure.name), -measure.direction * other

    def _meets(self, picks: _Picks) -> bool:
        self._merit(picks)
        requirement = self._goal.requirement
        return bool(
            requirement and requirement.is_met(self._results[picks], self._task.model.time_unit)
        )

    def _climb(self) -> None:
        """By the best single steps, so that a good design is known if the time runs out."""
        picks = (0,) * len(self._options)
        while self._fits(picks) and not self._meets(picks):
            steps = (step for _, step in self._steps(picks) if self._fits(step))
            if self._merit(best := max(steps, key=self._merit, default=picks)) <= self._merit(
                picks
            ):
                return
            picks = best

    def optimum(self) -> Optimum:
        task, requirement = self._task, self._goal.requirement
        reached, is_proved = Fraction(), False
        with listening(quietly=True), suppress(TimeoutError):
            self._climb()
            for picks in self._by_cost():
                reached = self._amount(picks, "cost")
                if self._meets(picks) and self._is_cheapest:
                    break
            is_proved = True
        tried = sorted(
            sorted(self._results, key=self._merit, reverse=True),
            key=lambda x: self._amount(x, "cost"),
        )
        good = (
            list(filter(self._meets, tried))
            if requirement
            else sorted(tried, key=self._merit, reverse=True)
        )
        if not good:
            raise self._none_found(tried, is_proved)
        front: list[_Picks] = []
        for picks in tried if task.pareto else ():
            if not front or self._merit(picks) > self._merit(front[-1]):
                front.append(picks)
        best, result = self._allocation(good[0]), self._results[good[0]]
        bound = best.cost if is_proved else min(float(reached), best.cost or 0)
        return Optimum(
            **vars(best),
            time=task.time,
            time_unit=task.model.time_unit or None,
            engine=getattr(result, "engine", ""),
            tolerance=getattr(result, "tolerance", None),
            budget={resource: float(amount) for resource, amount in task.budgets.items()},
            target=None,
            optimal=is_proved,
            minimised="cost" if requirement else self._goal.measure,
            bound=bound if requirement else None,
            gap=0.0
            if is_proved
            else 1 - (bound or 0) / best.cost
            if requirement and best.cost
            else None,
            front=list(map(self._allocation, front)) if task.pareto else None,
            held=self._space.held,
        )

    def _allocation(self, picks: _Picks) -> Allocation:
        cost, weight = (
            float(self._amount(picks, r)) if has_resource(self._task.model, r) else None
            for r in RESOURCES
        )
        result = self._results[picks]
        return Allocation(
            cost=cost,
            weight=weight,
            reliability=getattr(result, "reliability", None),
            failure_probability=getattr(result, "failure_probability", None),
            design=self._design(picks),
            value=getattr(result, self._goal.measure),
        )

    def _none_found(self, tried: list[_Picks], is_proved: bool) -> WeaklinkError:
        source, (measure, requirement, _) = self._task.model.source, self._goal
        wanted = f"meets {requirement.text!r}" if requirement and tried else "fits the budget"
        top = self._results[max(tried, key=self._merit)] if tried else None
        best = top and f" The best has {getattr(top, measure):.10g}."
        if is_proved:
            return InputError(f"{source}: no design {wanted}.{best or ''}")
        return LimitError(
            f"{source}: reached the time limit after {len(tried):,} designs, of which none "
            f"{wanted}."
            f"{best or ''} Raise it with --time-limit SECONDS, or give --max-copies N."
        )
