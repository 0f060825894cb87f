"""The order in which to join the tables of a module's gates: a tree decomposition, annealed.

A join takes up to 2^w steps if its two tables have w signals between them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from heapq import heapify, heappop, heappush
from itertools import count
from random import Random
from typing import NamedTuple

from weaklink.engine.effort import LeftOut
from weaklink.engine.kernel import Annealer, Budget, side_by_side
from weaklink.engine.limits import Job, cores
from weaklink.engine.logic import AT_LEAST, Logic, Operation

_MAX_SCOPE = 63  # the kernel's
_COST_PER_BYTE = 1024  # tables are sparse, and so may need far less than their cost suggests
_MAX_GAIN = 1024  # the most that annealing can be hoped to save
_WORTH_TWO_MORE = (2**30, 2**35)  # costs above which a further two attempts are made
_MAX_SWEEPS = 400  # at each coldness
_MAX_TRIALS = 2_000_000  # likewise
_COST_PER_TRIAL = 10_000
_COLDNESS = range(2, 13)
_TOO_WIDE = "its gates are too closely knit"

_Pair = tuple[int, int]
_Scope = tuple[int, ...]


class Plan(NamedTuple):
    """The gates' tables are numbered first, and then the joins; the last has only the top."""

    gates: list[tuple[int, Operation]]  # each with its signal; none has many inputs
    pairs: list[_Pair]  # the two parts of each join, which come before it
    scopes: list[_Scope]  # the signals that each table and join shares with the rest

    @property
    def cost(self) -> int:
        return _cost(self.scopes, self.pairs)


class _Start(NamedTuple):
    """A first tree. It is over single inputs, and so shows how best to pair off a gate's own."""

    pieces: list[tuple[int, Operation]]
    pairs: list[_Pair]
    cost: int


def plan_joins(logic: Logic, seed: int, job: Job) -> Plan:
    """Raises LeftOut if no order is found that is worth trying. Votes must have few inputs.

    Now and then annealing settles on a tree that is several times too dear, so for a dear one it
    is done more than once, two at a time.
    """
    seeds, affordable = count((1 + 2 * len(_WORTH_TWO_MORE)) * seed), _COST_PER_BYTE * job.limit
    start = _first_tree(logic, own_seed := next(seeds), job)
    if start.cost > affordable * _MAX_GAIN:
        raise LeftOut(_TOO_WIDE)
    plans = [_annealed(start, own_seed, job)] if start.cost <= _WORTH_TWO_MORE[0] else []

    def attempt(seed: int, budget: Budget) -> Plan | None:
        with suppress(LeftOut):
            return _annealed(_first_tree(logic, seed, budget), seed, budget)
        return None

    for worth in _WORTH_TWO_MORE:
        if all(worth < plan.cost for plan in plans):
            branch = job.branch()
            tries = (partial(attempt, next(seeds), budget) for budget in (job, branch))
            plans += filter(None, side_by_side(next(tries), next(tries), cores() > 1, branch))
            job.spend(branch.steps)
        if not plans:
            raise LeftOut(_TOO_WIDE)
    best = min(plans, key=lambda plan: plan.cost)
    _require(best.scopes, best.pairs, affordable)
    return best


def _first_tree(logic: Logic, seed: int, budget: Budget) -> _Start:
    pieces = []
    for signal, gate in logic.numbered():
        groups = [gate.inputs] if gate.operator == AT_LEAST else zip(gate.inputs)
        pieces += [(signal, gate._replace(inputs=inputs)) for inputs in groups]
    scopes = [scope_of(*piece) for piece in pieces]
    pairs = _least_fill(scopes, seed, budget)
    return _Start(pieces, pairs, _cost(_shared_scopes(scopes, pairs, pieces[-1][0]), pairs))


def _annealed(start: _Start, seed: int, budget: Budget) -> Plan:
    top, scopes = start.pieces[-1][0], [scope_of(*piece) for piece in start.pieces]
    pairs = _anneal(scopes, start.pairs, top, seed, budget)
    _require(_shared_scopes(scopes, pairs, top), pairs, _COST_PER_BYTE * budget.limit)
    gates, pairs = _pair_off(start.pieces, pairs, top)
    scopes = [scope_of(*gate) for gate in gates]
    pairs = _anneal(scopes, pairs, top, seed, budget)
    return Plan(gates, pairs, _shared_scopes(scopes, pairs, top))


def scope_of(signal: int, gate: Operation) -> _Scope:
    """The distinct signals of a gate's table, its own last."""
    return (*dict.fromkeys([literal >> 1 for literal in gate.inputs]), signal)


class _Joins:
    """A tree in the making."""

    def __init__(self, tables: int) -> None:
        self.tables = tables
        self.pairs: list[_Pair] = []

    def join(self, parts: Sequence[int]) -> int:
        whole = parts[0]
        for part in parts[1:]:
            self.pairs.append((whole, part))
            whole = self.tables + len(self.pairs) - 1
        return whole


def _least_fill(scopes: list[_Scope], seed: int, budget: Budget) -> list[_Pair]:
    """Join the tables of one signal after another."""
    near: dict[int, set[int]] = defaultdict(set)
    for scope in scopes:
        for signal in scope:
            near[signal].update(other for other in scope if other != signal)
    rank = {signal: place for place, signal in enumerate(_eliminations(near, seed, budget))}
    buckets: list[list[int]] = [[] for _ in rank]
    for table, scope in enumerate(scopes):
        buckets[min(map(rank.__getitem__, scope))].append(table)
    joins = _Joins(len(scopes))
    for signal, place in rank.items():
        whole = joins.join(buckets[place])
        if near[signal]:
            buckets[min(map(rank.__getitem__, near[signal]))].append(whole)
    return joins.pairs


def _eliminations(near: dict[int, set[int]], seed: int, budget: Budget) -> Iterator[int]:
    """Each time, the signal whose neighbours lack the fewest links. It keeps those neighbours."""

    def missing(signal: int) -> int:
        around = near[signal]
        if len(around) > _MAX_SCOPE:
            return _MAX_SCOPE**2
        return len(around) * (len(around) - 1) - sum([len(near[s] & around) for s in around])

    chance = Random(seed)
    ties = {signal: chance.random() for signal in near}
    scores = {signal: missing(signal) for signal in near}
    queue = [(score, ties[signal], signal) for signal, score in scores.items()]
    heapify(queue)
    while queue:
        score, _, signal = heappop(queue)
        if scores.get(signal) != score:
            continue
        budget.beat()
        del scores[signal]
        around = near[signal]
        if len(around) > _MAX_SCOPE:
            raise LeftOut(_TOO_WIDE)
        for other in around:
            near[other] |= around
            near[other] -= {signal, other}
        for other in around:
            scores[other] = missing(other)
            heappush(queue, (scores[other], ties[other], other))
        yield signal


def _shared_scopes(scopes: list[_Scope], pairs: list[_Pair], top: int) -> list[_Scope]:
    uses = Counter([top, *(signal for scope in scopes for signal in scope)])
    inside = [{signal: 1 for signal in scope if uses[signal] > 1} for scope in scopes]
    for first, second in pairs:
        both = dict(inside[first])
        for signal, times in inside[second].items():
            both[signal] = both.get(signal, 0) + times
        inside.append({signal: times for signal, times in both.items() if times < uses[signal]})
        if len(inside[-1]) > _MAX_SCOPE:
            raise LeftOut(_TOO_WIDE)
    return [tuple(signals) for signals in inside]


def _cost(shared: list[_Scope], pairs: list[_Pair]) -> int:
    return sum([1 << len({*shared[first], *shared[second]}) for first, second in pairs])


def _require(shared: list[_Scope], pairs: list[_Pair], affordable: int) -> None:
    if _cost(shared, pairs) > affordable:
        raise LeftOut(_TOO_WIDE)


def _anneal(
    scopes: list[_Scope], pairs: list[_Pair], top: int, seed: int, budget: Budget
) -> list[_Pair]:
    shared = _shared_scopes(scopes, pairs, top)
    trials = min(_cost(shared, pairs) // _COST_PER_TRIAL, _MAX_TRIALS)
    annealer = Annealer(pairs, shared, 1 + max(map(max, scopes)), seed, budget)
    for coldness in _COLDNESS:
        annealer.run(min(1 + trials // len(scopes), _MAX_SWEEPS), coldness)
    return _parts_first(annealer.pairs())


def _parts_first(pairs: list[_Pair]) -> list[_Pair]:
    """Renumber the joins depth first, so that few tables wait at any one time."""
    joins = _Joins(len(pairs) + 1)
    pending, done = [2 * len(pairs)], list[int]()
    while pending:
        part = pending.pop()
        if part < 0:
            done.append(joins.join([done.pop(), done.pop()]))
        elif part < joins.tables:
            done.append(part)
        else:
            pending += (-1, *pairs[part - joins.tables])
    return joins.pairs


def _pair_off(
    pieces: list[tuple[int, Operation]], pairs: list[_Pair], top: int
) -> tuple[list[tuple[int, Operation]], list[_Pair]]:
    """Make a gate of two inputs wherever the tree brings two pieces of one gate together."""
    apart = Counter(signal for signal, _ in pieces)
    kinds = dict(pieces)
    gates = [(signal, gate) for signal, gate in pieces if apart[signal] == 1]
    joins = _Joins(len(gates) + len(pieces) - len(apart))
    numbers, fresh = count(), count(top + 1)
    tables = [[next(numbers)] if apart[signal] == 1 else [] for signal, _ in pieces]
    literals = [{signal: gate.inputs[0]} if apart[signal] > 1 else {} for signal, gate in pieces]
    for first, second in pairs:
        parts, so_far = tables[first] + tables[second], literals[first] | literals[second]
        for signal in sorted(literals[first].keys() & literals[second].keys()):
            apart[signal] -= 1
            output = signal if apart[signal] == 1 else next(fresh)
            inputs = literals[first][signal], literals[second][signal]
            gates.append((output, kinds[signal]._replace(inputs=inputs)))
            parts.insert(1, next(numbers))
            so_far[signal] = 2 * output
            if output == signal:
                del so_far[signal]
        tables.append([joins.join(parts)] if parts else [])
        literals.append(so_far)
    return gates, joins.pairs
