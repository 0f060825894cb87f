"""Gets a model's diagram: from this process, from the model's store, or by compiling it."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from weaklink.api.options import EngineOptions
from weaklink.engine.backends import choose_engine, compile_logic
from weaklink.engine.kernel import Diagram, Family, minimal_sets
from weaklink.engine.limits import Job, Limits, Progress
from weaklink.engine.logic import Logic
from weaklink.engine.system import UnitChances, system_of
from weaklink.errors import InputError
from weaklink.model.design import Model

_MAX_RECENT = 8
_MAX_RECENT_NODES = 5_000_000

_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)
_recent: dict[tuple[Logic, str, str | None], Diagram] = {}
_recent_lock = threading.Lock()


@contextmanager
def reporting(progress: Progress | None) -> Iterator[None]:
    """Send a line on the state of the work to `progress`, many times a second."""
    token = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(token)


class Analyser:
    """One model, ready for measures. Do the work inside `with analyser.job:`."""

    def __init__(self, model: Model, options: EngineOptions) -> None:
        limits = Limits.parse(options.get("memory_limit"), options.get("time_limit"))
        self.model = model
        self.job = Job(model.source, limits, _progress.get())
        self.system = system_of(model)
        self.engine = choose_engine(options.get("engine", "auto"), self.system.logic)

    def chances(self, time: float | None) -> UnitChances:
        units = self.system.at(time)
        if units is None:
            pairs = zip(self.system.names, self.system.lives, strict=True)
            ageing = next(name for name, life in pairs if life.at(time) is None)
            raise InputError(
                f"{self.model.source}: {ageing!r} has a life, so a mission time is needed. "
                "Give --time T, or 'mission_time' in the model."
            )
        return units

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

        where = Path(self.model.store), logic.fingerprint(), self.engine
        diagram = load_diagram(*where)
        if diagram is None:
            diagram = compile_logic(logic, self.engine, self.job)
            save_diagram(*where, diagram)
        return diagram
