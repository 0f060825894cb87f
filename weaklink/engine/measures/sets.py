"""Minimal cut and path sets: counted, and listed by name in rank order."""

from __future__ import annotations

import math
from array import array
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from weaklink.engine import kernel
from weaklink.engine.defaults import TRUNCATION
from weaklink.engine.effort import LeftOut, or_left_out
from weaklink.engine.kernel import Family
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.coherence import negated_units, restoring_if_cheap
from weaklink.engine.measures.results import AtOneTime, MayBeOfAnOutcome
from weaklink.engine.measures.set_list import MinimalSet, SetList
from weaklink.engine.solvers.interface import Bound, CutSets, PrimeImplicants, Probabilities
from weaklink.engine.solvers.policy import NEEDS_DIAGRAM
from weaklink.errors import LimitError, cause_of, warn
from weaklink.plain_data import optional

ONLY_FAILURES = "These sets list only the failures; --prime also gives what must be working."


@dataclass(frozen=True, kw_only=True)
class MinimalSets(AtOneTime, MayBeOfAnOutcome):
    """A long `sets` is produced as it is read, so iterate over it rather than index it."""

    max_order: int | None
    count: int | None  # None only if the tree is too hard for a count, as `left_out` then says
    by_order: Mapping[int, int]
    complete: bool
    sets: Sequence[MinimalSet]
    static_approximation: bool = False
    cutoff: float | None = optional()
    prime: bool | None = optional()
    # With a cut-off or a greatest order: the sum over the counted sets, and the exact value.
    probability_sum: float | None = optional()
    failure_probability: float | None = optional()
    left_out: Mapping[str, str] | None = optional()

    @property
    def single_points(self) -> int | None:
        """How many of the sets have one member."""
        return None if self.count is None else self.by_order.get(1, 0)


class Selection(NamedTuple):
    """Which sets are asked for, and how many of them are to be listed."""

    size: int | None
    max_order: int | None = None
    cutoff: float | None = None
    prime: bool = False
    are_paths: bool = False

    @property
    def is_bounded(self) -> bool:
        return self.max_order is not None or bool(self.cutoff)

    @property
    def wants_sum(self) -> bool:
        """A cut-off of 0 bounds nothing, but still asks for the sum beside the exact value."""
        return (self.is_bounded or self.cutoff is not None) and not self.are_paths


def minimal_sets_of(analyser: Analyser, time: float | None, selection: Selection) -> MinimalSets:
    """What `cuts` and `paths` give: the count of the sets, and the most probable."""
    system, (size, max_order, cutoff, prime, are_paths) = analyser.system, selection
    if analyser.model.is_dynamic:
        warn(
            f"{analyser.model.source}: these are the sets of the static over-approximation of a "
            "dynamic tree. They ignore the order of failures, and take spares as ageing at "
            "their full rate."
        )
    if cutoff is not None:
        analyser.chances(time)  # an error, unless they are known
    left_out: dict[str, str] = {}
    with analyser.job as job:
        job.begin("working out the lives")
        units = system.each_at(time)
        failed, working = ([x and x[side] for x in units] for side in (0, 1))
        chances = working if are_paths else failed + working if prime else failed
        known = array("d", [chance for chance in chances if chance is not None])
        family, is_whole = _family(analyser, selection, chances, known)
        if max_order is not None:
            family = kernel.cap_order(family, min(max_order, len(system.names)), job)
        by_order = kernel.count_by_order(family, job)
        count = sum(by_order.values())
        listed = count if size is None else min(size, count)
        job.begin("listing the sets")
        names = system.names * (2 if prime else 1)
        sets = SetList(family, by_order, names, chances, listed, job, are_primes=prime)
        heading, total, exact = analyser.heading(time), None, None
        if selection.wants_sum and None not in chances:
            mantissa, power = kernel.sum_of_products(family, known, job)
            total = math.ldexp(mantissa, power) if power < 1000 else math.inf
            exact = or_left_out(
                left_out, lambda: _exact(analyser, time, selection), "failure_probability"
            )
        if not is_whole:
            left_out["count"] = NEEDS_DIAGRAM
        listing = sets.settled()
    return MinimalSets(
        **heading,
        tolerance=None if None in chances else analyser.tolerance,
        max_order=max_order,
        count=count if is_whole else None,
        by_order=by_order if is_whole else {},
        complete=listed == count and is_whole,
        sets=listing,
        static_approximation=analyser.model.is_dynamic,
        cutoff=cutoff,
        prime=prime or None,
        probability_sum=total,
        failure_probability=exact,
        left_out=left_out or None,
    )


def _family(
    analyser: Analyser, selection: Selection, chances: list[float | None], known: array[float]
) -> tuple[Family, bool]:
    """The sets down to the cut-off, and whether they are all there, or only the most probable."""
    (size, max_order, cutoff, prime, are_paths), job = selection, analyser.job
    if not (selection.is_bounded or prime or are_paths) and size is not None:
        wanted = max(size, 1)
        return analyser.ask_for_cut_sets(
            lambda x: x.most_probable(chances, wanted, job), is_bounded=False
        )
    from weaklink.engine.solvers.set_costs import order_bound, probability_bound, tighter

    above = probability_bound(known, cutoff) if cutoff else None
    if prime and not analyser.system.logic.is_monotone():
        family = analyser.solved(PrimeImplicants).family
    elif are_paths or not selection.is_bounded:
        family = analyser.solved(CutSets).minimal_sets(job, paths=are_paths)
    else:
        units = len(analyser.system.names)
        bound = (
            Bound(above.costs[:units], above.limit) if above else order_bound(units, max_order or 0)
        )
        bound = tighter(bound, max_order) if above and max_order is not None else bound
        family = analyser.ask_for_cut_sets(lambda x: x.sets_within(bound, job), is_bounded=True)
    if family.components < len(chances):  # where nothing is negated, the primes are the cut sets
        family = family.renumbered(range(family.components), len(chances))
    try:
        return kernel.cap_cost(family, *above, job) if above else family, True
    except OverflowError:
        raise job.out_of_reach(
            "a cut set above the cut-off could have over 2,000 members"
        ) from None


def _exact(analyser: Analyser, time: float | None, selection: Selection) -> float:
    """The failure probability. A greatest order alone is not worth a long wait for it."""
    if analyser.model.is_dynamic:
        raise LeftOut("`analyze` gives that of the dynamic tree")
    if selection.cutoff is None and analyser.engine == TRUNCATION:
        raise LeftOut(
            "it takes far longer than these sets; `analyze` gives it, and so does --cutoff"
        )
    try:
        with analyser.job as job:
            return analyser.solved(Probabilities).at(analyser.chances(time), job).failed
    except LimitError as error:
        analyser.job.lift_deadline()
        raise LeftOut(cause_of(error, analyser.model.source)) from None


def warn_if_not_coherent(analyser: Analyser) -> None:
    """For a list of cut sets, which then says less than it seems to."""
    if not (units := negated_units(analyser.system.logic)):
        return
    verb = "may not be"
    if analyser.engine != TRUNCATION:
        with suppress(LeftOut, LimitError), analyser.afresh().job as job:
            units, verb = (
                restoring_if_cheap(analyser.system.logic, analyser.diagram(), job),
                "is not",
            )
    if units:
        warn(
            f"{analyser.model.source}: the system {verb} coherent, as a failure of "
            f"{analyser.system.names[units[0]]!r} can bring it back. {ONLY_FAILURES}"
        )
