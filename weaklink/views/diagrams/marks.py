"""What to mark in a drawing of one model, to show how it differs from an earlier one."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import astuple

from weaklink.model.changes import edits
from weaklink.model.design import Gate, Model, Structure, natural_key
from weaklink.model.digest import gate_digests
from weaklink.model.fields import AMOUNT_FIELDS, NOTE_FIELDS

ADDED, CHANGED, REMOVED, JOINED, WITHIN = "added", "changed", "removed", "new here", "change within"
_MAX_PAIRINGS = 10_000
_ASIDE = (*AMOUNT_FIELDS, *NOTE_FIELDS, "min_copies", "max_copies")


class Marks:
    """Keys are a component's name or a gate's position, in the later model unless they say so."""

    def __init__(self, before: Model, after: Model) -> None:
        self.before = before
        self.marks: dict[str | int, str] = {}
        self.details: dict[str | int, list[str]] = defaultdict(list)
        self.joined: set[tuple[int, int]] = set()  # a gate, and the position of an input new to it
        self.lost: dict[int, list[str | int]] = defaultdict(list)  # inputs, in the earlier model
        self.earlier: dict[str | int, str | int] = {}
        self.notes: list[str] = []
        self._mark_components(before, after)
        old, new = before.structure, after.structure
        self.is_comparable = old.kind == new.kind
        if not self.is_comparable:
            self.notes.append(f"It was given as {old.kind}, so only components are marked.")
        elif isinstance(old, Structure) and isinstance(new, Structure):
            self._mark_gates(old, new)

    def _mark_components(self, before: Model, after: Model) -> None:
        old, new = before.parts, after.parts
        self.marks |= {name: ADDED for name in new if name not in old}
        self.earlier |= {name: name for name in before.structure.components_under_top}
        if gone := sorted(old.keys() - new.keys(), key=natural_key):
            more = f" and {len(gone) - 10:,} more" * (len(gone) > 10)
            self.notes.append(f"Components removed: {', '.join(gone[:10])}{more}.")
        changes = list(edits(before, after))
        # A box has room for few details, so those that move no probability come last.
        for kind, name, field, was, now in map(
            astuple, sorted(changes, key=lambda edit: edit.field in _ASIDE)
        ):
            if kind == "component" and field and name in old:
                unset = "1" if field in ("copies", "need") else "none"
                self._change(name, f"{field}: {_short(was or unset)} → {_short(now or unset)}")
            elif kind == "common cause":
                causes = (m.common_causes[name] for m in (before, after) if name in m.common_causes)
                for member in {c for cause in causes for c in cause.units.values()} & old.keys():
                    self._change(member, f"common cause {name} differs")
            elif kind in ("crew", "constraint"):
                if (note := f"The {kind} {name} differs.") not in self.notes:
                    self.notes.append(note)
            elif kind == "model" and name == "directed":
                self.notes.append(f"It was {'' if was == 'true' else 'not '}directed.")
            elif kind == "model" and name in ("terminals", "top", "mission_time"):
                both = " Both are shown at one time." * (name == "mission_time")
                word = name.replace("_", " ")
                self.notes.append(f"Its {word} changed: {was or 'none'} → {now or 'none'}.{both}")
        for name in reversed(new):  # members come after their groups
            for member in after.components[name].members:
                if member in self.marks:
                    self._change(name, f"{member} {self.marks[member]}")
        if not changes:
            self.notes.append("Nothing has changed.")

    def _change(self, source: str | int, detail: str) -> None:
        if self.marks.setdefault(source, CHANGED) == CHANGED and detail not in self.details[source]:
            self.details[source].append(detail)

    def _mark_gates(self, before: Structure, after: Structure) -> None:
        old, new = _Side(before), _Side(after)
        named = {gate.name: i for i in before.under_top if (gate := before.gates[i]).name}
        if after.top_name not in named and before.top_name not in new.names:
            self.earlier[after.top] = before.top
        for index in reversed(after.under_top):  # a nested gate is paired by the one above it
            gate = after.gates[index]
            twin = named.get(gate.name or "", self.earlier.get(index))
            if not isinstance(twin, int):
                self.marks[index] = ADDED
                continue
            self.earlier[index] = twin
            if _operator(before.gates[twin]) != _operator(gate):
                self._change(index, f"was {_operator(before.gates[twin])}")
            elif gate.kind.is_ordered and old.keys(twin) != new.keys(index):
                self._change(index, "its inputs or their order differ")
            self._mark_inputs(old, twin, new, index)

    def _mark_inputs(self, old: _Side, twin: int, new: _Side, index: int) -> None:
        spare = defaultdict(list)
        for source in old.gates[twin].inputs:
            spare[old.key(source)].append(source)
        fresh = {}
        for position, source in enumerate(new.gates[index].inputs):
            if alike := spare[new.key(source)]:
                self.earlier[source] = alike.pop(0)
            else:
                fresh[position] = source
        gone = [source for sources in spare.values() for source in sources]
        for was, position in _likest(old, gone, new, fresh):
            self.earlier[fresh.pop(position)] = was
            gone.remove(was)
        self.joined |= {(index, position) for position in fresh}
        # An input that has only been put inside a new nested gate is not lost.
        kept = {
            key for source in fresh.values() if new.is_nested(source) for key in new.ends(source)
        }
        self.lost[index] = [source for source in gone if not old.ends(source) <= kept]


class _Side:
    def __init__(self, structure: Structure) -> None:
        self.gates = structure.gates
        self.names = {structure.gates[index].name for index in structure.under_top} - {None}
        self._digests = gate_digests(structure, keep_order=False, through_names=False)

    def is_nested(self, source: str | int) -> bool:
        return isinstance(source, int) and self.gates[source].name is None

    def key(self, source: str | int) -> str:
        """Equal for inputs that are written alike."""
        if isinstance(source, str):
            return f"={source}"
        return f"={name}" if (name := self.gates[source].name) else self._digests[source]

    def keys(self, gate: int) -> list[str]:
        return list(map(self.key, self.gates[gate].inputs))

    def ends(self, source: str | int) -> set[str]:
        """The keys of the components and named gates that an input is written with."""
        found, pending = set(), [source]
        while pending:
            if isinstance(inner := pending.pop(), int) and self.is_nested(inner):
                pending += self.gates[inner].inputs
            else:
                found.add(self.key(inner))
        return found


def _likest(
    old: _Side, gone: Sequence[str | int], new: _Side, fresh: dict[int, str | int]
) -> list[tuple[str | int, int]]:
    """Pairs of a lost nested gate and the position of a new one that shares most with it."""
    was = {source: old.ends(source) for source in gone if old.is_nested(source)}
    now = {place: new.ends(source) for place, source in fresh.items() if new.is_nested(source)}
    if len(was) * len(now) > _MAX_PAIRINGS:
        return []
    shares = Counter(
        {
            (source, place): 1000 * len(a & b) // len(a | b)
            for source, a in was.items()
            for place, b in now.items()
            if a & b
        }
    )
    pairs = []
    for (source, place), _ in shares.most_common():
        if source in was and place in now:
            pairs.append((source, place))
            del was[source], now[place]
    return pairs


def _operator(gate: Gate) -> str:
    return f"at least {gate.threshold}" if gate.operator == "at_least" else gate.operator


def _short(value: str) -> str:
    """A formula comes with its value, after an equals sign."""
    return value.rpartition(" = ")[2]
