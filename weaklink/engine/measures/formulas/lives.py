"""The survival function of each unit, from its fields as they are written."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from itertools import takewhile
from typing import NamedTuple

import sympy
from sympy import S, exp, oo

from weaklink.engine.effort import LeftOut
from weaklink.engine.measures.formulas import groups
from weaklink.engine.measures.formulas.algebra import Expr, Integral, T, collected, terms_of, tidy
from weaklink.engine.measures.formulas.pieces import Calculus, Piece, Pieces, smooth
from weaklink.model.choices import in_force
from weaklink.model.common_cause import shares_by_size
from weaklink.model.design import CommonCause, Model
from weaklink.model.life_kinds import KIND_FIELDS

_MAX_SHAPE = 50
Fields = Mapping[str, str]


class Survival(NamedTuple):
    """`mean` is given where it is known without integrating."""

    pieces: Pieces
    mean: Expr | None = None


def under(fields: Fields, path: str) -> dict[str, str]:
    """The fields that are nested in one."""
    return {
        key[len(path) + 1 :]: text for key, text in fields.items() if key.startswith(f"{path}.")
    }


def listed(fields: Fields, path: str) -> list[str]:
    """The paths of a list's items."""
    count = len({key.partition(".")[0] for key in under(fields, path)})
    return [f"{path}.{place + 1}" for place in range(count)]


class Lives:
    def __init__(self, model: Model, calculus: Calculus) -> None:
        self.model, self.calculus, self.symbols = model, calculus, calculus.symbols
        self.of_component = cache(self._of_component)
        self._plain = cache(lambda items: self.of_fields(dict(items)))
        self.events = {
            event: (cause, len(units))
            for name, cause in model.common_causes.items()
            for event, units in (*((x, (x,)) for x in cause.units), *cause.shared_events(name))
        }

    def fields(self, name: str) -> dict[str, str]:
        return in_force(self.model.components[name].fields)

    def of_unit(self, unit: str, component: str) -> Survival:
        """A copy of a component, or an event of its common cause."""
        whole = self.of_component(component)
        if unit not in self.events:
            return whole
        share = self.share(*self.events[unit])
        is_hazard = self.events[unit][0].split == "hazard"

        def split(own: Expr) -> Expr:
            return collected(
                (own**share if own != 0 else own) if is_hazard else 1 - share * (1 - own)
            )

        return Survival(self.calculus.combined(split, whole.pieces))

    def share(self, cause: CommonCause, size: int) -> Expr:
        """The part of a member's failure that one event of this size takes."""
        fields, number = cause.fields, self.symbols.number
        if fields["model"] == "beta":
            return number(fields["beta"]) if size > 1 else 1 - number(fields["beta"])
        factors = [number(fields[path]) for path in listed(fields, "factors")]
        is_staggered = fields.get("testing") == "staggered"
        return tidy(shares_by_size(fields["model"], factors, len(cause.units), is_staggered)[size])

    def _of_component(self, name: str) -> Survival:
        """Of one copy."""
        fields = self.fields(name)
        self.note_counts(name)
        try:
            if "standby.1" in fields:
                return self._standby(fields)
            if "load_sharing.1" in fields:
                return self._sharing(fields)
            return self._plain(tuple(fields.items()))
        except LeftOut as reason:
            raise LeftOut(
                str(reason) if str(reason).startswith("for ") else f"for {name!r}, {reason}"
            ) from None

    def of_fields(self, fields: Fields) -> Survival:
        if "markov.start" in fields:
            return Survival(*groups.first_entry(*self.chain(fields), self.calculus))
        kind = fields.get("life", "")
        if kind == "formula":
            return Survival(self._of_formula(fields))
        if kind == "mixture":
            items = listed(fields, "of")
            shares = [self.symbols.number(fields[f"{item}.share"]) for item in items]
            total = sum(shares) if self.symbols.value(sum(shares)) != 1 else 1
            parts = [self.of_fields(under(fields, item)) for item in items]

            def mixed(*own: Expr) -> Expr:
                return collected(sum(x * y / total for x, y in zip(shares, own, strict=True)))

            means = [part.mean for part in parts]
            return Survival(
                self.calculus.combined(mixed, *(x.pieces for x in parts)),
                None if None in means else mixed(*means),
            )
        return self._of_family(
            kind,
            {x: self.symbols.number(fields[x]) for x in KIND_FIELDS[kind] if x in fields},
            fields,
        )

    def chain(self, fields: Fields) -> tuple[str, set[str], list[tuple[str, str, Expr]]]:
        """A Markov component's start, failed states and transitions."""
        moves = [
            (fields[f"{x}.from"], fields[f"{x}.to"], self.symbols.number(fields[f"{x}.rate"]))
            for x in listed(fields, "markov.transitions")
        ]
        return fields["markov.start"], set(under(fields, "markov.failed").values()), moves

    def _of_family(self, kind: str, given: dict[str, Expr], fields: Fields) -> Survival:
        get = given.get
        match kind:
            case "":
                working = get("reliability", get("availability"))
                return Survival(
                    smooth(1 - given["failure_probability"] if working is None else working)
                )
            case "exponential":
                return Survival(
                    smooth(exp(-T * (given["rate"] if "rate" in given else 1 / given["mean"])))
                )
            case "weibull":
                start, shape = get("location", S.Zero), given["shape"]
                scale = get("scale", S.One)
                scale = scale if shape.is_Integer or scale == 1 else self.symbols.literal(scale)
                factor = get("coefficient", scale**-shape)
                return Survival(self._stepped((start, exp(-factor * (T - start) ** shape))))
            case "gamma":
                return self._gamma(
                    given["shape"], get("scale") or 1 / given["rate"], fields["shape"]
                )
            case "uniform":
                low, high = given["low"], given["high"]
                return Survival(
                    self._stepped((low, (high - T) / (high - low)), (high, S.Zero)),
                    (low + high) / 2,
                )
            case "fixed":
                return Survival(self._stepped((given["length"], S.Zero)), given["length"])
            case "normal":
                return Survival(
                    smooth(sympy.erfc((T - given["mean"]) / (given["std"] * sympy.sqrt(2))) / 2)
                )
            case "lognormal":
                score = (sympy.log(T) - given["mu"]) / (given["sigma"] * sympy.sqrt(2))
                return Survival(
                    smooth(sympy.erfc(score) / 2), exp(given["mu"] + given["sigma"] ** 2 / 2)
                )
        pace = given["rate"] + given["repair_rate"]  # of a glm life
        lasting = given["repair_rate"] / pace if pace != 0 else S.Zero
        return Survival(smooth(lasting + (1 - get("on_demand", 0) - lasting) * exp(-pace * T)))

    def _stepped(self, *later: tuple[Expr, Expr]) -> Pieces:
        """1, until the first of these formulas starts."""
        pieces = (Piece(S.Zero, S.One), *(Piece(*own) for own in later))
        return self.calculus.joined(
            (x.start for x in pieces), lambda time: self.calculus.around(pieces, time)
        )

    def _gamma(self, shape: Expr, scale: Expr, text: str) -> Survival:
        if self.symbols.value(shape) in range(1, _MAX_SHAPE + 1):
            terms = ((T / scale) ** n / sympy.factorial(n) for n in range(self.symbols.whole(text)))
            return Survival(smooth(sum(terms) * exp(-T / scale)), shape * scale)
        u = sympy.Dummy("u", positive=True)
        tail = Integral(u ** (shape - 1) * exp(-u), (u, T / scale, oo))
        return Survival(smooth(tail / sympy.gamma(shape)), shape * scale)

    def _of_formula(self, fields: Fields) -> Pieces:
        calculus = self.calculus
        (kind,) = fields.keys() & KIND_FIELDS["formula"]
        given = calculus.of_formula(fields[kind])
        if kind == "hazard":  # an infinite one ends the life
            finite = tuple(takewhile(lambda piece: not piece.expr.has(sympy.zoo, oo), given))
            ends = [Piece(piece.start, S.Zero) for piece in given[len(finite) :]]
            spent = calculus.accumulated(finite)
            return (*calculus.combined(lambda x: exp(-sympy.expand_mul(x)), spent), *ends[:1])
        if kind != "density":
            return calculus.combined(lambda x: x if kind == "survival" else 1 - x, given)
        total = calculus.total(given)  # which may be a rounded 1, or be 1 only at these values
        total = S.One if total.has(sympy.Integral) else tidy(total)
        return calculus.combined(
            lambda x: (
                collected(1 - x / total)
                if x.has(exp) or x.is_polynomial(T)
                else tidy(1 - x / total)
            ),
            calculus.accumulated(given),
        )

    def _member(self, name: str) -> Survival:
        """With its copies."""
        one, part = self.of_component(name), self.model.components[name]
        if part.units == 1:
            return one
        counts = range(part.need, part.units + 1)

        def vote(x: Expr) -> Expr:
            return collected(
                sum(
                    sympy.binomial(part.units, n) * x**n * (1 - x) ** (part.units - n)
                    for n in counts
                )
            )

        return Survival(self.calculus.combined(vote, one.pieces))

    def _standby(self, fields: Fields) -> Survival:
        number, spares = self.symbols.number, []
        for name in (fields[path] for path in listed(fields, "standby")):
            waiting = (
                number(self.fields(name).get(x, "0")) for x in ("dormant_rate", "dormant_factor")
            )
            spares.append(groups.Spare(*self._member(name), *waiting))
        text = fields.get("switch", "1")
        switch = (
            self._member(text).pieces if text in self.model.components else smooth(number(text))
        )
        return Survival(*groups.standby(spares, switch, self.calculus))

    def _sharing(self, fields: Fields) -> Survival:
        names = [fields[path] for path in listed(fields, "load_sharing")]
        members = [self._member(name).pieces for name in names]
        if "factors.1" not in fields:
            loaded = [self.of_fields(under(self.fields(name), "loaded")).pieces for name in names]
            return Survival(groups.loaded_pair(members, loaded, self.calculus))
        need = (
            len(names)
            if fields.get("need") == "all"
            else self.symbols.whole(fields.get("need", "1"))
        )
        factors = [self.symbols.number(fields[path]) for path in listed(fields, "factors")]
        return Survival(
            groups.shared_load(members, factors[: len(names) - need + 1], self.calculus)
        )

    def note_counts(self, name: str) -> None:
        """A parameter that sets a count cannot stay a symbol."""
        for field, text in self.fields(name).items():
            if field in ("copies", "need") and text != "all":
                self.symbols.whole(text)

    def hold_demand(self, parameter: str) -> None:
        """Nor can one that sets a demand or a capacity."""
        self.symbols.whole(self.model.parameters[parameter])
        for name in self.model.parts:
            self.symbols.whole(self.fields(name).get("capacity", "0"))

    def mean(self, life: Survival) -> Expr:
        return self.calculus.total(life.pieces) if life.mean is None else life.mean

    def lasting(self, life: Survival) -> Expr:
        """The chance that it never fails, with any rate that is now 0 held at that."""
        terms = terms_of(life.pieces[-1].expr).items()
        level = (
            (own, x) for (shape, own), x in terms if shape == 1 and not self.symbols.value(own)
        )
        return sympy.Add(*(x for own, x in level if not self.symbols.sign(own.subs(T, 1))))
