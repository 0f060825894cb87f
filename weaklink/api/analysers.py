"""From an operation's keywords to the engine's `Setup` and `Analyser`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import TYPE_CHECKING, Literal

from weaklink.api.loading import load
from weaklink.api.options import EngineOptions, Options, Source, Time, mission_time, split_options
from weaklink.engine.limits import Limits
from weaklink.engine.measures.analyser import Analyser, Setup
from weaklink.engine.solvers.cache import Cache
from weaklink.engine.solvers.policy import check_engine
from weaklink.engine.system import require_plain_top
from weaklink.errors import InputError, some, warn
from weaklink.model.design import Model

if TYPE_CHECKING:
    from weaklink.engine.measures.estimates import Sampling
    from weaklink.engine.measures.outcomes.subject import WeightedSubject

_MAX_HISTORIES = 10**12
_shared: ContextVar[Cache | None] = ContextVar("shared", default=None)


class _Diagrams:
    """The store of diagrams that the engine is handed. Only its use imports SQLAlchemy."""

    def load(self, address: str, key: tuple[str, str, int]) -> bytes | None:
        from weaklink.storage.diagrams import load_diagram
        from weaklink.storage.location import locate

        return load_diagram(locate(address), key)

    def save(self, address: str, key: tuple[str, str, int], data: bytes) -> None:
        from weaklink.storage.diagrams import save_diagram
        from weaklink.storage.location import locate

        save_diagram(locate(address), key, data)


def setup_for(options: EngineOptions) -> Setup:
    """The checked engine and limits, with a cache for one operation."""
    limits = Limits.parse(options.get("memory_limit"), options.get("time_limit"))
    check_engine(engine := options.get("engine", "auto"))
    return Setup(engine, limits, _shared.get() or Cache(_Diagrams()))


@contextmanager
def sharing(cache: Cache) -> Iterator[None]:
    """Let the operations called within use this cache. They must all have the same limits."""
    token = _shared.set(cache)
    try:
        yield
    finally:
        _shared.reset(token)


def prepare(
    source: Source,
    time: Time | None,
    options: Options,
    *,
    as_a_whole: bool = False,
    dynamic: Literal["solved", "static", ""] = "",
) -> tuple[Analyser, float | None]:
    """The loaded model's analyser, and the time that applies.

    `dynamic` says how the operation takes a dynamic tree. By default it refuses one.
    """
    loading, engine = split_options(options)
    model = load(source, **loading)
    require_plain_top(model)
    if model.event_trees and model.is_top_implied:
        warn(
            f"{model.source}: this answer is for the gate {model.structure.top_name!r}, and not "
            f"for the event tree {some(model.tree_parts('initiator'))}. For that, use "
            "`weaklink sequences` or --outcome NAME."
        )
    if model.is_dynamic and not dynamic:
        raise InputError(
            f"{model.source}: this is a dynamic tree, in which the order of failures matters, and "
            "this measure is only for static ones. `analyze`, `life`, `curve` and `importance` "
            "take "
            "it, and so do `availability` and `safety` with --simulate."
        )
    analyser = Analyser(
        model, setup_for(engine), as_a_whole=as_a_whole, as_static=dynamic == "static"
    )
    return analyser, mission_time(time, model)


def weighted_subject(
    source: Source, time: Time | None, options: Options, **others: object
) -> WeightedSubject | None:
    """For a loaded model that is asked about an outcome, or that has phases or substitutions.

    `others` are the operation's arguments that such a subject does not take.
    """
    if not (isinstance(source, Model) and source.has_weighted_subject):
        return None
    from weaklink.engine.measures.outcomes.subject import WeightedSubject

    for name in (
        name for name, value in others.items() if value is not None and value is not False
    ):
        raise InputError(f"{source.source}: --{name} is not for outcomes, phases or substitutions.")
    return WeightedSubject(source, setup_for(split_options(options)[1]), mission_time(time, source))


def sampling_for(simulate: int | None, seed: int | None) -> Sampling | None:
    """The checked number of histories and their seed, if a simulation is asked for."""
    if simulate is None:
        if seed is not None:
            raise InputError("--seed is for a simulation; give --simulate N too.")
        return None
    for label, value, least, most in (
        ("number of histories", simulate, 1, _MAX_HISTORIES),
        ("seed", seed or 0, 0, 2**63 - 1),
    ):
        if isinstance(value, bool) or not (
            isinstance(value, Real) and least <= value <= most and value == int(value)
        ):
            raise InputError(
                f"the {label} is {value!r}; it must be a whole number from {least} to {most:,}."
            )
    from weaklink.engine.measures.estimates import Sampling

    return Sampling(int(simulate), int(seed or 0))
