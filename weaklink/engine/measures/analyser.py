"""One model, ready for measures: its system, its job, and its solutions as they are needed."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from weaklink.engine.defaults import ELIMINATION, MARKOV
from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import SIMULATE, Job, Limits
from weaklink.engine.measures.coherence import negated_units, restoring_units
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.cache import Cache
from weaklink.engine.solvers.interface import (
    SMALLEST_EXACT,
    BoundedCutSets,
    Conditionals,
    Probabilities,
    Solved,
    WithDiagram,
)
from weaklink.engine.solvers.policy import Answer, Need
from weaklink.engine.system import System, UnitChances, require_plain_top, system_of
from weaklink.errors import InputError, warn
from weaklink.lives.base import Fixed, FromEquations, Life
from weaklink.lives.partial import UNKNOWN, PartlyKnown
from weaklink.model.design import Model
from weaklink.numerics.control import TOLERANCE

if TYPE_CHECKING:
    from weaklink.engine.maintenance import Maintained
    from weaklink.engine.measures.system_life import SystemLife
    from weaklink.engine.solvers.dynamic.system import DynamicSolver
    from weaklink.engine.tree import Tree

_FEWEST_SURVIVORS = 1e-200


class Setup(NamedTuple):
    """How the models of one operation are solved."""

    engine: str
    limits: Limits
    cache: Cache


class Analyser:
    """What every measure starts from. Do the work inside `with analyser.job:`.

    `as_a_whole` says that nothing will be asked about single components, only about the system.
    With `roots`, the system has one for each of those components and gates.
    A dynamic tree's system has a nameless unit for each module, unless it is taken `as_static`.
    """

    def __init__(
        self,
        model: Model,
        setup: Setup,
        *,
        as_a_whole: bool = False,
        as_static: bool = False,
        roots: Sequence[str | int] = (),
        job: Job | None = None,
    ) -> None:
        self.model, self.setup = model, setup
        self.job = job or Job(model.source, setup.limits)
        self._solved: list[Solved] = []  # the latest first, as it answers the most
        self.counts_repair = self.has_chains = False
        self.has_modules = model.is_dynamic and not as_static
        if not self.has_modules and (roots or model.has_plain_top):
            system = system_of(model, roots)
            self.system = policy.simplest_whole(system, setup.engine) if as_a_whole else system

    @cached_property
    def system(self) -> System:
        """That of a dynamic tree, which takes work and may be refused."""
        self._require_known(self.tree.components, self.tree.lives)
        system = self.system_for(self.tree, self.tree.top)
        self.has_chains = any(
            not name and x.is_numerical for name, x in zip(system.names, system.lives, strict=True)
        )
        return system

    @cached_property
    def tree(self) -> Tree:
        from weaklink.engine.tree import tree_of

        require_plain_top(self.model)
        return tree_of(self.model)

    def system_for(self, tree: Tree, root: int) -> System:
        """One with no dynamic gate, that fails when this node of a dynamic tree occurs."""
        with self.job:
            return self._dynamic.system(tree, root)

    @cached_property
    def _dynamic(self) -> DynamicSolver:
        def life_of(system: System) -> Life:
            from weaklink.engine.measures.system_life import SystemLife

            solved = policy.solve(
                system, Conditionals, self.job, self.setup.cache, self.setup.engine
            )
            return SystemLife(solved, system.lives, self.job)

        return policy.dynamic_solver(self.job, life_of)

    def _require_known(self, components: list[str], lives: list[Life]) -> None:
        for name, life in zip(components, lives, strict=True):
            if isinstance(life, PartlyKnown):
                raise InputError(
                    f"{self.model.source}: {name!r} has no known distribution, which a dynamic "
                    "tree needs."
                )

    def count_repair(self) -> None:
        """From now on, the system's life is the time to its first failure under repair."""
        if self.model.is_dynamic:
            raise InputError(
                f"{self.model.source}: a dynamic tree under repair has no exact answer. {SIMULATE}"
            )
        with self.job as job:
            system = policy.until_first_failure(self.maintained(to_first_failure=True), job)
        self.system, self._solved, self.counts_repair = system, [], True
        self.has_chains = any(isinstance(life, FromEquations) for life in system.lives)

    @property
    def whole_chain(self) -> FromEquations | None:
        """The system's life, if it is that of one chain."""
        lives = self.system.lives
        return lives[0] if len(lives) == 1 and isinstance(lives[0], FromEquations) else None

    def maintained(self, *, to_first_failure: bool = False) -> Maintained:
        """The system with its repairs, crews and tests."""
        from weaklink.engine.maintenance import maintained, warn_of_idle_repairs

        self.require_distributions()
        found, source = maintained(self.model, self.system), self.model.source
        warn_of_idle_repairs(self.model)
        for name, item in zip(found.names, found.items, strict=True) if to_first_failure else ():
            if not item.life.stays_failed:
                raise InputError(
                    f"{source}: it is not known how often {name!r} fails, so nor is when the "
                    "system first does. Give it a life and an 'mttr'."
                )
        if to_first_failure and not any(item.comes_back for item in found.items):
            warn(f"{source}: no component has an 'mttr', so --repair changes nothing.")
        return found

    def afresh(self) -> Analyser:
        """The same, for further work that has limits of its own."""
        other = copy(self)
        other.job = Job(self.model.source, self.setup.limits)
        return other

    def solved(self, need: type[Need], *, optional: bool = False) -> Need:
        """The system, solved for this need by whatever method `policy.solve` chooses."""
        for known in self._solved:
            if isinstance(known, need) and not (optional and known.engine == ELIMINATION):
                return known
        engine, _, cache = self.setup
        found = policy.solve(self.system, need, self.job, cache, engine, optional=optional)
        self._solved.insert(0, found)
        return found

    def adopt(self, diagram: Diagram) -> None:
        """Use a diagram of the system that other work has left."""
        self._solved.insert(0, policy.from_diagram(self.system, diagram))

    @property
    def is_solved(self) -> bool:
        return bool(self._solved)

    def ask_for_cut_sets(
        self, question: Callable[[BoundedCutSets], Answer], *, is_bounded: bool
    ) -> Answer:
        engine, _, cache = self.setup
        answer, solved = policy.ask_for_cut_sets(
            self.system, question, self.job, cache, engine, is_bounded=is_bounded
        )
        self._solved.insert(0, solved)
        return answer

    def diagram(self) -> Diagram:
        return self.solved(WithDiagram).diagram

    @property
    def engine(self) -> str:
        """The name of the solver that was last used, or else of the one that would be tried."""
        if self.has_chains:
            return MARKOV
        if self._solved:
            return self._solved[0].engine
        return policy.first_choice(self.system, Probabilities, self.setup.engine).name

    @property
    def time_unit(self) -> str | None:
        return self.model.time_unit or None

    def heading(self, time: float | None) -> dict[str, Any]:
        """The fields of `AtOneTime`, but for the tolerance."""
        return {"time": time, "time_unit": self.time_unit, "engine": self.engine}

    def first_component_where(self, holds: Callable[[Life], bool]) -> str | None:
        """The name of the first component that has a unit of whose life this holds."""
        pairs = zip(self.system.components, self.system.lives, strict=True)
        return next((name for name, life in pairs if holds(life)), None)

    def non_monotone_units(
        self, among: Container[int] | None = None, *, optional: bool = False
    ) -> list[int]:
        """The units whose failure can bring the system back. With none, the system is coherent.

        If some unit is negated, the diagram decides, so a NOT that cancels out does not count.
        """
        negated = [
            unit for unit in negated_units(self.system.logic) if among is None or unit in among
        ]
        if not negated:
            return []
        return restoring_units(
            self.solved(WithDiagram, optional=optional).diagram, negated, self.job
        )

    def known_chances(self, time: float | None) -> UnitChances | None:
        """The units' chances; None if one needs a time, or has no known distribution."""
        with self.job:
            self.job.begin("working out the lives")
            return self.system.at(time)

    def chances(self, time: float | None) -> UnitChances:
        """The units' chances. It is an error if they are not all known."""
        units = self.known_chances(time)
        if units is None:
            self.require_distributions()
            raise self.no_time()
        return units

    def no_time(self) -> InputError:
        name = self.first_component_where(lambda life: not isinstance(life, Fixed))
        return InputError(
            f"{self.model.source}: {name!r} has a life, so a mission time is needed. "
            "Give --time T, or 'mission_time' in the model."
        )

    def why_unknown(self) -> str | None:
        name = self.first_component_where(lambda life: isinstance(life, PartlyKnown))
        if name and self.model.components[name].life is UNKNOWN:
            return f"{name!r} has no probability yet"
        return name and f"only the ageing class of {name!r} is known, not its distribution"

    def require_distributions(self) -> None:
        if cause := self.why_unknown():
            raise InputError(f"{self.model.source}: {cause}. Use `weaklink bounds`.")

    @property
    def tolerance(self) -> float | None:
        """The relative error that the units' chances may have; None if it is only rounding."""
        return TOLERANCE if self.first_component_where(lambda life: life.is_numerical) else None

    @property
    def faintest(self) -> float:
        """The least reliability that has digits enough for a hazard rate."""
        return _FEWEST_SURVIVORS if self.tolerance else SMALLEST_EXACT

    def why_no_life(self, *, optional: bool = False) -> str | None:
        """Why the system can work again after it has failed, if it can."""
        if name := self.first_component_where(lambda life: not life.stays_failed):
            return f"{name!r} can be repaired, so the system has no one time of failure"
        if self.model.is_dynamic:
            return self._why_no_dynamic_life()
        names, lives = self.system.names, self.system.lives
        ageing = {unit for unit, life in enumerate(lives) if not isinstance(life, Fixed)}
        if ageing and (units := self.non_monotone_units(ageing, optional=optional)):
            return (
                f"the system is not coherent: a failure of {names[units[0]]!r} can bring it back, "
                "so it has no one time of failure"
            )
        return None

    def _why_no_dynamic_life(self) -> str | None:
        from weaklink.engine.tree import NEGATION, ODD

        tree = self.tree
        negating = (x for x in tree.under([tree.top]) if tree.nodes[x].kind in (NEGATION, ODD))
        for unit in (node for node in tree.under(negating) if node < len(tree.lives)):
            if not isinstance(tree.lives[unit], Fixed):
                return (
                    f"{tree.names[unit]!r} is beneath a NOT or XOR, so the system may have no one "
                    "time of failure"
                )
        return None

    def why_no_whole_life(self) -> str | None:
        """Why the model holds only while failures are rare, if it does."""
        for name, cause in self.model.common_causes.items():
            if cause.split == "probability" and not isinstance(cause.lives[1], Fixed):
                return (
                    f"the common cause {name!r} splits a probability, which holds only while "
                    "failures are rare: its members may then never fail. For a whole life, use "
                    f"--set {name}.split=hazard"
                )
        return None

    def over_time(self) -> SystemLife:
        """The system's chances as a function of time, whether or not it has a life."""
        from weaklink.engine.measures.system_life import SystemLife

        self.require_distributions()
        return SystemLife(self.solved(Conditionals), self.system.lives, self.job)

    def life(self, age: float | None, *, precise: bool = False) -> Life:
        """The system's life, or what is left of it at an age. It is an error if it has none."""
        from weaklink.lives.derived import Remaining

        system = self.over_time()
        if cause := self.why_no_life():
            raise InputError(
                f"{self.model.source}: {cause}. Its mean life and its remaining life have no "
                "meaning; `weaklink curve` gives the chance that it works at each time."
            )
        self.job.begin("working out the lives")
        if age is None:
            return system
        remaining = Remaining(system, age, precise)
        if remaining.start[1] < _FEWEST_SURVIVORS:
            raise InputError(
                f"{self.model.source}: the chance of surviving to age {age:g} is "
                f"{remaining.start[1]:.3g}, too small to say what comes after."
            )
        return remaining
