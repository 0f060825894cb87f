"""Credits each edit between two models with its effect on the failure probability.

An effect is a Shapley value: the integral of the slope along the line on which each edit is made
with the same chance u (Owen, 1972). An edit that changes only one component's chance moves that
chance along the line, so any number of those cost one pass. The others, such as a gate or a shared
parameter, are tried in every combination.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.solvers.interface import Conditionals, Probabilities
from weaklink.errors import InputError, listening
from weaklink.lives.base import Chance
from weaklink.model.design import Component, Frozen, Model, natural_key
from weaklink.model.hybrids import Edit, Hybrids
from weaklink.numerics.control import Array

_MAX_POINTS = 256
_MOST_COMBINED, _FEWEST_COMBINED = 10, 3  # edits that are tried in every combination
_MAX_WORK = 60_000  # combinations times components and gates
_MAX_RANKED, _MAX_NAMED = 100, 6


@dataclass(frozen=True, kw_only=True)
class EditEffect:
    """`names` has all that the edit adds, removes or changes, and `name` the first few of those."""

    name: str
    kind: str
    names: Sequence[str]
    effect: float


def credit_edits(
    before: Model,
    after: Analyser,
    time: float | None,
    change: float,
    measure: Callable[[Model], float] | None = None,
) -> list[EditEffect]:
    """Effects by falling size, which add up to the `change`. The models have one unit of time.

    They are effects on the failure probability, or else on the `measure` of a model's event trees.
    """
    models = [x if measure else replace(x, event_trees=Frozen()) for x in (before, after.model)]
    with after.job, listening(quietly=True):
        after.job.begin("crediting the edits")
        hybrids = Hybrids(*models)
        effects = _Credit(hybrids, after, time, measure).effects(change)
    found = []
    for edit, effect in effects.items():
        items = hybrids.items(edit)
        names = [item.name for item in items]
        more = f" and {len(names) - _MAX_NAMED:,} more" if names[_MAX_NAMED:] else ""
        name = ", ".join(names[:_MAX_NAMED]) + more
        found.append(EditEffect(name=name, kind=items[0].kind, names=names, effect=effect + 0.0))
    return sorted(found, key=lambda one: (-abs(one.effect), natural_key(one.name)))


class _Credit:
    def __init__(
        self,
        hybrids: Hybrids,
        after: Analyser,
        time: float | None,
        measure: Callable[[Model], float] | None,
    ) -> None:
        self._hybrids, self._after, self._time, self._measure = hybrids, after, time, measure
        self._local: dict[str, Edit] = {}  # by the one component that each changes
        self._wide: list[Edit] = []
        self._idle: list[Edit] = list(hybrids.idle)
        for edit in sorted(hybrids.edits, key=lambda edit: edit[0].kind != "component"):
            if (reach := None if measure else hybrids.reach(edit)) == set():
                self._idle.append(edit)
            elif (
                reach is None or len(reach) > 1 or self._local.setdefault(min(reach), edit) != edit
            ):
                self._wide.append(edit)

    def effects(self, change: float) -> dict[Edit, float]:
        """Edits that make no model without each other are taken as one."""
        idle, local, wide = dict.fromkeys(self._idle, 0.0), list(self._local.values()), self._wide
        if len(local) + len(wide) > 1:
            for join in (self._join_least, self._join_unsound, self._join_wide):
                try:
                    join()
                    self._join_least()
                    return self._shapley() | idle
                except (InputError, ValueError):
                    continue
        whole = sum((*local, *wide), ())
        return ({whole: change} if whole else {}) | idle

    def _join(self, edits: Sequence[Edit]) -> None:
        self._wide = [x for x in self._wide if x not in edits] + ([sum(edits, ())] if edits else [])

    def _join_unsound(self) -> None:
        def is_sound(made: list[Edit]) -> bool:
            try:
                self._after.job.beat()
                return bool(self._hybrids.model([*made, *self._idle]))
            except (InputError, ValueError):
                return False

        local = list(self._local.values())
        others = {x: [*local, *(y for y in self._wide if y != x)] for x in self._wide}
        self._join([x for x in self._wide if not (is_sound([x]) and is_sound(others[x]))])

    def _join_wide(self) -> None:
        self._join(self._wide)

    def _join_least(self) -> None:
        """If there are too many combinations, the edits that do least by themselves become one."""
        model = self._after.model
        size = len(model.components) + len(getattr(model.structure, "gates", ()))
        most = min(max((_MAX_WORK // size).bit_length() - 1, _FEWEST_COMBINED), _MOST_COMBINED)
        if len(self._wide) <= most:
            return
        if len(self._wide) * size <= _MAX_WORK:
            start = self._failure([])
            self._wide.sort(key=lambda edit: -abs(self._failure([edit]) - start))
        self._join(self._wide[most - 1 :])

    def _failure(self, made: list[Edit]) -> float:
        if self._measure:
            return self._measure(self._hybrids.model(made))
        analyser = self._analyser(self._hybrids.model(made))
        return analyser.solved(Probabilities).at(analyser.chances(self._time), analyser.job).failed

    def _analyser(self, model: Model) -> Analyser:
        return Analyser(model, self._after.setup, job=self._after.job)

    def _shapley(self) -> dict[Edit, float]:
        wide, local = self._wide, self._local
        points = min((len(wide) + len(local) + 1) // 2, _MAX_POINTS)
        nodes, weights = np.polynomial.legendre.leggauss(points)
        along, weights = (nodes + 1) / 2, weights / 2
        effects, values = dict.fromkeys((*wide, *local.values()), 0.0), {}
        for state in product((False, True), repeat=len(wide)):
            self._after.job.beat()
            made = [edit for edit, is_made in zip(wide, state, strict=True) if is_made]
            values[state], slopes = self._along(made, along)
            chance = along ** len(made) * (1 - along) ** (len(wide) - len(made))
            for name, slope in slopes.items():
                effects[local[name]] += float(slope @ (weights * chance))
            for place in (place for place, is_made in enumerate(state) if is_made):
                (q, r), (q_without, r_without) = (
                    values[state],
                    values[*state[:place], False, *state[place + 1 :]],
                )
                step = np.where(q < 0.5, q - q_without, r_without - r)
                effects[wide[place]] += float(step @ (weights * chance / along))
        return effects

    def _along(self, made: list[Edit], along: Array) -> tuple[Array, dict[str, Array]]:
        """Q and R on the line with these wide edits made, and Q's slope by each local edit."""
        last = self._hybrids.model([*made, *self._local.values(), *self._idle])
        if self._measure:
            return np.outer([1, -1], np.full(len(along), self._measure(last))), {}
        first = self._hybrids.model(made) if self._local else last
        names = [x for x in last.structure.components_under_top if x in self._local]
        ends = {x: [_whole(m.components[x], self._time) for m in (first, last)] for x in names}
        single = {x: last.components[x]._replace(copies=None, need=1) for x in names}
        analyser = self._analyser(replace(last, components=Frozen({**last.components, **single})))
        units, job = analyser.chances(self._time), analyser.job
        tables = np.repeat(
            np.stack([np.frombuffer(own) for own in units[:2]])[..., None], len(along), axis=2
        )
        rows = {name: row for row, name in enumerate(analyser.system.names) if name in ends}
        for name, (start, stop) in ends.items():
            tables[:, rows[name]] = np.outer(start, 1 - along) + np.outer(stop, along)
        inputs = tables[0].ravel().data, tables[1].ravel().data, len(along), job
        if not ends:
            return np.array([*analyser.solved(Probabilities).evaluate(*inputs)]), {}
        solved = analyser.solved(Conditionals)
        slopes = np.reshape(solved.gradient(*inputs), (-1, len(along)))
        steps = {
            x: b.failed - a.failed if a.failed < 0.5 else a.working - b.working
            for x, (a, b) in ends.items()
        }
        return np.array(solved.evaluate(*inputs)), {x: slopes[rows[x]] * steps[x] for x in ends}


def _whole(component: Component, time: float | None) -> Chance:
    """That too few of a component's copies work, and that enough do."""
    if (point := component.life.at(time)) is None:
        raise InputError("a time is needed")
    if component.units == 1:
        return Chance(point.failed, point.working)
    from scipy.special import betainc

    spare = component.units - component.need + 1
    return Chance(
        float(betainc(spare, component.need, point.failed)),
        float(betainc(component.need, spare, point.working)),
    )
