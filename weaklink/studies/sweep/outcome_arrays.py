"""An outcome of event trees at many points at once."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache, partial

import numpy as np

from weaklink.engine.measures.analyser import Setup
from weaklink.engine.measures.outcomes.subject import WeightedSubject
from weaklink.engine.solvers.interface import Probabilities
from weaklink.engine.system import without_certain_units
from weaklink.model.event_trees.cases import Case
from weaklink.model.event_trees.settings import Source
from weaklink.model.formula import spell_name
from weaklink.numerics.control import Array
from weaklink.studies.sweep.array_formula import Rounded
from weaklink.studies.sweep.batch import Batch, Units, UnsuitedError


def outcome_arrays(
    batch: Batch, inputs: Mapping[str, Rounded], times: Array | None, size: int, setup: Setup
) -> Units:
    """Its `totals` has the measures. Raises UnsuitedError if the paths themselves could change."""
    model = batch.model
    time = model.mission_time if times is None else float(np.abs(times).max())
    subject = WeightedSubject(model, setup, time)
    subject.analysis()  # which gives the errors and the warnings that hold at every point
    deciding = [
        model.mission_formula or "",
        *(x["fraction"] for x in model.tree_parts("phase").values()),
    ]
    if any(map(batch.moves, deciding)):
        raise UnsuitedError
    found = Units(np.empty(0), {}, np.zeros(size, bool), {})
    probability, frequency, rate = np.zeros((3, size))
    for case in subject.cases:
        expansion = case.expansion
        own = Batch(expansion.model, inputs)
        if any(x.outcome for x in expansion.overlaps) or any(
            own.moves(spell_name(x)) for x in expansion.deciding
        ):
            raise UnsuitedError
        own_times = np.array([case.time or 0.0]) if times is None else times * case.fraction
        value = cache(partial(own.value, inputs=inputs, times=own_times, found=found))
        # A fraction that is out of range anywhere in the tree makes the model invalid.
        for factor in {x for path in expansion.paths for x in path.term.factors}:
            found.doubtful[:] |= (value(factor) > 1) & (case.product([factor]) <= 1)
        chance = cache(partial(_chance, subject, case, own, inputs, own_times, found))
        share = np.zeros(size)
        for event, factors, _ in expansion.outcomes.get(subject.outcome or "", ()):
            share += case.share * math.prod(map(value, factors)) * chance(event)
        initiating = value(case.frequency_formula) if case.frequency_formula else np.zeros(1)
        probability += share
        frequency += initiating * share
        rate += case.share * initiating
    failed = frequency / np.where(rate > 0, rate, 1) if subject.initiators[1:] else probability
    found.doubtful[:] |= failed > 0.999  # its complement would lose digits
    found.totals.update(failure_probability=failed, reliability=1 - failed)
    found.totals.update({} if subject.rate is None else {"frequency": frequency})
    return found


def _chance(
    subject: WeightedSubject,
    case: Case,
    batch: Batch,
    inputs: Mapping[str, Rounded],
    times: Array,
    found: Units,
    event: Source,
) -> Array:
    analyser, size = subject.analyser(case, event).afresh(), len(found.doubtful)
    with analyser.job:
        units = batch.units(analyser.system, inputs, times, size, with_density=False)
        found.doubtful[:] |= units.doubtful
        found.faults.update(units.faults)
        failed, working = units.tables
        analyser.system = without_certain_units(
            analyser.system, failed.any(axis=1).tolist(), working.any(axis=1).tolist()
        )
        solved = analyser.solved(Probabilities)
        return np.asarray(
            solved.evaluate(failed.ravel().data, working.ravel().data, size, analyser.job)[0]
        )
