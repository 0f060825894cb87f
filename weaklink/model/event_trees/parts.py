"""The parts of a model's event trees, as nested data and as fields.

Each part is written as docs/event-trees.md shows. It is kept as one field for each value, under
the path of keys that leads there, as `tree.then.if`. So it is stored, hashed and compared like a
component.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

# Each section of a model file, with the kind of part that it holds.
SECTIONS = {
    "event_trees": "initiator",
    "branches": "branch",
    "rules": "rule",
    "outcomes": "outcome",
    "substitutions": "substitution",
    "phases": "phase",
}
# A model file gives these kinds as the bare value of their only key.
ONLY_KEY = {"branch": "tree", "rule": "do", "outcome": "description"}
MAX_DEPTH, MAX_VALUES = 200, 500_000
UNKNOWN_UNIT = "unknown"  # an initiator's `per`, if its file does not say
TEST = " = "  # in a formula, `initiator = leak` or `spray = fails` is 1 if it holds, and else 0
YES, NO = "yes", "no"  # the states of an `if` and of a `chance`

EVENT_KEYS = ("if", "occurs", "absent", "and", "or", "xor", "not", "of", "implies", "set")
FORMULA_KEYS = ("frequency", "chance", "fraction", "when", "to")
REFERENCES = {"link": "branch", "branch": "branch", "rule": "rule"}  # each key, and what it names
_ORDER = (
    *("", "description", "frequency", "per", "state", "fraction", "set", "when", "do", "question"),
    *("if", "chance", "to", "of", "implies", "then", "else", "otherwise", "paths", "tree"),
    *("outcome", "branch", "link"),
)


class Way(NamedTuple):
    """One path of a fork: its state, the steps that it takes, and the branch that follows."""

    state: str
    steps: list[dict[str, Any]]
    branch: Any


def key_of(kind: str, name: str) -> str:
    """A part's key in `Model.event_trees`. An initiator and a branch may have one name."""
    return name if kind == "initiator" else f"{kind} {name}"


def name_of(kind: str, key: str) -> str:
    return key.removeprefix(key_of(kind, ""))


def last_key(path: str) -> str:
    """The key that a field's value stands under, perhaps as an item of a list."""
    return path.rstrip(".0123456789").rpartition(".")[2]


def values_under(parts: Iterable[Mapping[str, str]], keys: Iterable[str]) -> list[str]:
    """The distinct values that these parts' fields have under any of the keys."""
    wanted = set(keys)
    found = (text for fields in parts for path, text in fields.items() if last_key(path) in wanted)
    return list(dict.fromkeys(found))


def flattened(data: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(data, str):
        yield path[1:], data
        return
    for key, inner in data.items() if isinstance(data, dict) else enumerate(data, 1):
        yield from flattened(inner, f"{path}.{key}")


def nested(fields: Mapping[str, str]) -> dict[str, Any]:
    """The way back from `flattened`."""

    def with_lists(data: Any) -> Any:
        if isinstance(data, str):
            return data
        if "1" in data:
            return [with_lists(data[key]) for key in sorted(data, key=int)]
        return {key: with_lists(inner) for key, inner in data.items()}

    root: dict[str, Any] = {}
    for path, text in fields.items():
        *outer, last = path.split(".")
        place = root
        for key in outer:
            place = place.setdefault(key, {})
        place[last] = text
    body: dict[str, Any] = with_lists(root)
    return body


def is_fork(branch: Any) -> bool:
    return isinstance(branch, dict) and not branch.keys().isdisjoint(("if", "chance", "paths"))


def question_of(fork: Mapping[str, Any]) -> str:
    """The name of a fork's functional event."""
    if "question" in fork:
        return str(fork["question"])
    return spelt_event(fork["if"]) if "if" in fork else f"chance {fork['chance']}"


def ways_of(fork: Mapping[str, Any]) -> list[Way]:
    """The paths of a fork, in whichever of its three forms it is written."""
    if "if" in fork:
        return [
            Way(NO, [{"absent": fork["if"]}], fork["else"]),
            Way(YES, [{"occurs": fork["if"]}], fork["then"]),
        ]
    if "chance" in fork:
        return [
            Way(NO, [{"fraction": f"1 - ({fork['chance']})"}], fork["else"]),
            Way(YES, [{"fraction": fork["chance"]}], fork["then"]),
        ]
    return [
        Way(
            path["state"],
            [*({key: path[key]} for key in path.keys() & {"fraction"}), *path.get("do", ())],
            path["then"],
        )
        for path in fork["paths"]
    ]


def forks_in(branch: Any) -> Iterator[dict[str, Any]]:
    """The forks that are written in a branch, each before those that follow it."""
    if is_fork(branch):
        yield branch
        for way in ways_of(branch):
            yield from forks_in(way.branch)


def connective_of(event: Mapping[str, Any]) -> tuple[str, list[Any], int]:
    """The kind of gate that an event is written as, its inputs, and its threshold."""
    if "at_least" in event:
        return "at_least", event["of"], int(event["at_least"])
    ((operator, inputs),) = event.items()
    if operator == "constant":
        return inputs, [], 0
    return operator, [inputs] if operator == "not" else inputs, 0


def spelt_event(event: Any) -> str:
    if isinstance(event, str):
        return event
    operator, inputs, threshold = connective_of(event)
    parts = [spelt_event(x) if isinstance(x, str) else f"({spelt_event(x)})" for x in inputs]
    if operator == "at_least":
        return f"{threshold} of {', '.join(parts)}"
    return f" {operator} ".join(parts) if parts[1:] else " ".join([operator, *parts])


def spelt_data(data: Any) -> str:
    """Any piece of a part on one line, much as a model file has it."""
    if isinstance(data, str):
        return data
    if isinstance(data, list):
        return f"[{', '.join(map(spelt_data, data))}]"
    return f"{{{', '.join(f'{key}: {spelt_data(data[key])}' for key in in_writing_order(data))}}}"


def in_writing_order(keys: Iterable[str]) -> list[str]:
    """A mapping's keys as they are best read."""
    return sorted(keys, key=lambda key: (_ORDER.index(key) if key in _ORDER else 0, key))


def references_in(fields: Mapping[str, str]) -> list[str]:
    """The keys of the branches and rules that a part uses."""
    keys = ((last_key(path), text) for path, text in fields.items())
    return list(dict.fromkeys(key_of(REFERENCES[x], y) for x, y in keys if x in REFERENCES))
