"""Gets a model's diagram: from this process, from the model's store, or by compiling it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from typing import TYPE_CHECKING

from weaklink.api.options import EngineOptions
from weaklink.engine.backends import choose_engine, compile_logic
from weaklink.engine.defaults import RECURSION
from weaklink.engine.kernel import Diagram, Family, minimal_sets
from weaklink.engine.limits import Job, Limits, Progress
from weaklink.engine.logic.connectivity import AnyLogic
from weaklink.engine.measures.coherence import non_monotone_units
from weaklink.engine.probability import SMALLEST_EXACT
from weaklink.engine.system import UnitChances, as_random_graph, system_of
from weaklink.errors import InputError, LimitError
from weaklink.lives.base import Fixed, Life
from weaklink.lives.partial import PartlyKnown
from weaklink.model.design import Model
from weaklink.numerics.control import TOLERANCE
from weaklink.storage.location import locate

if TYPE_CHECKING:
    from weaklink.engine.measures.system_life import SystemLife

_FEWEST_SURVIVORS = 1e-200
_MAX_RECENT = 128
_MAX_RECENT_NODES = 5_000_000

_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)
_recent: dict[tuple[AnyLogic, str, str | None], Diagram] = {}
_recent_lock = threading.Lock()


@contextmanager
def reporting(progress: Progress | None) -> Iterator[None]:
    """Send a line on the state of the work to `progress`, many times a second."""
    token = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(token)


def report(state: str) -> None:
    if progress := _progress.get():
        progress(state)


class Analyser:
    """One model, ready for measures. Do the work inside `with analyser.job:`.

    `as_a_whole` says that nothing will be asked about single components, only about the system.
    """

    def __init__(self, model: Model, options: EngineOptions, *, as_a_whole: bool = False) -> None:
        limits = Limits.parse(options.get("memory_limit"), options.get("time_limit"))
        self.model = model
        self.job = Job(model.source, limits, _progress.get())
        self.system = system_of(model)
        engine = options.get("engine", "auto")
        self.engine = choose_engine(engine, self.system.logic)
        self.is_engine_named = engine != "auto"
        if as_a_whole and engine == "auto" and (whole := as_random_graph(self.system)):
            self.system, self.engine = whole, RECURSION

    def afresh(self) -> Analyser:
        """The same, for further work that has limits of its own."""
        other = copy(self)
        other.job = Job(self.model.source, self.job.limits, _progress.get())
        return other

    def known_chances(self, time: float | None) -> UnitChances | None:
        with self.job:
            self.job.begin("working out the lives")
            return self.system.at(time)

    def chances(self, time: float | None) -> UnitChances:
        units = self.known_chances(time)
        if units is None:
            self.require_distributions()
            raise self.no_time()
        return units

    def no_time(self) -> InputError:
        name = self._first(lambda life: not isinstance(life, Fixed))
        return InputError(
            f"{self.model.source}: {name!r} has a life, so a mission time is needed. "
            "Give --time T, or 'mission_time' in the model."
        )

    def why_unknown(self) -> str | None:
        name = self._first(lambda life: isinstance(life, PartlyKnown))
        return name and f"only the ageing class of {name!r} is known, not its distribution"

    def require_distributions(self) -> None:
        if cause := self.why_unknown():
            raise InputError(f"{self.model.source}: {cause}. Use `weaklink bounds`.")

    @property
    def tolerance(self) -> float | None:
        """The relative error that the units' chances may have; None if it is only rounding."""
        return TOLERANCE if self._first(lambda life: life.is_numerical) else None

    @property
    def faintest(self) -> float:
        """The least reliability that has digits enough for a hazard rate."""
        return _FEWEST_SURVIVORS if self.tolerance else SMALLEST_EXACT

    def why_no_life(self) -> str | None:
        """Why the system can work again after it has failed, if it can."""
        if name := self._first(lambda life: not life.stays_failed):
            return f"{name!r} can be repaired, so the system has no one time of failure"
        names, lives, logic = self.system.names, self.system.lives, self.system.logic
        ageing = {unit for unit, life in enumerate(lives) if not isinstance(life, Fixed)}
        if ageing and (units := non_monotone_units(logic, self.diagram(), self.job, ageing)):
            return (
                f"the system is not coherent: a failure of {names[units[0]]!r} can bring it back, "
                "so it has no one time of failure"
            )
        return None

    def why_no_whole_life(self) -> str | None:
        for name, cause in self.model.common_causes.items():
            if cause.split == "probability" and not isinstance(cause.lives[1], Fixed):
                return (
                    f"the common cause {name!r} splits a probability, which holds only while "
                    "failures are rare: its members may then never fail. For a whole life, use "
                    f"--set {name}.split=hazard"
                )
        return None

    def over_time(self) -> SystemLife:
        from weaklink.engine.measures.system_life import SystemLife

        self.require_distributions()
        return SystemLife(self.diagram(), self.system.lives, self.job)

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

    def _first(self, holds: Callable[[Life], bool]) -> str | None:
        """The component of the first unit whose life is such."""
        pairs = zip(self.system.components, self.system.lives, strict=True)
        return next((name for name, life in pairs if holds(life)), None)

    def minimal_sets(self, diagram: Diagram, *, paths: bool) -> Family:
        self.job.begin(f"finding the minimal {'path' if paths else 'cut'} sets")
        return minimal_sets(diagram, paths, self.system.logic.is_monotone(), self.job)

    def diagram(self) -> Diagram:
        key = (self.system.logic, self.engine, self.model.store)
        with _recent_lock:
            diagram = _recent.pop(key, None)
        if diagram is None:
            diagram = self._fetch_or_compile()
        with _recent_lock:
            _recent[key] = diagram
            while len(_recent) > 1 and (
                len(_recent) > _MAX_RECENT or sum(map(len, _recent.values())) > _MAX_RECENT_NODES
            ):
                del _recent[next(iter(_recent))]
        return diagram

    def _fetch_or_compile(self) -> Diagram:
        logic = self.system.logic
        if self.model.store is None:
            return compile_logic(logic, self.engine, self.job)
        from weaklink.storage.diagrams import load_diagram, save_diagram

        where = locate(self.model.store), logic.fingerprint(), self.engine
        diagram = load_diagram(*where)
        if diagram is None:
            diagram = compile_logic(logic, self.engine, self.job)
            save_diagram(*where, diagram)
        return diagram


class Attempts:
    """For work on many models: a logic that has reached a limit is not tried again."""

    def __init__(self) -> None:
        self._too_hard: dict[AnyLogic, str] = {}

    @contextmanager
    def on(self, analyser: Analyser) -> Iterator[Job]:
        """The analyser's job, for work whose cost depends on the logic alone."""
        logic, source = analyser.system.logic, analyser.model.source
        if logic in self._too_hard:
            raise LimitError(source + self._too_hard[logic])
        try:
            with analyser.job as job:
                yield job
        except LimitError as error:
            self._too_hard[logic] = str(error).removeprefix(source)
            raise
