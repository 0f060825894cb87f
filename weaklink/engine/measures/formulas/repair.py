"""The mean time to first failure and the long-run availability, as rational functions.

The chains are those of the numerical solver, built from items that hold formulas for numbers.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import sympy
from sympy import S

from weaklink.engine.effort import LeftOut, within
from weaklink.engine.maintenance import Item, Maintained
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.formulas.algebra import Expr, T, size, tidy
from weaklink.engine.measures.formulas.equations import Equations
from weaklink.engine.measures.formulas.lives import Lives, listed, under
from weaklink.engine.measures.formulas.system import polynomial_value
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.interface import WithDiagram
from weaklink.engine.system import System
from weaklink.errors import InputError
from weaklink.lives.base import Available, Exponential, Fixed, Life
from weaklink.lives.derived import Mixture
from weaklink.lives.families import Gamma
from weaklink.lives.states import StateDiagram
from weaklink.model.design import Duty

MAX_STATES, _MAX_COMBINATIONS = 64, 1024
_TOO_LARGE = f"its Markov chain has over {MAX_STATES} states"


class UnderRepair:
    def __init__(self, analyser: Analyser, lives: Lives) -> None:
        self._analyser, self._lives, self._symbols = analyser, lives, lives.symbols
        self.plain, model = analyser.maintained(), analyser.model
        if any(item.ways for item in self.plain.items):
            raise InputError(
                f"{model.source}: proof tests have no formula here. Use `weaklink safety`."
            )
        owners = {x: name for name, part in model.components.items() for x in part.unit_names(name)}
        owners |= {
            x: next(iter(cause.units.values()))
            for x, (cause, _) in lives.events.items()
            if x not in owners
        }
        self._owners = [owners[name] for name in self.plain.names]
        for crew in model.crews.values():
            self._symbols.whole(crew.fields.get("size", "1"))

    def _whole(self, only_tied: bool) -> Maintained:
        named = zip(self.plain.names, self._owners, self.plain.items, strict=True)
        items = [
            x if only_tied and not (x.crews or x.follows_own_chain) else self._item(unit, name, x)
            for unit, name, x in named
        ]
        return self.plain._replace(items=items, number=lambda x: self._symbols.value(S.Zero + x))

    def _item(self, unit: str, name: str, item: Item) -> Item:
        fields, number = self._lives.fields(name), self._symbols.number
        self._lives.note_counts(name)
        repair = item.repair and item.repair._replace(mttr=self._mttr(fields))
        rate, pace = (number(fields.get(key, "0")) for key in ("dormant_rate", "dormant_factor"))
        loaded = self._life(name, under(fields, "loaded")) if "loaded.life" in fields else None
        item = item._replace(repair=repair, duty=Duty(rate, pace, loaded))
        if item.has_repaired_members:
            return self._group(fields, item)
        if fields.get("life") == "glm":
            return item._replace(
                life=Exponential(number(fields["rate"])),
                down_at_start=number(fields.get("on_demand", "0")),
            )
        if "availability" in fields and repair:
            up = self._lives.of_unit(unit, name).pieces[0].expr
            return item._replace(
                life=Exponential((1 - up) / up / repair.mttr), down_at_start=1 - up
            )
        pieces = (
            self._lives.of_unit(unit, name).pieces
            if unit in self._lives.events or isinstance(item.life, Fixed)
            else None
        )
        return item._replace(
            life=self._life(name, fields, pieces and pieces[0].expr), down_at_start=0
        )

    def _mttr(self, fields: dict[str, str]) -> Expr:
        if fields.get("life") == "glm" and self._symbols.sign(
            rate := self._symbols.number(fields["repair_rate"])
        ):
            return 1 / rate
        return mttr if self._symbols.sign(mttr := self._symbols.number(fields["mttr"])) else S.Zero

    def _group(self, fields: dict[str, str], item: Item) -> Item:
        number = self._symbols.number
        names = [fields[x] for x in listed(fields, "standby") or listed(fields, "load_sharing")]
        members = tuple(self._item(x, x, own) for x, own in zip(names, item.members, strict=True))
        factors = tuple(number(fields[path]) for path in listed(fields, "factors"))
        switch, text = item.switch, fields.get("switch", "1")
        if switch:
            switch, works = self._item(text, text, switch), S.One
        else:
            is_named = text in self._lives.model.components
            works = self._lives.of_component(text).pieces[0].expr if is_named else number(text)
        return item._replace(
            members=members, factors=factors, switch=switch, switch_fails=1 - works
        )

    def _life(self, name: str, fields: dict[str, str], survival: Expr | None = None) -> Life:
        """One of those that have phases, with formulas for its numbers."""
        number, kind = self._symbols.number, fields.get("life")
        is_whole, part = survival is None, self._lives.model.components[name]
        if part.units > 1 and any(name in x.members for x in self._lives.model.components.values()):
            raise LeftOut(f"{name!r} has copies within a group")
        if is_whole and "markov.start" in fields and isinstance(own := part.life, StateDiagram):
            moves = (
                (own.states.index(a), own.states.index(b), x)
                for a, b, x in self._lives.chain(fields)[2]
            )
            return replace(own, transitions=tuple(moves))
        if is_whole and kind == "mixture":
            items = listed(fields, "of")
            shares = tuple(number(fields[f"{x}.share"]) for x in items)
            return Mixture(shares, tuple(self._life(name, under(fields, x)) for x in items))
        if (
            is_whole
            and kind == "gamma"
            and (shape := self._symbols.whole(fields["shape"])).is_Integer
        ):
            return Gamma(
                int(shape),
                number(fields["scale"]) if "scale" in fields else 1 / number(fields["rate"]),
            )
        if is_whole and not part.members:
            first, *later = self._lives.of_fields(fields).pieces
            survival = None if later else first.expr
        if survival is not None and not survival.has(T) and not isinstance(part.life, Available):
            return Fixed(1 - survival, survival)
        if (
            survival is not None
            and survival.subs(T, 0) == 1
            and not (rate := tidy(-survival.diff(T) / survival)).has(T)
        ):
            return Exponential(rate)
        raise LeftOut(f"{name!r} has a life that is not exponential")

    def _equations(self, chain: Any) -> Equations:
        if chain.sparse.states > MAX_STATES:
            raise LeftOut(_TOO_LARGE)
        start, rates, fatal = chain.in_symbols()
        return Equations(
            [S.Zero + x for x in start],
            [[S.Zero + x for x in row] for row in rates],
            [S.Zero + x for x in fatal],
        )

    def _explored(self, work: Any) -> Any:
        job = self._analyser.job
        try:
            with within(5_000_000, "", job):
                return work(job)
        except LeftOut:
            raise LeftOut(_TOO_LARGE) from None
        except InputError as error:
            raise LeftOut(
                str(error).removeprefix(f"{self.plain.source}: ").partition(", so ")[0]
            ) from None

    @cached_property
    def first_failure(self) -> Equations:
        whole = self._whole(only_tied=False)
        return self._equations(self._explored(lambda job: policy.whole_chain(whole, job)))

    def steady_state(self) -> Expr:
        whole, (engine, _, cache), job = (
            self._whole(only_tied=True),
            self._analyser.setup,
            self._analyser.job,
        )
        logic, clusters = self._explored(lambda job: policy.independent_clusters(whole, job))
        diagram = policy.solve(System([], [], [], logic), WithDiagram, job, cache, engine).diagram
        ups = [self._alone(unit) for unit in range(len(whole.system.names))]
        ups += [S.One] * (logic.variables - len(ups))
        joint = []
        for _, signals, chain in clusters:
            chances = self._equations(chain).lasting(
                [chain.sparse.kinds[x] for x in chain.sparse.kind_of]
            )
            ups[signals[0]] = chances.get(0, S.Zero)
            joint += [[(signals, *pair) for pair in chances.items()]] if signals[1:] else []
        if math.prod(map(len, joint)) > _MAX_COMBINATIONS:
            raise LeftOut(
                f"the crews have over {_MAX_COMBINATIONS:,} states that bear on each other"
            )
        total = S.Zero
        for chosen in product(*joint):
            for signals, pattern, _ in chosen:
                for place, signal in enumerate(signals):
                    ups[signal] = sympy.Integer(1 - (pattern >> place & 1))
            total += math.prod(chance for *_, chance in chosen) * polynomial_value(
                diagram, ups, job
            )
        up, down = tidy(total), tidy(1 - total)
        return 1 - down if size(down) + 2 < size(up) else up

    def _alone(self, unit: int) -> Expr:
        """The long-run chance of being up, for a unit that is repaired by itself."""
        item, name = self.plain.items[unit], self._owners[unit]
        if item.crews or item.follows_own_chain:
            return S.One
        life, fields = self._lives.of_unit(self.plain.names[unit], name), self._lives.fields(name)
        first, *later = life.pieces
        if "availability" in fields:
            return first.expr
        rate = tidy(-first.expr.diff(T) / first.expr) if first.expr != 0 and not later else T
        rate = self._symbols.number(fields["rate"]) if fields.get("life") == "glm" else rate
        if (
            item.repair
            and not rate.has(T)
            and (fields.get("life") == "glm" or first.expr.subs(T, 0) == 1)
        ):
            return tidy(1 / (1 + rate * self._mttr(fields)))
        if item.repair:
            mean = self._lives.mean(life)
            return S.One if mean == sympy.oo else tidy(mean / (mean + self._mttr(fields)))
        if not item.life.stays_failed and life.pieces[-1].expr.has(T):
            raise LeftOut(
                f"the unavailability of {name!r} is a formula in time, which need not settle"
            )
        return (
            self._lives.lasting(life) if item.life.never or not item.life.stays_failed else S.Zero
        )
