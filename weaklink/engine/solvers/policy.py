"""The one place that chooses a solver, and that turns to another when the first proves too slow.

Limits count steps, not seconds, so that every machine makes the same choice.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, TypeVar, cast

from weaklink.engine.defaults import ELIMINATION, ENGINES, RECURSION, TRUNCATION
from weaklink.engine.effort import LeftOut, within
from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import Job, OutOfReach
from weaklink.engine.logic import Logic
from weaklink.engine.logic.connectivity import Connectivity
from weaklink.engine.solvers.cache import Cache, Failure
from weaklink.engine.solvers.diagram.solved import SolvedDiagram
from weaklink.engine.solvers.interface import (
    BoundedCutSets,
    Conditionals,
    CutSets,
    EachRoot,
    Floats,
    PrimeImplicants,
    Solved,
    Solver,
    WithDiagram,
)
from weaklink.engine.system import System, UnitChances, as_random_graph, as_undirected
from weaklink.errors import InputError
from weaklink.lives.base import LifePoint

if TYPE_CHECKING:
    from collections.abc import Iterator

    from weaklink.engine.maintenance import Maintained
    from weaklink.engine.solvers.bracket.ranges import Range
    from weaklink.engine.solvers.dynamic.system import DynamicSolver as DynamicSolver
    from weaklink.engine.solvers.markov.chain import UnitChain
    from weaklink.engine.solvers.markov.clusters import Cluster
    from weaklink.engine.solvers.simulation.histories import Outcomes
    from weaklink.lives.base import Life

Need = TypeVar("Need", bound=Solved)
Answer = TypeVar("Answer")

NEEDS_DIAGRAM = "it needs the system's diagram, which is beyond the limits"

_STEPS_BEFORE_FALLBACK = 50_000_000
_STEPS_BEFORE_TRUNCATION = 3_000_000
_BYTES_PER_STEP = 4  # of the memory limit: more memory buys a fallback more steps too
_BOTH_WAYS = 3  # what a pass up and a pass down cost, over the first alone
_MAX_PYEDA_COMPONENTS, _MAX_PYEDA_LINKS, _MAX_PYEDA_WORK = 16, 50, 3_000_000


def _has_gates(system: System) -> bool:
    return isinstance(system.logic, Logic)


def _is_network(system: System) -> bool:
    return isinstance(system.logic, Connectivity)


def _has_sums(system: System) -> bool:
    return not (_has_gates(system) or _is_network(system))


def _is_small(system: System) -> bool:
    """Whether pyeda is quick. It keeps no cache, so an operation can take a step for each state."""
    logic = system.logic
    if logic.variables > _MAX_PYEDA_COMPONENTS:
        return False
    if isinstance(logic, Connectivity) and len(logic.links) > _MAX_PYEDA_LINKS:
        return False
    operations = sum(len(gate.inputs) * (gate.threshold or 1) for gate in logic.as_logic().gates)
    return operations << logic.variables <= _MAX_PYEDA_WORK


# The first that suits the system and answers the need is tried first.
_SOLVERS = (
    Solver(RECURSION, WithDiagram, lambda s: s.is_random_graph, "diagram.native:solve_gates"),
    Solver("pyeda", WithDiagram, _is_small, "diagram.pyeda_backend:solve_with_pyeda"),
    Solver("native", WithDiagram, _has_gates, "diagram.native:solve_gates"),
    Solver("native", WithDiagram, _is_network, "network.search:solve_network"),
    Solver("native", WithDiagram, _has_sums, "diagram.weighted:solve_weighted"),
    Solver("native", EachRoot, _has_sums, "diagram.weighted:solve_weighted_roots"),
    Solver("native", EachRoot, _has_gates, "diagram.native:solve_roots"),
    Solver("pyeda", EachRoot, _is_small, "diagram.pyeda_backend:solve_roots_with_pyeda"),
    Solver("native", PrimeImplicants, lambda _: True, "diagram.native:solve_primes"),
)
# These are tried in turn if it takes too many steps or too much memory. A diagram goes before
# them because it is kept, and every other measure can use it.
_FALLBACKS = (Solver(ELIMINATION, Conditionals, _has_gates, "elimination.solver:Elimination"),)
_TRUNCATION = Solver(TRUNCATION, BoundedCutSets, _has_gates, "cutoff.truncation:TruncatedSets")


def check_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise InputError(f"the engine is {engine!r}; it must be one of {', '.join(ENGINES)}.")


def simplest_whole(system: System, engine: str) -> System:
    """The system that is cheapest to solve, if nothing is to be asked about single units."""
    if engine != "auto":
        return system
    undirected = as_undirected(system)
    if undirected and not _is_small(system):
        return undirected
    return as_random_graph(system) or system


def first_choice(system: System, need: type[Solved], engine: str) -> Solver:
    """The solver to try first. An engine that the user has named is used even if it is slow."""
    able = [solver for solver in _SOLVERS if issubclass(solver.answers, need)]
    able = [solver for solver in able if engine in ("auto", solver.name)] or able
    return next((solver for solver in able if solver.suits(system)), able[-1])


def solve(
    system: System,
    need: type[Need],
    job: Job,
    cache: Cache,
    engine: str = "auto",
    *,
    optional: bool = False,
) -> Need:
    """The system, solved so that it answers the need. Raises OutOfReach at a limit.

    If it is `optional`, the result can do without it: the work is then bounded, and ends in
    LeftOut. A named engine is never replaced.
    """
    first = first_choice(system, need, engine)
    others = [s for s in _FALLBACKS if issubclass(s.answers, need) and s.suits(system)]
    attempts: list[tuple[Solver, int | None]] = [(first, job.limit if optional else None)]
    if others and engine == "auto":
        steps = max(_STEPS_BEFORE_FALLBACK, job.limit // _BYTES_PER_STEP)
        attempts[:0] = [(first, _STEPS_BEFORE_FALLBACK), *((other, steps) for other in others)]
    if optional:  # a fallback's answer is never cheap
        attempts = [attempt for attempt in attempts if attempt[0] is first]
    fallback = _Attempts(system, attempts, cache)
    solved = fallback.ask(lambda solved: solved, job)
    # A fallback does its work at each point, and so can still run out of room there.
    return cast(Need, solved if solved.engine == first.name else fallback)


def ask_for_cut_sets(
    system: System,
    question: Callable[[BoundedCutSets], Answer],
    job: Job,
    cache: Cache,
    engine: str,
    *,
    is_bounded: bool,
) -> tuple[Answer, Solved]:
    """The answer, and what gave it. Unless it `is_bounded`, only a diagram can give it in full.

    Truncation is quick where no failure is negated. Where one is, it keeps every negation until the
    end, which a diagram need not.
    """
    first = first_choice(system, CutSets, engine)
    attempts: list[tuple[Solver, int | None]] = [(first, None)]
    if engine == "auto" and _TRUNCATION.suits(system):
        steps = max(_STEPS_BEFORE_FALLBACK, job.limit // _BYTES_PER_STEP)
        patience = max(_STEPS_BEFORE_FALLBACK, 0 if is_bounded else steps // 2)
        attempts[:0] = [(first, patience), (_TRUNCATION, steps)]
        if is_bounded and system.logic.is_monotone():  # each gets a short try before those
            attempts[:0] = [
                (first, _STEPS_BEFORE_TRUNCATION),
                (_TRUNCATION, _STEPS_BEFORE_FALLBACK),
            ]
    return _Attempts(system, attempts, cache).ask(
        lambda solved: (question(cast(Any, solved)), solved), job
    )


def from_diagram(system: System, diagram: Diagram) -> WithDiagram:
    solved = SolvedDiagram(diagram, system.logic)
    solved.engine = "native"
    return solved


def bracket(system: System, time: float | None, job: Job) -> Range:
    """Where nothing exact is in reach: the narrowest range of Q that the limits allow."""
    from weaklink.engine.solvers.bracket.narrowing import best_range

    return best_range(system.logic, system.lives, time, job)


def until_first_failure(maintained: Maintained, job: Job) -> System:
    """A system with no repair, whose life is the time to this one's first failure."""
    from weaklink.engine.solvers.markov import first_failure

    return first_failure.until_first_failure(maintained, job)


def dynamic_solver(job: Job, life_of: Callable[[System], Life]) -> DynamicSolver:
    """For turning dynamic trees into systems. `life_of` gives the life of such a system."""
    from weaklink.engine.solvers.dynamic.system import DynamicSolver

    return DynamicSolver(job, life_of)


def whole_chain(maintained: Maintained, job: Job) -> UnitChain:
    """The one chain that ends at the system's first failure."""
    from weaklink.engine.logic.parts import part_of
    from weaklink.engine.solvers.markov.chain import UnitChain

    logic, units = maintained.system.logic.as_logic(job.beat), range(len(maintained.items))
    return UnitChain(maintained, units, part_of(logic, logic.roots, units), job, absorbing=True)


def independent_clusters(maintained: Maintained, job: Job) -> tuple[Logic, list[Cluster]]:
    """The chain of each set of units that depend on each other, and the logic around them."""
    from weaklink.engine.solvers.markov.clusters import clusters_of

    return clusters_of(maintained, job)


def simulate(
    maintained: Maintained,
    numbers: range,
    seed: int,
    period: tuple[float, float],
    job: Job,
    *,
    until_failure: bool = False,
) -> Iterator[Outcomes]:
    """Batches of random histories. Only a user's request leads here: it is never a fall-back."""
    from weaklink.engine.solvers.simulation.histories import histories

    return histories(maintained, numbers, seed, period, job, until_failure=until_failure)


class _Attempts(Conditionals):
    """Puts each question to the first solver that does not give up on it within its steps."""

    def __init__(
        self, system: System, attempts: list[tuple[Solver, int | None]], cache: Cache
    ) -> None:
        self._system, self._attempts, self._cache = system, attempts, cache

    def evaluate(
        self, failed: Floats, working: Floats, points: int, job: Job
    ) -> tuple[array[float], array[float]]:
        return self.ask(lambda solved: solved.evaluate(failed, working, points, job), job, points)

    def at(self, units: UnitChances, job: Job, *, with_density: bool = False) -> LifePoint:
        return self.ask(lambda solved: solved.at(units, job, with_density=with_density), job)

    def gradient(self, failed: Floats, working: Floats, points: int, job: Job) -> array[float]:
        return self.ask(
            lambda x: x.gradient(failed, working, points, job), job, _BOTH_WAYS * points
        )

    def conditionals(self, units: UnitChances, job: Job) -> tuple[array[float], array[float]]:
        return self.ask(lambda solved: solved.conditionals(units, job), job, _BOTH_WAYS)

    def slope(
        self, failed: Floats, working: Floats, density: Floats, points: int, job: Job
    ) -> tuple[array[float], array[float]]:
        return self.ask(lambda x: x.slope(failed, working, density, points, job), job, points)

    def ask(self, question: Callable[[Conditionals], Answer], job: Job, points: int = 1) -> Answer:
        failures = self._cache.failures
        for solver, steps in self._attempts:
            key, is_last = (self._system.logic, solver.name), steps is None
            failure = failures.get(key) if failures else None
            if failure is None or failure.steps < (steps or math.inf):
                try:
                    with within(steps * points, "", job) if steps else nullcontext(), job:
                        return question(cast(Conditionals, self._solved(solver, job)))
                except LeftOut:
                    failure = Failure(steps or math.inf)
                except OutOfReach as error:  # whose traceback would hold on to the work's memory
                    message = str(error).removeprefix(job.subject)
                    failure = Failure(math.inf, message, error.cause, error.is_memory_limit)
                failures[key] = failure
            if failure.message and (is_last or not failure.is_memory_limit):
                limit = OutOfReach(job.subject + failure.message)
                limit.cause = failure.cause
                raise limit
        raise LeftOut(NEEDS_DIAGRAM)

    def _solved(self, solver: Solver, job: Job) -> Solved:
        if (solved := self._cache.find(self._system, solver)) is None:
            solved = solver.prepare(self._system, job)
            self._cache.keep(self._system, solver, solved)
            self._cache.failures.pop((self._system.logic, solver.name), None)
        self.engine = solved.engine = solver.name
        self.point_cost = getattr(solved, "point_cost", 1)
        self.subtracts = getattr(solved, "subtracts", False)
        return solved
