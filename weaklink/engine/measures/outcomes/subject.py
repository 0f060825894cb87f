"""One outcome as the subject of `analyze`, `cuts` and `importance`.

It is a weighted sum of the probabilities of ordinary top events, so each measure is that of those
top events, put together. A top event under phases or substitutions is such a sum too.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from weaklink.engine.measures.analyser import Setup
from weaklink.engine.measures.outcomes.sequences import Evaluation
from weaklink.engine.measures.reliability import Analysis
from weaklink.engine.solvers.policy import NEEDS_DIAGRAM
from weaklink.errors import InputError, some
from weaklink.lives.base import Chance
from weaklink.model.design import Model, Question, Structure
from weaklink.model.event_trees.cases import Case, cases_of, frequency_unit, no_plain_top
from weaklink.model.event_trees.settings import Source

if TYPE_CHECKING:
    from weaklink.engine.measures.importance import Importance
    from weaklink.engine.measures.set_list import MinimalSet
    from weaklink.engine.measures.sets import MinimalSets, Selection

_MAX_LISTED = 1_000_000


class Addend(NamedTuple):
    case: Case
    event: Source
    fraction: float  # the split fractions, and the phase's share


class WeightedSubject(Evaluation):
    def __init__(self, model: Model, setup: Setup, time: float | None) -> None:
        super().__init__(model, setup)
        self.time, (self.outcome, initiator, _) = time, model.question or Question()
        has_top_gate = isinstance(model.structure, Structure) and model.structure.has_top
        if self.outcome is None and (initiator is not None or not has_top_gate):
            raise no_plain_top(model)
        self.cases = list(cases_of(model, time, of_the_top=self.outcome is None))
        self.initiators = list(dict.fromkeys(x.initiator for x in self.cases if x.initiator))
        unknown = dict.fromkeys(x.initiator or "" for x in self.cases if x.frequency is None)
        if unknown and self.initiators[1:]:
            raise InputError(
                f"{model.source}: {self.outcome!r} follows {len(self.initiators)} initiators, and "
                f"{some(unknown)} has no frequency to weigh it by. Choose one with --initiator, or "
                f"give it one, as in --set '{next(iter(unknown))}.frequency=0.1 per year'."
            )
        # How often any of the initiators occurs.
        self.rate = (
            None if unknown else math.fsum(x.share * (x.frequency or 0.0) for x in self.cases)
        )
        self.addends = [
            Addend(case, *pair)
            for case in self.cases
            for pair in case.weights(self.outcome).items()
        ]

    @property
    def _scale(self) -> float:
        return (self.rate or 1.0) if self.initiators[1:] else 1.0

    def weight(self, addend: Addend) -> float:
        """In the subject: the summed frequency, or after one initiator the probability."""
        return addend.fraction * ((addend.case.frequency or 0.0) if self.initiators[1:] else 1.0)

    @cached_property
    def _chances(self) -> list[Chance]:
        """Of each addend's event."""
        events: dict[Case, list[Source]] = defaultdict(list)
        for addend in self.addends:
            events[addend.case].append(addend.event)
        found = {case: self.chances(case, own, self.outcome or "") for case, own in events.items()}
        return [found[addend.case][addend.event] for addend in self.addends]

    @property
    def frequency(self) -> float | None:
        pairs = zip(self.addends, self._chances, strict=True)
        terms = ((x.case.frequency or 0.0) * x.fraction * y.failed for x, y in pairs)
        return None if self.rate is None else math.fsum(terms)

    @property
    def chance(self) -> Chance:
        """That the outcome follows, given that one of its initiators has occurred."""
        pairs = [
            (self.weight(x) / self._scale, y)
            for x, y in zip(self.addends, self._chances, strict=True)
        ]
        failed = math.fsum(weight * own.failed for weight, own in pairs)
        rest = math.fsum([1.0, *(-weight for weight, _ in pairs)])
        if rest < -1e-12:
            return Chance(failed, max(1 - failed, 0.0))
        return Chance(failed, math.fsum([max(rest, 0.0), *(x * y.working for x, y in pairs)]))

    def about(self, *, has_chances: bool = True) -> dict[str, Any]:
        """The fields that each result starts with."""
        found = self.heading(self.time) | {"notes": self.notes() or None}
        if self.outcome is None:
            return found
        return found | {
            "outcome": self.outcome,
            "initiators": self.initiators,
            "frequency": self.frequency if has_chances else None,
            "frequency_unit": frequency_unit(self.model),
        }

    def analysis(self) -> Analysis:
        left_out = {"hazard": "this is no one system with a life"}
        if self.rate is None and self.outcome is not None:
            left_out["frequency"] = f"{self.initiators[0]!r} has no frequency"
        return Analysis(
            **self.about(),
            reliability=self.chance.working,
            failure_probability=self.chance.failed,
            hazard=None,
            cost=self.model.total("cost"),
            weight=self.model.total("weight"),
            left_out=left_out,
        )

    def minimal_cuts(self, selection: Selection) -> MinimalSets:
        """The sets of each initiator and split fraction, ranked together."""
        from weaklink.engine.measures.sets import MinimalSets, minimal_sets_of

        size, cutoff = selection.size, selection.cutoff
        addends = [addend for addend in self.addends if addend.fraction >= (cutoff or 0)]
        each, has_chances = [], True
        for addend in addends:
            own = selection._replace(cutoff=cutoff and cutoff / addend.fraction)
            analyser = self.analyser(addend.case, addend.event, as_static=True)
            has_chances &= analyser.known_chances(addend.case.time) is not None
            each.append(minimal_sets_of(analyser, addend.case.time, own))
        by_order = sum((Counter(found.by_order) for found in each), Counter[int]())
        is_whole = all(found.count is not None for found in each)
        count = sum(len(found.sets) if found.count is None else found.count for found in each)
        if (listed := count if size is None else min(size, count)) > _MAX_LISTED:
            raise InputError(
                f"{self.model.source}: there are {count:,} cut sets, and at most {_MAX_LISTED:,} "
                "of an outcome's are listed. Give --limit N or --max-order K."
            )

        def rank(one: MinimalSet) -> float:
            value = one.probability if one.frequency is None else one.frequency
            return -(value or 0.0) if has_chances else len(one.components)

        has_sum = has_chances and selection.wants_sum
        sums = (
            self.weight(x) / self._scale * (y.probability_sum or 0.0)
            for x, y in zip(addends, each, strict=True)
        )
        lists = map(self._labelled, addends, each)
        return MinimalSets(
            **self.about(has_chances=has_chances),
            max_order=selection.max_order,
            cutoff=cutoff,
            prime=selection.prime or None,
            probability_sum=math.fsum(sums) if has_sum else None,
            failure_probability=self.chance.failed if has_sum else None,
            left_out=None if is_whole else {"count": NEEDS_DIAGRAM},
            count=count if is_whole else None,
            by_order=dict(sorted(by_order.items())) if is_whole else {},
            complete=listed == count and is_whole,
            sets=list(islice(heapq.merge(*lists, key=rank), listed)),
            static_approximation=self.model.is_dynamic,
        )

    @staticmethod
    def _labelled(addend: Addend, found: MinimalSets) -> Iterator[MinimalSet]:
        case, _, fraction = addend
        for one in found.sets:
            chance = None if one.probability is None else fraction * one.probability
            frequency = (
                None if chance is None or case.frequency is None else case.frequency * chance
            )
            yield replace(
                one,
                probability=chance,
                initiator=case.initiator,
                phase=case.phase,
                fraction=fraction,
                frequency=frequency,
            )

    def importance(self, fussell_vesely: bool) -> Importance:
        from weaklink.engine.measures.importance import Importance, importance_of, weighted_rows

        about = self.about()  # which first checks that the addends can be added
        each = [
            (
                self.weight(x),
                importance_of(self.analyser(x.case, x.event), x.case.time, fussell_vesely),
            )
            for x in self.addends
        ]
        return Importance(
            **about,
            reliability=self.chance.working,
            failure_probability=self.chance.failed,
            components=weighted_rows(each, fussell_vesely),
            birnbaum_error=sum(weight * (x.birnbaum_error or 0) for weight, x in each) or None,
            fussell_vesely_error=max([0, *(x.fussell_vesely_error or 0 for _, x in each)]) or None,
        )
