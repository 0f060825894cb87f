"""`blame`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from weaklink.api.loading import load
from weaklink.api.options import FilePath, Source
from weaklink.api.revisions.designs import stamp
from weaklink.engine.limits import report_progress
from weaklink.errors import InputError
from weaklink.model.design import Model, Network, natural_key
from weaklink.model.merging import links_by_name
from weaklink.model.shapes import Shapes
from weaklink.result import Result
from weaklink.storage.location import locate
from weaklink.storage.revisions import ancestry, read_whole_log

_Definitions: TypeAlias = dict[str, Mapping[str, Any]]  # by kind, then by name


@dataclass(frozen=True, kw_only=True)
class LastChange:
    revision: int
    branch: str
    author: str
    created_at: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Blame(Result):
    """A diagram of blocks, or a list of paths or cuts, is one gate, under that word."""

    design: str
    revision: int
    components: Mapping[str, LastChange]
    gates: Mapping[str, LastChange]
    links: Mapping[str, LastChange]
    parameters: Mapping[str, LastChange]
    common_causes: Mapping[str, LastChange]
    crews: Mapping[str, LastChange]
    constraints: Mapping[str, LastChange]
    event_trees: Mapping[str, LastChange]
    uses: Mapping[str, LastChange]
    requirements: Mapping[str, LastChange]


def blame(model: Source, *, db: FilePath | None = None) -> Blame:
    """For each part of a revision, the revision that last changed it, on whichever branch."""
    loaded = load(model, db=db)
    if loaded.origin is None or loaded.origin.changes:
        raise InputError(f"{loaded.source}: only a stored revision has a history. Commit it first.")
    log, head = read_whole_log(locate(loaded.store), loaded.name), loaded.origin.number
    reached = ancestry({entry.number: entry.parents for entry in log.entries}, head)
    entries = {entry.number: entry for entry in log.entries if entry.number in reached}
    last_child = {parent: number for number, entry in entries.items() for parent in entry.parents}
    states: dict[int, tuple[_Definitions, dict[str, dict[str, int]]]] = {}
    reader = _Reader()
    for number, entry in entries.items():
        report_progress(f"{entry.label} of {head:,}")
        now, parents = reader.of(log.rebuilder.model(number)), [states[x] for x in entry.parents]
        states[number] = (
            now,
            {
                kind: _last_changes(own, [(x[kind], y[kind]) for x, y in parents], number)
                for kind, own in now.items()
            },
        )
        for parent in (parent for parent in entry.parents if last_child[parent] == number):
            del states[parent]
    changes = {
        number: LastChange(
            revision=number,
            branch=entry.branch,
            author=entry.author,
            created_at=stamp(entry.created_at),
            message=entry.message,
        )
        for number, entry in entries.items()
    }
    kinds = {
        kind: {name: changes[own[name]] for name in sorted(own, key=natural_key)}
        for kind, own in states[head][1].items()
    }
    return Blame(design=loaded.name, revision=head, **kinds)


def _last_changes(
    now: Mapping[str, Any], parents: list[tuple[Mapping[str, Any], dict[str, int]]], number: int
) -> dict[str, int]:
    """What a merge has put together from both sides was last changed by the later of them."""
    if not parents:
        return dict.fromkeys(now, number)
    (before, blamed), *merged = parents
    if now is before:
        return blamed
    found = {}
    for name, value in now.items():
        if (old := before.get(name)) is value or old == value:
            found[name] = blamed[name]
        elif merged and merged[0][0].get(name) == value:
            found[name] = merged[0][1][name]
        else:
            is_joint = merged and name in blamed and name in merged[0][1]
            found[name] = max(blamed[name], merged[0][1][name]) if is_joint else number
    return found


class _Reader:
    def __init__(self) -> None:
        self._shapes = Shapes()
        self._last: tuple[object, _Definitions] = (None, {})

    def of(self, model: Model) -> _Definitions:
        if (own := model.structure) is not self._last[0]:
            links = links_by_name(own) if isinstance(own, Network) else {}
            gates = {} if isinstance(own, Network) else self._shapes.named(own)
            gates = {name or own.kind: shape for name, shape in gates.items()}
            self._last = own, {"gates": gates, "links": links}
        return self._last[1] | {
            "components": {name: one.fields for name, one in model.components.items()},
            "parameters": model.parameters,
            "common_causes": {name: one.fields for name, one in model.common_causes.items()},
            "crews": {name: one.fields for name, one in model.crews.items()},
            "constraints": {name: one.fields for name, one in model.constraints.items()},
            "event_trees": {name: part.fields for name, part in model.event_trees.items()},
            "uses": model.uses,
            "requirements": dict.fromkeys(model.requirements, True),
        }
