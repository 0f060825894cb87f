"""The tables of `explain`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice

from weaklink.engine.measures.structure.explanation import Explanation, Pivot, State
from weaklink.model.design import Model
from weaklink.views.data import csv_lines
from weaklink.views.frame import heading, omissions, precision
from weaklink.views.layout import plain, section, table
from weaklink.views.numbers import count, probability

_MAX_ITEMS = 20
_MAX_TEXT = 2_000
_IN_JSON = "--json gives"


def explanation_table(model: Model, result: Explanation) -> Iterator[str]:
    yield from heading(model, result.time)
    yield from table((), _summary(result))
    if functions := _functions(result):
        yield from section("", (), functions)
    if result.pivot:
        yield ""
        yield from _pivot(next(iter(result.given)), result.pivot)
    if result.states is not None:
        rows = (
            [*map(str, _bits(result.components, state)), probability(state.probability)]
            for state in result.states
        )
        yield from section(
            "States, with 1 for working and 0 for failed:",
            (*map(plain, result.components), "System", "Probability"),
            rows,
        )
    yield from precision(result.tolerance)
    yield from omissions(result.left_out)


def states_csv(components: Sequence[str], states: Sequence[State]) -> Iterator[str]:
    # The header holds the user's names, so it is written as a row, which is quoted.
    header = [*components, "system", "probability"]
    rows = ([*_bits(components, state), state.probability] for state in states)
    return islice(csv_lines((), chain([header], rows)), 1, None)


def _bits(components: Sequence[str], state: State) -> list[int]:
    return [*(int(name not in state.failed) for name in components), int(state.works)]


def _summary(result: Explanation) -> list[tuple[str, str]]:
    rows = []
    for state in ("works", "failed"):
        if names := [name for name, given in result.given.items() if given == state]:
            rows.append((f"Given {'working' if state == 'works' else state}", _listed(names)))
    working, failed = result.reliability, result.failure_probability
    if working is not None:
        rows.append(("Reliability", probability(working, failed)))
        rows.append(("Failure probability", probability(failed, working)))
    rows.append(("Components", count(len(result.components)) + " not given" * bool(result.given)))
    if result.non_monotone:
        rows.append(("Coherent", "no"))
        rows.append(("Failure can help", _listed(result.non_monotone)))
    elif result.coherent:
        rows.append(("Coherent", "yes"))
    rows.append(("Irrelevant", _listed(result.irrelevant) or "none"))
    return rows


def _functions(result: Explanation) -> list[tuple[str, str]]:
    texts = {
        "Structure function": result.expression,
        "Dual": result.dual,
        "Reliability function": result.reliability_function,
        "Multiplied out": result.expanded_function,
    }
    rows = [
        (label, text if len(text) <= _MAX_TEXT else f"{len(text):,} characters ({_IN_JSON} them)")
        for label, text in texts.items()
        if text is not None
    ]
    if result.polynomial is not None:
        rows.append(("Polynomial", _polynomial(result.polynomial)))
    if result.signature is not None:
        rows.append(("Signature", _listed(list(map(probability, result.signature)))))
    return rows


def _listed(items: Sequence[str]) -> str:
    shown, rest = ", ".join(items[:_MAX_ITEMS]), len(items) - _MAX_ITEMS
    return f"{shown} and {rest:,} more ({_IN_JSON} all)" if rest > 0 else shown


def _polynomial(coefficients: Sequence[int]) -> str:
    terms = [(power, value) for power, value in enumerate(coefficients) if value]
    if len(terms) > _MAX_ITEMS:
        return f"{len(terms):,} terms, from p^{terms[0][0]} to p^{terms[-1][0]} ({_IN_JSON} them)"
    text = ""
    for power, value in terms:
        variable = {0: "", 1: "p"}.get(power, f"p^{power}")
        factor = "" if abs(value) == 1 and power else str(abs(value))
        text += f" {'-' if value < 0 else '+'} {factor}{variable}"
    return text.removeprefix(" + ") or "0"  # a probability is not negative near p = 0


def _pivot(name: str, pivot: Mapping[str, Pivot]) -> Iterator[str]:
    working = math.fsum(part.probability * part.reliability for part in pivot.values())
    failed = math.fsum(part.probability * part.failure_probability for part in pivot.values())
    works, fails = pivot["works"], pivot["failed"]
    rows = [
        (
            label,
            probability(part.probability, other.probability),
            probability(part.reliability, part.failure_probability),
            probability(part.failure_probability, part.reliability),
        )
        for label, part, other in (("works", works, fails), ("failed", fails, works))
    ]
    rows.append(("either", "1", probability(working, failed), probability(failed, working)))
    yield f"Pivotal decomposition on {plain(name)}:"
    yield from section("", ("State", "Probability", "System reliability", "System failure"), rows)
