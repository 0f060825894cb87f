"""Gates as values that can be compared and edited: for merging, and for crediting each edit."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from weaklink.model.design import Gate, Structure
from weaklink.model.graph import dependency_order

Input: TypeAlias = str | int  # the name of a component or a gate, or the number of a shape
Path: TypeAlias = tuple[int, ...]  # the position of an input at each level of nesting
TOP = ""  # stands for the name of a top that has none
_MAX_DEPTH = 100


class Hunk(NamedTuple):
    """One change within a gate. `replace` and `remove` are of the input at the end of the path."""

    path: Path
    action: Literal["operator", "description", "add", "remove", "replace"]
    value: Any  # the new operator and threshold, text or input; for `remove`, the old input


class Shapes:
    """Numbers gates without their names, so that those that are written alike have one number."""

    def __init__(self) -> None:
        self.gates: list[Gate] = []
        self._numbers: dict[Gate, int] = {}

    def number(self, gate: Gate) -> int:
        inputs = gate.inputs if gate.kind.is_ordered else tuple(sorted(gate.inputs, key=repr))
        number = self._numbers.setdefault(gate._replace(inputs=inputs), len(self.gates))
        if number == len(self.gates):
            self.gates.append(gate)
        return number

    def named(self, structure: Structure) -> dict[str, int]:
        """The shape of each named gate, and of the top."""
        numbers: list[int] = []
        gates = structure.gates
        for gate in gates:
            inputs = (s if isinstance(s, str) else gates[s].name or numbers[s] for s in gate.inputs)
            numbers.append(self.number(gate._replace(inputs=tuple(inputs), name=None)))
        found = {
            gate.name: number for gate, number in zip(gates, numbers, strict=True) if gate.name
        }
        is_named = structure.top_name or not structure.has_top
        return found if is_named else found | {TOP: numbers[structure.top]}

    def laid_out(self, named: Mapping[str, int]) -> list[Gate]:
        """The gates for a draft. The first is the top, if that has no name."""
        roots = sorted(named, key=bool)
        inner = (s for name in roots for s in self.gates[named[name]].gate_inputs())
        nested = dependency_order(inner, lambda number: self.gates[number].gate_inputs()) or []
        places: dict[Input, int] = {number: n for n, number in enumerate(nested, len(roots))}
        gates = [self.gates[named[name]]._replace(name=name or None) for name in roots]
        gates += (self.gates[number] for number in nested)
        return [x._replace(inputs=tuple(places.get(s, s) for s in x.inputs)) for x in gates]

    def names_in(self, source: Input) -> list[str]:
        """The components and named gates that an input is written with."""
        if isinstance(source, str):
            return [source]
        nested = dependency_order([source], lambda number: self.gates[number].gate_inputs()) or []
        inputs = (s for number in nested for s in self.gates[number].inputs)
        return list(dict.fromkeys(s for s in inputs if isinstance(s, str)))

    def at(self, source: Input, path: Path) -> Input:
        for position in path:
            source = self.gates[int(source)].inputs[position]
        return source

    def hunks(self, old: Input, new: Input, path: Path = ()) -> Iterator[Hunk]:
        """The changes that make one input into another."""
        if old == new:
            return
        if isinstance(old, str) or isinstance(new, str) or not self._is_edit(old, new, path):
            yield Hunk(path, "replace", new)
            return
        before, after = self.gates[old], self.gates[new]
        if (before.operator, before.threshold) != (after.operator, after.threshold):
            yield Hunk(path, "operator", (after.operator, after.threshold))
        if before.description != after.description:
            yield Hunk(path, "description", after.description)
        left, gone = Counter(after.inputs), dict[int, Input]()
        for position, source in enumerate(before.inputs):
            left[source] -= 1
            gone |= {position: source} if left[source] < 0 else {}
        for slot, source in self._paired(gone, list(left.elements())):
            if slot is None:
                yield Hunk(path, "add", source)
            else:
                yield from self.hunks(gone.pop(slot), source, (*path, slot))
        yield from (Hunk((*path, position), "remove", source) for position, source in gone.items())

    def _is_edit(self, old: int, new: int, path: Path) -> bool:
        """Whether the new gate is the old one edited, and not another in its place."""
        before, after = self.gates[old], self.gates[new]
        if old in after.inputs or new in before.inputs or len(path) > _MAX_DEPTH:
            return False
        if before.inputs == after.inputs:
            return True
        if before.kind.is_ordered or after.kind.is_ordered:
            return False
        if before.operator != after.operator:
            return not set(before.inputs).isdisjoint(after.inputs)
        return not set(self.names_in(old)).isdisjoint(self.names_in(new))

    def _paired(self, gone: dict[int, Input], come: list[Input]) -> list[tuple[int | None, Input]]:
        """Each new input, with the position of the old one that it has the most names of."""
        if len(gone) == len(come) == 1:
            return [(next(iter(gone)), come[0])]
        holders, free, pairs = defaultdict(list), set(gone), []
        for position, source in gone.items():
            for name in self.names_in(source):
                holders[name].append(position)
        for source in come:
            shared = Counter(
                n for name in self.names_in(source) for n in holders[name] if n in free
            )
            best = max(shared, key=shared.__getitem__, default=None)
            free -= {best}
            pairs.append((best, source))
        return pairs

    def edited(self, source: Input, hunks: Sequence[Hunk], depth: int = 0) -> Input:
        """Raises ValueError if a gate is left with too few inputs."""
        own = [hunk for hunk in hunks if len(hunk.path) == depth]
        replaced: Input | None = next((x.value for x in own if x.action == "replace"), None)
        if not hunks or replaced is not None:
            return source if replaced is None else replaced
        gate, inner = self.gates[int(source)], defaultdict(list)
        for hunk in hunks:
            inner[hunk.path[depth : depth + 1]].append(hunk)
        inputs = [
            self.edited(one, inner[position,], depth + 1)
            for position, one in enumerate(gate.inputs)
            if not any(x.action == "remove" and len(x.path) == depth + 1 for x in inner[position,])
        ]
        for _, action, value in own:
            if action == "add":
                inputs.append(value)
            elif action == "operator":
                gate = gate._replace(operator=value[0], threshold=value[1])
            else:
                gate = gate._replace(description=value)
        if len(inputs) < (gate.threshold if gate.operator == "at_least" else gate.kind.arity != 0):
            raise ValueError
        return self.number(gate._replace(inputs=tuple(inputs)))


def owner_of(hunk: Hunk) -> Path:
    """The path of the gate whose operator or list of inputs a hunk changes."""
    return hunk.path[:-1] if hunk.action in ("remove", "replace") else hunk.path


def pruned(gates: Sequence[Gate], roots: Iterable[int]) -> list[Gate]:
    """A draft's gates without those that the roots do not reach. The roots come first."""
    named = {gate.name: index for index, gate in enumerate(gates) if gate.name}
    kept = list(places := {root: n for n, root in enumerate(dict.fromkeys(roots))})
    for index in kept:  # grows as inputs are met
        for source in gates[index].inputs:
            inner = named.get(source) if isinstance(source, str) else source
            if inner is not None and inner not in places:
                places[inner] = len(kept)
                kept.append(inner)
    return [
        gate._replace(inputs=tuple(s if isinstance(s, str) else places[s] for s in gate.inputs))
        for gate in map(gates.__getitem__, kept)
    ]
