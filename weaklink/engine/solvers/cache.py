"""What earlier work has found out about a logic: its solution, or that a solver gave up on it."""

from __future__ import annotations

import sys
import threading
from array import array
from contextlib import suppress
from typing import NamedTuple, Protocol

from weaklink.engine.kernel import Diagram
from weaklink.engine.logic.connectivity import AnyLogic
from weaklink.engine.solvers.diagram.solved import SolvedDiagram
from weaklink.engine.solvers.interface import Solved, Solver, WithDiagram
from weaklink.engine.system import System

# Raise this when the layout, or the meaning of a logic's fingerprint, changes. The data is
# little-endian 32-bit integers: components, root, then the variable, low and high arrays.
FORMAT_VERSION = 1

_MAX_STORED_NODES = 80_000_000  # SQLite holds up to 1e9 bytes in a row
_MAX_RECENT, _MAX_RECENT_NODES = 128, 5_000_000
_MAX_OTHERS = 8

_recent: dict[tuple[AnyLogic, str, str | None], Diagram] = {}
_lock = threading.Lock()


class DiagramStore(Protocol):
    """Keeps bytes in the store at an address, by a logic's fingerprint, a solver and a format."""

    def load(self, address: str, key: tuple[str, str, int]) -> bytes | None: ...
    def save(self, address: str, key: tuple[str, str, int], data: bytes) -> None: ...


class Failure(NamedTuple):
    """The most steps with which a solver has failed, and the limit that it reached, if any."""

    steps: float
    message: str = ""  # of the error, after its subject
    cause: str = ""
    is_memory_limit: bool = False


class Cache:
    """For one operation, under one set of limits, however many models it works on.

    With a `store`, diagrams outlast it: the last few stay in this process, and that of a stored
    revision stays in its store.
    """

    def __init__(self, store: DiagramStore | None = None) -> None:
        self._store = store
        self._others: dict[tuple[AnyLogic, str], Solved] = {}
        self.failures: dict[tuple[AnyLogic, str], Failure] = {}

    def find(self, system: System, solver: Solver) -> Solved | None:
        if not (self._store and issubclass(solver.answers, WithDiagram)):
            return self._others.get((system.logic, solver.function))
        with _lock:
            diagram = _recent.pop((system.logic, solver.name, system.store), None)
        if diagram is None and system.store:
            diagram = _from_bytes(self._store.load(system.store, _key(system, solver)))
        if diagram is None:
            return None
        _remember(system, solver, diagram)
        return SolvedDiagram(diagram, system.logic)

    def keep(self, system: System, solver: Solver, solved: Solved) -> None:
        if self._store and isinstance(solved, WithDiagram):
            _remember(system, solver, solved.diagram)
            if system.store and len(solved.diagram) <= _MAX_STORED_NODES:
                self._store.save(system.store, _key(system, solver), _to_bytes(solved.diagram))
            return
        with _lock:
            self._others[system.logic, solver.function] = solved
            if len(self._others) > _MAX_OTHERS:
                del self._others[next(iter(self._others))]


def _remember(system: System, solver: Solver, diagram: Diagram) -> None:
    with _lock:
        _recent[system.logic, solver.name, system.store] = diagram
        while len(_recent) > 1 and (
            len(_recent) > _MAX_RECENT or sum(map(len, _recent.values())) > _MAX_RECENT_NODES
        ):
            del _recent[next(iter(_recent))]


def _key(system: System, solver: Solver) -> tuple[str, str, int]:
    return system.logic.fingerprint(), solver.name, FORMAT_VERSION


def _to_bytes(diagram: Diagram) -> bytes:
    words = array("i", [diagram.components, diagram.root])
    for column in (diagram.variable, diagram.low, diagram.high):
        words.extend(column)
    return _little_endian(words).tobytes()


def _from_bytes(data: bytes | None) -> Diagram | None:
    """None if there is no data, or it is not a diagram."""
    if data is not None:
        with suppress(ValueError):
            (components, root), rest = _words(data[:8]), memoryview(data)[8:]
            size = len(rest) // 3
            variable, low, high = (_words(rest[i * size : (i + 1) * size]) for i in range(3))
            return Diagram(components, variable, low, high, root)
    return None


def _words(data: bytes | memoryview) -> array[int]:
    words = array("i")
    words.frombytes(data)
    return _little_endian(words)


def _little_endian(words: array[int]) -> array[int]:
    if sys.byteorder == "big":
        words.byteswap()
    return words
