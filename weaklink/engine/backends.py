"""Chooses and runs a BDD back end. Both give the same kind of diagram."""

from __future__ import annotations

from weaklink.engine.defaults import ENGINES
from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import Job
from weaklink.engine.logic import AT_LEAST, Logic
from weaklink.engine.logic.connectivity import AnyLogic, Connectivity
from weaklink.errors import InputError

_MAX_PYEDA_COMPONENTS = 16
_MAX_PYEDA_LINKS = 50
_MAX_PYEDA_WORK = 3_000_000


def check_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise InputError(f"the engine is {engine!r}; it must be one of {', '.join(ENGINES)}.")


def choose_engine(engine: str, logic: AnyLogic) -> str:
    """The back end to use. One that the user has named is never replaced."""
    check_engine(engine)
    if engine != "auto":
        return engine
    if logic.variables > _MAX_PYEDA_COMPONENTS:
        return "native"
    if isinstance(logic, Connectivity) and len(logic.links) > _MAX_PYEDA_LINKS:
        return "native"
    # pyeda keeps no cache of operations, so each one can take a step for every state.
    operations = sum(
        len(gate.inputs) * (gate.threshold if gate.operator == AT_LEAST else 1)
        for gate in logic.as_logic().gates
    )
    return "pyeda" if operations << logic.variables <= _MAX_PYEDA_WORK else "native"


def compile_logic(logic: AnyLogic, engine: str, job: Job) -> Diagram:
    if engine == "pyeda":
        from weaklink.engine.solvers.diagram.pyeda_backend import compile_pyeda

        return compile_pyeda(logic, job)
    if not isinstance(logic, Logic):
        from weaklink.engine.solvers.network.search import compile_network

        return compile_network(logic, job)
    from weaklink.engine.solvers.diagram.native import compile_native

    return compile_native(logic, job)
