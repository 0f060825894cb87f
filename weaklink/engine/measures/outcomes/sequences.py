"""The probability and the frequency of every path and every outcome."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from weaklink.engine.limits import Job
from weaklink.engine.measures.analyser import Analyser, Setup
from weaklink.engine.measures.reliability import chances_of
from weaklink.engine.measures.results import AtOneTime
from weaklink.errors import InputError, some, warn
from weaklink.lives.base import Chance
from weaklink.model.design import Model, Question
from weaklink.model.event_trees.cases import Case, cases_of, frequency_unit, require_event_trees
from weaklink.model.event_trees.settings import Source
from weaklink.numerics.control import TOLERANCE


@dataclass(frozen=True, kw_only=True, slots=True)
class OutcomeChance:
    probability: float  # given the initiator
    frequency: float | None


@dataclass(frozen=True, kw_only=True)
class Initiator:
    """`total` is the sum of its outcomes' probabilities, which is 1 for a complete tree."""

    frequency: float | None
    total: float
    outcomes: Mapping[str, OutcomeChance]


@dataclass(frozen=True, kw_only=True, slots=True)
class Outcome:
    frequency: float | None  # summed over the initiators


@dataclass(frozen=True, kw_only=True, slots=True)
class EventSequence:
    """One path through a tree: each question on it, with its state."""

    initiator: str
    outcome: str
    path: Sequence[Sequence[str]]
    probability: float
    frequency: float | None


@dataclass(frozen=True, kw_only=True)
class Sequences(AtOneTime):
    """Outcomes and sequences are ranked, the most frequent first.

    Of the `count` paths, the `impossible` have the probability 0, and are not among `sequences`.
    """

    frequency_unit: str | None
    phase: str | None
    initiators: Mapping[str, Initiator]
    outcomes: Mapping[str, Outcome]
    count: int
    impossible: int
    complete: bool
    sequences: Sequence[EventSequence]
    notes: Sequence[str]


class Evaluation:
    """Gives the chances of the events in a model's cases, all under one job."""

    def __init__(self, model: Model, setup: Setup) -> None:
        self.model, self.setup, self.job = model, setup, Job(model.source, setup.limits)

    def analyser(self, case: Case, *events: Source, as_static: bool = False) -> Analyser:
        """For the top event that any of these occurs."""
        model = case.expansion.with_top(*events)
        return Analyser(model, self.setup, as_static=as_static, job=self.job)

    def chances(
        self, case: Case, events: Iterable[Source], outcome: str | None
    ) -> dict[Source, Chance]:
        """From one diagram, which also shows whether paths overlap. That is checked for the
        `outcome`, or with none for them all.
        """
        overlaps = [
            x for x in case.expansion.overlaps if outcome is None or x.outcome in ("", outcome)
        ]
        roots = list(dict.fromkeys([*events, *(overlap.event for overlap in overlaps)]))
        model = case.expansion.with_top(*roots)
        each = chances_of(model, roots, case.time, self.setup, self.job) if roots else ()
        found = dict(zip(roots, each, strict=True))
        where = f"{self.model.source}: in the event tree of {case.initiator!r}"
        real = [overlap for overlap in overlaps if found[overlap.event].failed]
        for question, _, own in (overlap for overlap in real if overlap.outcome):
            raise InputError(
                f"{where}, paths that part at {question!r} lead to {own!r} and can both occur. "
                "They have split fractions or settings, so they can be neither ORed nor added. "
                "Make them exclude each other."
            )
        if real:
            warn(
                f"{where}, the paths of {some(dict.fromkeys(x.question for x in real))} overlap: "
                "more than one can occur at once, so the sequences can add up to more than 1."
            )
        sums = (
            (x.question, math.fsum(map(case.product, x.factors))) for x in case.expansion.splits
        )
        for question, total in dict(pair for pair in sums if pair[1] > 1 + 1e-9).items():
            warn(
                f"{where}, the paths of {question!r} overlap: their fractions add up to "
                f"{total:.9g}."
            )
        return found

    def heading(self, time: float | None) -> dict[str, Any]:
        """The fields of `AtOneTime`."""
        parts = self.model.components
        lives = (
            parts[name].life
            for name in (*self.model.parts, *self.model.under_trees)
            if name in parts
        )
        is_numerical = self.model.is_dynamic or any(life.is_numerical for life in lives)
        return {
            "time": time,
            "time_unit": self.model.time_unit or None,
            "engine": "pyeda" if self.setup.engine == "pyeda" else "native",
            "tolerance": TOLERANCE if is_numerical else None,
        }

    def notes(self) -> list[str]:
        notes, phase = [], (self.model.question or Question()).phase
        if names := self.model.tree_parts("substitution"):
            notes.append(
                f"The states that break a substitution ({some(sorted(names))}) count in no "
                "outcome, so the outcomes add up to less than 1."
            )
        if names := self.model.tree_parts("phase"):
            which = (
                f"This is the phase {phase!r} alone"
                if phase
                else f"The phases {some(sorted(names))} are weighted by their fractions"
            )
            notes.append(
                f"{which}. A phase lasts its fraction of the mission time, and ageing starts "
                "afresh in each."
            )
        return notes


def _added(one: float | None, frequency: float | None, probability: float) -> float | None:
    return None if one is None or frequency is None else one + frequency * probability


def every_sequence(
    evaluation: Evaluation, time: float | None
) -> tuple[dict[str, Initiator], list[EventSequence]]:
    """By initiator; and each path in the order of its tree, with its phases put together."""
    wanted = (evaluation.model.question or Question()).outcome
    # For an initiator, its outcome and its path: the probability and the frequency so far.
    sums: dict[tuple[Any, ...], tuple[float, float | None]] = defaultdict(lambda: (0.0, 0.0))
    for case in cases_of(evaluation.model, time):
        paths = [path for path in case.expansion.paths if wanted in (None, path.outcome)]
        weights = {name: case.weights(name) for name in dict.fromkeys(x.outcome for x in paths)}
        events = [
            *(path.term.event for path in paths),
            *(x for own in weights.values() for x in own),
        ]
        chances = evaluation.chances(case, events, wanted)
        found: dict[tuple[Any, ...], float] = {(): case.share}
        for name, own in weights.items():
            found[name,] = math.fsum(weight * chances[x].failed for x, weight in own.items())
        for states, name, (event, factors, _) in paths:
            found[name, states] = case.share * case.product(factors) * chances[event].failed
        for key, probability in found.items():
            before = sums[case.initiator, *key]
            sums[case.initiator, *key] = (
                before[0] + probability,
                _added(before[1], case.frequency, probability),
            )
    outcomes: dict[str, dict[str, OutcomeChance]] = defaultdict(dict)
    for key, (probability, frequency) in sorted(sums.items(), key=lambda pair: -pair[1][0]):
        if len(key) == 2:
            outcomes[key[0]][key[1]] = OutcomeChance(probability=probability, frequency=frequency)
    initiators = {
        key[0]: Initiator(
            frequency=frequency,
            total=math.fsum(one.probability for one in outcomes[key[0]].values()),
            outcomes=outcomes[key[0]],
        )
        for key, (_, frequency) in sums.items()
        if len(key) == 1
    }
    return initiators, [
        EventSequence(
            initiator=key[0],
            outcome=key[1],
            path=list(map(list, key[2])),
            probability=x,
            frequency=y,
        )
        for key, (x, y) in sums.items()
        if len(key) == 3
    ]


def sequences_of(model: Model, setup: Setup, time: float | None, size: int | None) -> Sequences:
    """What `sequences` gives: every outcome, and the `size` dominant sequences."""
    require_event_trees(model)
    evaluation = Evaluation(model, setup)
    initiators, paths = every_sequence(evaluation, time)
    totals: dict[str, float | None] = defaultdict(float)
    for initiator in initiators.values():
        for name, own in initiator.outcomes.items():
            totals[name] = _added(totals[name], own.frequency, 1.0)
    are_known = all(one.frequency is not None for one in initiators.values())
    possible = [path for path in paths if path.probability]
    possible.sort(key=lambda path: -(path.frequency or 0.0 if are_known else path.probability))
    return Sequences(
        **evaluation.heading(time),
        frequency_unit=frequency_unit(model),
        phase=(model.question or Question()).phase,
        initiators=initiators,
        outcomes={
            name: Outcome(frequency=totals[name])
            for name in sorted(totals, key=lambda x: -(totals[x] or 0))
        },
        count=len(paths),
        impossible=len(paths) - len(possible),
        complete=size is None or size >= len(possible),
        sequences=possible[:size],
        notes=evaluation.notes(),
    )
