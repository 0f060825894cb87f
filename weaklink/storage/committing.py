"""Adds a revision to a branch, in one transaction."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, insert, select

from weaklink._version import VERSION
from weaklink.errors import ConflictError, InputError, MissingError, StoreError
from weaklink.model.design import Model
from weaklink.model.digest import model_digest
from weaklink.storage.components import Contents, Version, contents_of, save_changes
from weaklink.storage.database import inserted_id, writing
from weaklink.storage.location import Store
from weaklink.storage.names import move_branch
from weaklink.storage.rebuilding import Rebuilder
from weaklink.storage.revisions import ENTRIES, MAIN, Entry, last_number, now, pointers, resolve
from weaklink.storage.structures import save_structure
from weaklink.storage.tables import branches, designs, lineage, revisions, tags


class Added(NamedTuple):
    entry: Entry  # that holds the model
    is_new: bool
    before: Model | None = None  # its parent, unless that is damaged or there is none
    restored: int | None = None  # the latest of its branch's earlier revisions that is the same


def add_revision(
    store: Store,
    name: str,
    model: Model,
    message: str,
    author: str,
    *,
    branch: str = MAIN,
    parent: int | None = None,
    merged: int | None = None,
) -> Added:
    """Nothing is added if the branch's head is the same. If `parent` is given, it must be the head.

    A new branch starts at `parent`, or at the model's own revision, or else at main's head.
    """
    digest = model_digest(model)
    with writing(store, create=True) as connection:
        design = design_id(connection, name)
        head = _head(connection, store, design, branch, model, parent)
        if parent is not None and parent != (head.number if head else 0):
            raise ConflictError(_moved_on(store, name, branch, parent, head))
        pinned, before, rows = _pinned(connection, store, name, model), None, dict[str, Any]()
        contents = contents_of(model, pinned)
        if head:
            rebuilder = Rebuilder(connection, store, name, revisions.c.number == head.number)
            rows = dict(rebuilder.contents(head.number))
            with suppress(StoreError):  # a damaged revision does not hold the model
                before = rebuilder.model(head.number, connection)
            is_same = head.content_hash == digest and rows["uses"] == contents["uses"]
            if before and is_same and merged is None:
                move_branch(connection, head, branch)
                return Added(head, False)
        about = {"message": message, "author": author, "created_at": now(), "merged": merged}
        about |= {"program_version": VERSION, "content_hash": digest}
        about["branch"] = branch if head else MAIN
        entry = insert_revision(connection, design, head, model, about, rows, contents)
        for pointer in {entry.branch, branch}:
            move_branch(connection, entry, pointer)
        try:
            check = Rebuilder(connection, store, name, revisions.c.id == entry.id)
            check.model(entry.number, connection)
        except StoreError:
            raise StoreError(
                f"{store}: nothing was committed, because the new revision would share rows that "
                "are damaged. Restore a copy of the store, or commit to another with --db."
            ) from None
        return Added(entry, True, before, _restored(connection, entry))


def design_id(connection: Connection, name: str) -> int:
    """That of the design with this name, which is started if there is none."""
    known: int | None = connection.scalar(select(designs.c.id).filter_by(name=name))
    return known or inserted_id(connection, insert(designs).values(name=name))


def insert_revision(
    connection: Connection,
    design: int,
    parent: Entry | None,
    model: Model,
    about: dict[str, Any],
    before: Contents,
    after: Contents,
) -> Entry:
    """Add a design's next revision. `about` has the columns that the model does not give."""
    number = last_number(connection, design) + 1
    version = Version(design, number, _line(connection, design, number, parent, about["branch"]))
    row = about | version._asdict()
    row |= {"parent": parent and parent.number, "top": model.structure.top_name}
    row |= {"description": model.description, "time_unit": model.time_unit}
    row["mission_time"] = model.mission_formula
    if "structure_id" not in row:
        row["structure_id"] = save_structure(connection, model.structure)
    key = inserted_id(connection, insert(revisions).values(row))
    save_changes(connection, version, before, after)
    return Entry(*connection.execute(ENTRIES.where(revisions.c.id == key)).one())


def _line(
    connection: Connection, design: int, number: int, parent: Entry | None, branch: str
) -> int:
    """The parent's line if the new revision carries it on, or else a new one."""
    forks: dict[int, int | None] = {number: None}
    if parent:
        on_line = {"design_id": design, "line": parent.line}
        last = connection.scalar(select(func.max(revisions.c.number)).filter_by(**on_line))
        if (parent.number, parent.branch) == (last, branch):
            return parent.line
        inherited = connection.execute(select(lineage).filter_by(**on_line))
        forks |= {row.ancestor: row.fork or parent.number for row in inherited}
    rows = [{"ancestor": line, "fork": fork} for line, fork in forks.items()]
    connection.execute(insert(lineage).values(design_id=design, line=number), rows)
    return number


def _head(
    connection: Connection, store: Store, design: int, branch: str, model: Model, parent: int | None
) -> Entry | None:
    heads = pointers(connection, branches, design)
    if branch in heads or not last_number(connection, design):
        return heads.get(branch)
    if MAIN not in heads:
        raise StoreError(f"{store}: the design is damaged: the head of {MAIN} is gone.")
    if branch in pointers(connection, tags, design):
        raise ConflictError(f"{store}: {branch!r} is a tag, so a branch cannot have that name.")
    if parent is not None:
        return resolve(connection, store, heads[MAIN].design, int(parent))
    key, _, digest, _ = model.origin or (0, 0, "", ())
    own = ENTRIES.where(designs.c.id == design, revisions.c.id == key)
    row = connection.execute(own.where(revisions.c.content_hash == digest)).first()
    return Entry(*row) if row else heads[MAIN]


def _moved_on(store: Store, name: str, branch: str, parent: int, head: Entry | None) -> str:
    if head is None:
        return f"{store}: there is no design {name!r}, so {parent} cannot be the parent."
    return (
        f"{store}: nothing was committed, because the head of {branch} is {head.label}, by "
        f"{head.author}, and not {parent}. `weaklink diff {name}@{parent} {head.label}` shows what "
        "has changed."
    )


def _pinned(connection: Connection, store: Store, name: str, model: Model) -> dict[str, int]:
    """The id of each revision that the model uses."""
    keys: dict[tuple[str, int], int | None] = {}
    for path, use in model.uses.items():
        if use.design == name:
            raise InputError(
                f"{model.source}: {name!r} cannot use itself, and {path!r} is {use.label}."
            )
        if use.design and use[1:] not in keys:
            query = select(revisions.c.id).join(designs).where(designs.c.name == use.design)
            query = query.where(revisions.c.content_hash == use.fields["content_hash"])
            nearest = query.order_by(func.abs(revisions.c.number - use.number))
            if not keys.setdefault(use[1:], connection.scalar(nearest)):
                raise MissingError(
                    f"{store}: {model.source} uses {use.label}, which this store does not hold. "
                    "Pull that design into it first."
                )
    return {path: keys[use[1:]] or 0 for path, use in model.uses.items() if use.design}


def _restored(connection: Connection, entry: Entry) -> int | None:
    on_line = (lineage.c.design_id == revisions.c.design_id) & (
        lineage.c.ancestor == revisions.c.line
    )
    query = select(func.max(revisions.c.number)).join_from(revisions, lineage, on_line)
    number: int | None = connection.scalar(
        query.where(
            revisions.c.design_id == entry.design_id,
            revisions.c.content_hash == entry.content_hash,
            lineage.c.line == entry.line,
            revisions.c.number <= func.coalesce(lineage.c.fork, entry.number - 1),
        )
    )
    return None if number == entry.parent else number
