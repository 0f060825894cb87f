"""Gives the kernel a tree with its negations at the leaves, and a limit for each gate."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from weaklink.engine import kernel
from weaklink.engine.effort import LeftOut
from weaklink.engine.kernel import Family
from weaklink.engine.limits import Job
from weaklink.engine.logic import TRUE, XOR, Logic
from weaklink.engine.logic.modules import as_one_module
from weaklink.engine.logic.untangle import untangle
from weaklink.engine.solvers.diagram.ordering import order_for_sets
from weaklink.engine.solvers.interface import Bound, BoundedCutSets
from weaklink.engine.solvers.set_costs import order_bound, probability_bound
from weaklink.engine.system import System

# Costs are rounded down to so many steps while the sets are built, and checked exactly afterwards.
# Gates then meet few distinct limits, so more of their work is found in the cache.
_STEPS = 1024
_MAX_SUPPORT_BITS = 400_000_000
_MAX_UNTANGLED = 10_000  # gates: it halves the steps, but takes a second for so many
_MAX_COMPARED = 64  # inputs of one gate


class _Vote(NamedTuple):
    needed: int
    inputs: list[int]


class TruncatedSets(BoundedCutSets):
    def __init__(self, system: System, job: Job) -> None:
        job.begin("simplifying")
        logic = system.logic.as_logic()
        logic = untangle(logic, job.beat, rounds=1 if len(logic.gates) <= _MAX_UNTANGLED else 0)
        self._components = logic.variables
        if logic.gates:
            whole = as_one_module(logic)
            self._order = [whole.leaves[leaf] - 1 for leaf in order_for_sets(whole, job)]
        else:
            self._order = [max(logic.root >> 1, 1) - 1]
        self._gates = _votes(logic, self._order)
        self._constant = logic.root if logic.root <= TRUE else None

    def sets_within(self, bound: Bound, job: Job) -> Family:
        return self._build(bound, job)[0]

    def most_probable(
        self, chances: Sequence[float | None], size: int, job: Job
    ) -> tuple[Family, bool]:
        known = [chance for chance in chances if chance is not None]
        bound = (
            probability_bound(known, 0.0)
            if len(known) == len(chances)
            else order_bound(len(chances), len(chances))
        )
        costs = sorted(cost for cost in bound.costs if 0 < cost <= bound.limit) or [bound.limit]
        step, limit = max(costs[len(costs) // 2] // 2, bound.limit // 2000), 0
        while limit < bound.limit:
            limit = min(limit + step, bound.limit)
            family, is_whole = self._build(bound._replace(limit=limit), job)
            family = family if is_whole else kernel.cap_cost(family, bound.costs, limit, job)
            if is_whole or sum(kernel.count_by_order(family, job).values()) >= size:
                break
        return family, is_whole

    def _build(self, bound: Bound, job: Job) -> tuple[Family, bool]:
        """The sets within the bound and a few beyond it, and whether there are no others."""
        job.begin("building the cut sets")
        if self._constant is not None:
            variable, low, high = (array("i", [0]) for _ in range(3))
            return Family(self._components, variable, low, high, self._constant), True
        unit = max(1, bound.limit // _STEPS)
        most = bound.limit // unit
        costs = [cost for x in self._order for cost in (min(bound.costs[x] // unit, most + 1), 0)]
        gates = [
            (*gate, own) for gate, own in zip(self._gates, self._limits(costs, most), strict=True)
        ]
        try:
            return kernel.bounded_cut_sets(
                gates, self._order, array("q", costs), self._components, job
            )
        except OverflowError:
            raise LeftOut("its cut sets have thousands of members") from None

    def _limits(self, costs: list[int], most: int) -> list[int]:
        """What a gate's sets may cost: the less, the more the rest of any cut set must cost.

        Only inputs that share no component are known to add their costs.
        """
        leaves, gates = len(costs), self._gates
        if leaves * len(gates) > _MAX_SUPPORT_BITS:
            return [most] * len(gates)
        least, support = list(costs), [1 << (signal >> 1) for signal in range(leaves)]

        def together(signals: Iterable[int], taken: int) -> int:
            total = 0
            for signal in signals:
                if not support[signal] & taken:
                    total, taken = total + least[signal], taken | support[signal]
            return total

        for needed, inputs in gates:
            inputs.sort(key=least.__getitem__, reverse=True)
            least.append(together(inputs, 0) if needed == len(inputs) else least[inputs[-needed]])
            support.append(reduce(or_, map(support.__getitem__, inputs)))
        limits = [-1] * (len(least) - 1) + [most]
        for number in range(len(least) - 1, leaves - 1, -1):
            needed, inputs = gates[number - leaves]
            for signal in (signal for signal in inputs if signal >= leaves):
                rest = (
                    together(inputs, support[signal])
                    if needed == len(inputs) <= _MAX_COMPARED
                    else 0
                )
                limits[signal] = max(limits[signal], limits[number] - rest)
        return limits[leaves:]


def _votes(logic: Logic, order: list[int]) -> list[_Vote]:
    """The logic as votes with no negation, numbered for the kernel. The last is the root."""
    wanted = logic.reached_literals()
    moved = {
        2 * unit + 2 + sign: 2 * place + sign for place, unit in enumerate(order) for sign in (0, 1)
    }
    votes: list[_Vote] = []

    def add(needed: int, inputs: list[int]) -> int:
        votes.append(_Vote(needed, inputs))
        return 2 * len(order) + len(votes) - 1

    for signal, (operator, threshold, inputs) in logic.numbered():
        if operator == XOR:
            odd, even = moved[inputs[0]], moved[inputs[0] ^ 1]
            for literal in inputs[1:]:
                on, off = moved[literal], moved[literal ^ 1]
                odd, even = (
                    add(1, [add(2, [x, off]), add(2, [y, on])])
                    for x, y in ((odd, even), (even, odd))
                )
            moved[2 * signal], moved[2 * signal + 1] = odd, even
            continue
        needed = threshold or len(inputs)
        for sign in (sign for sign in (0, 1) if 2 * signal + sign in wanted):
            own = len(inputs) - needed + 1 if sign else needed
            moved[2 * signal + sign] = add(own, [moved[literal ^ sign] for literal in inputs])
    add(1, [moved.get(logic.root, 0)])
    return votes
