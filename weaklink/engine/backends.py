"""Chooses and runs a BDD back end. Both give the same kind of diagram."""

from __future__ import annotations

from weaklink.engine.defaults import ENGINES
from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import Job
from weaklink.engine.logic import AT_LEAST, Logic
from weaklink.errors import InputError

_MAX_PYEDA_COMPONENTS = 16
_MAX_PYEDA_WORK = 3_000_000


def choose_engine(engine: str, logic: Logic) -> str:
    """The back end to use. One that the user has named is never replaced."""
    if engine not in ENGINES:
        raise InputError(f"the engine is {engine!r}; it must be one of {', '.join(ENGINES)}.")
    if engine != "auto":
        return engine
    if logic.variables > _MAX_PYEDA_COMPONENTS:
        return "native"
    # pyeda keeps no cache of operations, so each one can take a step for every state.
    operations = sum(
        len(gate.inputs) * (gate.threshold if gate.operator == AT_LEAST else 1)
        for gate in logic.gates
    )
    return "pyeda" if operations << logic.variables <= _MAX_PYEDA_WORK else "native"


def compile_logic(logic: Logic, engine: str, job: Job) -> Diagram:
    if engine == "pyeda":
        from weaklink.engine.pyeda_backend import compile_pyeda

        return compile_pyeda(logic, job)
    from weaklink.engine.native import compile_native

    return compile_native(logic, job)
