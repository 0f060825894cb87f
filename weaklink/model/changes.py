"""What differs between two models, as they are written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from weaklink.model.components import is_text
from weaklink.model.design import Gate, Model, Network, Structure, Use, natural_key
from weaklink.model.digest import gate_digests
from weaklink.model.formula import parse
from weaklink.model.functions import FormulaError
from weaklink.model.parameters import Parameters

_MAX_TEXT = 120
_WORDS = ("model", "testing", "split", "order", "kind", "trigger")


@dataclass(frozen=True, slots=True)
class Change:
    """`before` is None for what was added, and `after` for what was removed."""

    kind: str
    name: str
    field: str | None
    before: str | None
    after: str | None


def edits(before: Model, after: Model) -> Iterator[Change]:
    values = _Values(before, after)
    old, new = (
        {
            "description": m.description,
            "time_unit": m.time_unit,
            "mission_time": m.mission_formula or "",
            "structure": m.structure.kind,
            "top": m.structure.top_name or "",
        }
        for m in (before, after)
    )
    for field in old:
        if pair := values.differing(
            old[field] or None, new[field] or None, field == "mission_time"
        ):
            yield Change("model", field, None, *pair)
    for text in dict.fromkeys((*before.requirements, *after.requirements)):
        was, now = (text if text in m.requirements else None for m in (before, after))
        if was != now:
            yield Change("requirement", text, None, was, now)
    for name in _names(before.uses, after.uses):
        one, other = (use_fields(m.uses[name]) if name in m.uses else None for m in (before, after))
        yield from _field_edits("use", name, one, other, None)
    for name in _names(before.parameters, after.parameters):
        if pair := values.differing(before.parameters.get(name), after.parameters.get(name), True):
            yield Change("parameter", name, None, *pair)
    for kind, sides in (
        ("component", (before.components, after.components)),
        ("common cause", (before.common_causes, after.common_causes)),
        ("crew", (before.crews, after.crews)),
        ("constraint", (before.constraints, after.constraints)),
    ):
        for name in _names(*sides):
            own, theirs = (side[name].fields if name in side else None for side in sides)
            yield from _field_edits(kind, name, own, theirs, values)
    if before.event_trees or after.event_trees:
        yield from _tree_edits(before, after, values)
    match before.structure, after.structure:
        case Network() as one_network, Network() as other_network:
            yield from _network_edits(one_network, other_network)
        case Structure() as first, Structure() as second if first.kind == second.kind:
            yield from _gate_edits(_Gates(first), _Gates(second))


def use_fields(use: Use) -> dict[str, str]:
    """What a person would say of a subsystem or a library."""
    shown = (
        x for x in use.fields if x.partition(".")[0] in ("copies", "need", "shared", "follows")
    )
    return {use.fields["kind"]: use.label} | {path: use.fields[path] for path in sorted(shown)}


class Spelling:
    """A model's formulas, each with its value."""

    def __init__(self, model: Model) -> None:
        self._values = _Values(model, model)

    def value(self, formula: str) -> str:
        return self._values.shown(formula, 0)

    def fields(self, fields: Mapping[str, str]) -> dict[str, str]:
        return {key: text if is_word(key) else self.value(text) for key, text in fields.items()}


def is_word(field: str) -> bool:
    """Whether a field of a component, a common cause or a crew is text, and so no formula."""
    return field.rpartition(".")[2] in _WORDS or is_text(field)


def _names(one: Mapping[str, object], other: Mapping[str, object]) -> list[str]:
    return sorted(one.keys() | other.keys(), key=natural_key)


class _Values:
    """A formula can stay as it is written and still change, with a parameter."""

    def __init__(self, *models: Model) -> None:
        self._known = [model.parameters for model in models]
        self._values = [Parameters.of(model).values for model in models]
        self.moved = {n for n, value in self._values[0].items() if self._values[1].get(n) != value}

    def differing(
        self, old: str | None, new: str | None, is_formula: bool
    ) -> tuple[str | None, str | None] | None:
        if old != new or (is_formula and self.moved):
            shown = [
                self.shown(text, side) if text and is_formula else text
                for side, text in enumerate((old, new))
            ]
            return None if shown[0] == shown[1] else (shown[0], shown[1])
        return None

    def shown(self, text: str, side: int) -> str:
        known, values = self._known[side], self._values[side]
        try:
            formula = parse(text, known)
        except FormulaError:  # a switch that is a component's name
            return text
        used = [name for name in dict.fromkeys(formula.parameters) if name in values]
        if not used:
            return text
        with suppress(KeyError, FormulaError):  # unless it has the time in it
            return f"{text} = {_spelt(formula.value(values))}"
        return f"{text} with {', '.join(f'{name} = {_spelt(values[name])}' for name in used)}"


def _spelt(value: Decimal) -> str:
    """To more digits than a float has, and spelt as a number in a model is."""
    return parse(f"{value:.17e}", ()).text


def _field_edits(
    kind: str,
    name: str,
    old: Mapping[str, str] | None,
    new: Mapping[str, str] | None,
    values: _Values | None,
) -> Iterator[Change]:
    if old is None or new is None:
        whole = (
            None if own is None else ", ".join(f"{k}: {v}" for k, v in own.items())
            for own in (old, new)
        )
        yield Change(kind, name, None, *whole)
        return
    for field in _names(old, new) if old != new or (values and values.moved) else ():
        pair: tuple[str | None, str | None] | None = old.get(field), new.get(field)
        if values:
            pair = values.differing(old.get(field), new.get(field), not is_word(field))
        if pair and pair[0] != pair[1]:
            yield Change(kind, name, field, *pair)


def _tree_edits(before: Model, after: Model, values: _Values) -> Iterator[Change]:
    """Each value that differs, and as a whole each branch that has another form."""
    from weaklink.model.event_trees.parts import FORMULA_KEYS, spelt_data

    for name in _names(before.event_trees, after.event_trees):
        was, now = (m.event_trees.get(name) for m in (before, after))
        pending: list[tuple[str, Any, Any]] = [("", was and was.body, now and now.body)]
        while pending:
            path, old, new = pending.pop()
            is_formula = path.rpartition(".")[2] in FORMULA_KEYS
            if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
                old, new = ({str(n): x for n, x in enumerate(own, 1)} for own in (old, new))
            if isinstance(old, dict) and isinstance(new, dict):
                keys = _names(old, new)[::-1]
                pending += [(f"{path}.{key}", old.get(key), new.get(key)) for key in keys]
            elif pair := values.differing(
                old and spelt_data(old), new and spelt_data(new), is_formula
            ):
                cut = (x and (x if len(x) <= _MAX_TEXT else f"{x[:_MAX_TEXT]}...") for x in pair)
                yield Change("event tree", name, path[1:] or None, *cut)


def _network_edits(before: Network, after: Network) -> Iterator[Change]:
    if before.directed != after.directed:
        yield Change("model", "directed", None, *(str(n.directed).lower() for n in (before, after)))
    ends = [
        "all" if len(n.terminals) == len(n.vertices) and not n.directed else ", ".join(n.terminals)
        for n in (before, after)
    ]
    if ends[0] != ends[1]:
        yield Change("model", "terminals", None, *ends)
    for name in _names(before.vertices, after.vertices):
        old, new = (
            (n.vertices[name] or name) if name in n.vertices else None for n in (before, after)
        )
        if old != new:
            yield Change("vertex", name, None, old, new)
    sign = "->" if after.directed else "--"
    sides: list[dict[str, list[str]]] = [{}, {}]
    for side, network in zip(sides, (before, after), strict=True):
        for start, end, component in network.links:
            side.setdefault(f"{start} {sign} {end}", []).append(component or "never fails")
    for name in _names(*sides):
        was, now = (Counter(side.get(name, ())) for side in sides)
        yield from _swaps(name, was, now, str, str)


def _swaps(
    name: str,
    old: Counter[str],
    new: Counter[str],
    old_text: Callable[[str], str],
    new_text: Callable[[str], str],
) -> Iterator[Change]:
    """One input that takes the place of one other is shown beside it."""
    gone, come = (
        list(map(old_text, (old - new).elements())),
        list(map(new_text, (new - old).elements())),
    )
    if len(gone) == len(come) == 1:
        yield Change("connection", name, None, gone[0], come[0])
    else:
        yield from (Change("connection", name, None, text, None) for text in gone)
        yield from (Change("connection", name, None, None, text) for text in come)


class _Gates:
    def __init__(self, structure: Structure) -> None:
        self.gates = structure.gates
        self.digests = gate_digests(structure, keep_order=False, through_names=False)
        self.nested = {digest: index for index, digest in reversed(list(enumerate(self.digests)))}
        self.named = {gate.name: i for i, gate in enumerate(self.gates) if gate.name}
        if structure.has_top and not structure.top_name:
            self.named[structure.kind] = structure.top
        self.texts: list[str] = []
        for gate in self.gates:
            inputs = ", ".join(self.text(self.key(source)) for source in gate.inputs[:_MAX_TEXT])
            text = (
                inputs
                if gate.operator == "same"
                else f"{_operator(gate)} [{inputs}]".removesuffix(" []")
            )
            self.texts.append(text if len(text) <= _MAX_TEXT else f"{text[:_MAX_TEXT]}...")

    def key(self, source: str | int) -> str:
        """Equal for inputs that are written alike."""
        name = source if isinstance(source, str) else self.gates[source].name
        return f"={name}" if isinstance(source, str) or name else self.digests[source]

    def order(self, gate: Gate, among: Container[str]) -> list[str]:
        """The keys of a gate's inputs in their order, with a blank for each that is not `among`."""
        return [key if (key := self.key(source)) in among else "" for source in gate.inputs]

    def text(self, key: str) -> str:
        return key[1:] if key[0] == "=" else self.texts[self.nested[key]]


def _operator(gate: Gate) -> str:
    return gate.demand or (f"{gate.operator} {gate.threshold}" if gate.threshold else gate.operator)


def _gate_edits(before: _Gates, after: _Gates) -> Iterator[Change]:
    for name in _names(before.named, after.named):
        if name not in before.named or name not in after.named:
            yield Change(
                "gate",
                name,
                None,
                *(s.texts[s.named[name]] if name in s.named else None for s in (before, after)),
            )
            continue
        pending = [(name, before.named[name], after.named[name])]
        for path, first, second in pending:  # grows as nested gates are paired
            old, new = before.gates[first], after.gates[second]
            if _operator(old) != _operator(new):
                yield Change("gate", path, "operator", _operator(old), _operator(new))
            if old.description != new.description:
                yield Change(
                    "gate", path, "description", old.description or None, new.description or None
                )
            was, now = Counter(map(before.key, old.inputs)), Counter(map(after.key, new.inputs))
            if new.kind.is_ordered and before.order(old, now) != after.order(new, was):
                yield Change("gate", path, "order", before.texts[first], after.texts[second])
            gone, come = (
                [key for key in (a - b).elements() if key[0] != "="]
                for a, b in ((was, now), (now, was))
            )
            if len(gone) == len(come) == 1:
                inner = before.nested[gone[0]], after.nested[come[0]]
                pending.append((f"{path[-_MAX_TEXT:]} > {after.gates[inner[1]].operator}", *inner))
                was, now = was - Counter(gone), now - Counter(come)
            yield from _swaps(path, was, now, before.text, after.text)
