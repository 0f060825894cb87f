"""Copies the revisions, branches and tags that one store has and another lacks."""

from __future__ import annotations

from collections import defaultdict
from itertools import count
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, select

from weaklink.engine.limits import report_progress
from weaklink.errors import InputError, warn
from weaklink.model.design import Model
from weaklink.model.graph import reachable
from weaklink.storage.committing import design_id, insert_revision
from weaklink.storage.components import Contents, contents_of
from weaklink.storage.database import reading, writing
from weaklink.storage.location import Store
from weaklink.storage.names import move_branch
from weaklink.storage.rebuilding import Rebuilder
from weaklink.storage.revisions import Entry, all_entries, ancestry, pointers, resolve
from weaklink.storage.structures import save_structure
from weaklink.storage.studies import copy_runs
from weaklink.storage.tables import branches, designs, revisions, tags, uses

_COPIED = ("message", "author", "created_at", "program_version", "content_hash")


class Copied(NamedTuple):
    """What a pull did for one design."""

    design: str
    added: int
    renumbered: dict[int, int]  # of those added: their number, and ours
    parted: dict[str, str]  # each of their branches that has parted from ours, with its name here


def pull_into(store: Store, other: Store, name: str | None, label: str) -> tuple[list[Copied], int]:
    """Pull one design and those that it uses, or else all. Gives the number of new runs too.

    The other store is never changed. `label` starts the name of a branch that has parted.
    """
    if store.address == other.address or (
        store.file and other.file and store.file.resolve() == other.file.resolve()
    ):
        raise InputError(f"{other}: this is the store to pull into. Name another, or give --db.")
    with reading(other, may_upgrade=False) as source:
        wanted = _wanted(source, other, name)
        with writing(store, create=True) as target:
            plans = {key: _Plan(source, target, other, key, wanted[key], label) for key in wanted}
            ours = {x.id: y for plan in plans.values() for x, y in plan.matched.items()}
            # In the order in which they were stored, so each comes after those that it uses.
            for entry in sorted((x for p in plans.values() for x in p.new), key=lambda x: x.id):
                report_progress(f"copying {entry.label}")
                ours[entry.id] = plans[entry.design_id].copy(entry, ours)
            copied = [plan.finish(store) for plan in plans.values()]
            return copied, copy_runs(source, target, other, ours, are_all=name is None)


def _wanted(source: Connection, other: Store, name: str | None) -> dict[int, str]:
    every = {row.id: row.name for row in source.execute(select(designs).order_by(designs.c.id))}
    if name is None:
        return every
    used = select(uses.c.design_id, revisions.c.design_id).join_from(uses, revisions).distinct()
    links = [(user, design) for user, design in source.execute(used)]
    keys = reachable([resolve(source, other, name, None).design_id], links, directed=True)
    return {key: name for key, name in every.items() if key in keys}


class _Plan:
    """The pull of one design. Numbers are ours, unless they are said to be theirs."""

    def __init__(
        self, source: Connection, target: Connection, other: Store, key: int, name: str, label: str
    ) -> None:
        self._source, self._target, self._name, self._their_id = source, target, name, key
        self._id = design_id(target, name)
        self._entries = {entry.number: entry for entry in all_entries(target, self._id)}
        self._parents = {number: entry.parents for number, entry in self._entries.items()}
        self._numbers: dict[int, int] = {}  # by theirs
        self.matched: dict[Entry, Entry] = {}
        self.new: list[Entry] = []
        self._match(all_entries(source, key))
        self._parted: dict[str, str] = {}
        self._heads = self._new_heads(label)
        self._rebuilder = Rebuilder(source, other, name) if self.new else None
        self._last: tuple[int, Contents] = (0, {})  # the revision that was copied last
        self._structures: dict[int, int] = {}
        self._other = other

    def _match(self, theirs: list[Entry]) -> None:
        """Two revisions are one if they have the same content, parents, author, time and message.

        Two first revisions need only the same content: both may have started from one file.
        """

        def identity(entry: Entry, parents: list[int]) -> tuple[Any, ...]:
            about = (entry.author, entry.created_at, entry.message) if parents else ()
            return entry.content_hash, *parents, *about

        known = defaultdict(list)
        for entry in self._entries.values():
            known[identity(entry, entry.parents)].append(entry)
        fresh = count(max(self._entries, default=0) + 1)
        for entry in theirs:
            parents = [self._numbers.get(number, 0) for number in entry.parents]
            if same := known.get(identity(entry, parents)):
                self.matched[entry] = same.pop(0)
                self._numbers[entry.number] = self.matched[entry].number
            else:
                self.new.append(entry)
                self._numbers[entry.number] = number = next(fresh)
                self._parents[number] = parents

    def _new_heads(self, label: str) -> dict[str, int]:
        """Where our branches move to. One moves only forward, and never takes a tag's name."""
        ours = {x: y.number for x, y in pointers(self._target, branches, self._id).items()}
        tagged, moved = pointers(self._target, tags, self._id), dict[str, int]()
        for branch, entry in pointers(self._source, branches, self._their_id).items():
            head = self._numbers[entry.number]
            behind = ancestry(self._parents, head)
            for attempt in count():
                name = f"{label}-{branch.removeprefix(f'{label}-')}"
                name += f"-{attempt}" if attempt > 1 else ""
                name = name if attempt else branch
                is_held = attempt and head in ancestry(self._parents, *ours.values())
                if is_held or (name in ours and head in ancestry(self._parents, ours[name])):
                    break
                if ours[name] in behind if name in ours else name not in tagged:
                    ours[name] = moved[name] = head
                    self._parted |= {branch: name} if attempt else {}
                    break
        return moved

    def copy(self, entry: Entry, ours: dict[int, Entry]) -> Entry:
        """Add one of their revisions. `ours` has our revision for the id of each earlier one."""
        assert self._rebuilder is not None
        model, row = self._rebuilder.model(entry.number, self._source), self._rebuilder.rows
        about = {key: getattr(row[entry.number], key) for key in _COPIED}
        about["branch"] = self._parted.get(entry.branch, entry.branch)
        about["merged"] = self._numbers.get(entry.merged or 0)
        if (structure := row[entry.number].structure_id) not in self._structures:
            self._structures[structure] = save_structure(self._target, model.structure)
        about["structure_id"] = self._structures[structure]
        parent = self._entries.get(self._numbers.get(entry.parent or 0, 0))
        after = self._contents(entry, model, ours)
        before = self._rows_of(parent)
        added = insert_revision(self._target, self._id, parent, model, about, before, after)
        self._entries[added.number], self._last = added, (added.number, after)
        return added

    def _contents(self, entry: Entry, model: Model, ours: dict[int, Entry]) -> Contents:
        assert self._rebuilder is not None
        used = self._rebuilder.contents(entry.number)["uses"].items()
        pinned = {name: ours[x["revision_id"]].id for name, x in used if "revision_id" in x}
        return contents_of(model, pinned)

    def _rows_of(self, entry: Entry | None) -> Contents:
        if entry is None or entry.number == self._last[0]:
            return self._last[1] if entry else {}
        own = Rebuilder(self._target, self._other, self._name, revisions.c.id == entry.id)
        return own.contents(entry.number)

    def finish(self, store: Store) -> Copied:
        """Read the new revisions back, and then point the branches and tags."""
        added = {entry.number: self._numbers[entry.number] for entry in self.new}
        if added:
            since = revisions.c.number >= min(added.values())
            check = Rebuilder(self._target, store, self._name, since)
            for number in added.values():
                check.model(number, self._target)
        for name, number in self._heads.items():
            move_branch(self._target, self._entries[number], name)
        self._copy_tags()
        renumbered = {theirs: ours for theirs, ours in added.items() if theirs != ours}
        return Copied(self._name, len(added), renumbered, self._parted)

    def _copy_tags(self) -> None:
        taken = {
            x: y for t in (branches, tags) for x, y in pointers(self._target, t, self._id).items()
        }
        query = select(tags, revisions.c.number).join(revisions)
        for row in self._source.execute(query.where(tags.c.design_id == self._their_id)).all():
            entry = self._entries[self._numbers[row.number]]
            if row.name not in taken:
                own = {"name": row.name, "author": row.author, "created_at": row.created_at}
                own |= {"design_id": self._id, "revision_id": entry.id}
                self._target.execute(insert(tags).values(own))
            elif taken[row.name] != entry:
                warn(
                    f"{self._name}@{row.name} stays revision {taken[row.name].number}. In "
                    f"{self._other} it is a tag for what is {entry.label} here."
                )
