"""The names in a store: those of designs, and the tags and branches that point to revisions."""

from __future__ import annotations

from sqlalchemy import Connection, delete, func, insert, select, update

from weaklink.errors import ConflictError, MissingError
from weaklink.storage.database import reading, writing
from weaklink.storage.location import Store
from weaklink.storage.revisions import MAIN, Entry, all_entries, now, pointers, resolve
from weaklink.storage.tables import branches, designs, revisions, tags


def set_tag(
    store: Store, name: str, revision: int | str | None, tag: str, author: str, *, force: bool
) -> int:
    """The revision that has the tag now."""
    with writing(store) as connection:
        entry = resolve(connection, store, name, revision)
        held = pointers(connection, tags, entry.design_id).get(tag)
        if not held and tag in pointers(connection, branches, entry.design_id):
            raise ConflictError(f"{store}: {tag!r} is a branch, so a tag cannot have that name.")
        if held and held != entry and not force:
            raise ConflictError(
                f"{store}: {name}@{tag} is revision {held.number}. --force moves the tag."
            )
        if held != entry:
            own = {"design_id": entry.design_id, "name": tag}
            connection.execute(delete(tags).filter_by(**own))
            connection.execute(
                insert(tags).values(**own, revision_id=entry.id, author=author, created_at=now())
            )
        return entry.number


def remove_name(store: Store, name: str, pointer: str, *, is_branch: bool = False) -> int:
    """Remove a tag or a branch, and give the revision that it meant, which stays."""
    table, kind = (branches, "branch") if is_branch else (tags, "tag")
    with writing(store) as connection:
        entry = resolve(connection, store, name, pointer)
        if is_branch and pointer == MAIN:
            raise ConflictError(f"{store}: the branch {MAIN} cannot be deleted.")
        removal = delete(table).filter_by(design_id=entry.design_id, name=pointer)
        if not connection.execute(removal).rowcount:
            raise MissingError(f"{store}: {name}@{pointer} is not a {kind}.")
        return entry.number


def move_branch(connection: Connection, head: Entry, branch: str) -> None:
    own = {"design_id": head.design_id, "name": branch}
    connection.execute(delete(branches).filter_by(**own))
    connection.execute(insert(branches).values(**own, revision_id=head.id))


def branch_heads(store: Store, name: str) -> tuple[dict[str, Entry], dict[int, list[int]]]:
    """A design's branches, main first, and the parents of each of its revisions."""
    with reading(store) as connection:
        main = resolve(connection, store, name, None)
        parents = {entry.number: entry.parents for entry in all_entries(connection, main.design_id)}
        return {MAIN: main} | pointers(connection, branches, main.design_id), parents


def tag_names(store: Store, name: str) -> list[str]:
    with reading(store) as connection:
        return list(
            connection.scalars(select(tags.c.name).join(designs).where(designs.c.name == name))
        )


def design_sizes(store: Store) -> dict[int, tuple[int, list[str]]]:
    """By a design's id, how many revisions it has, and its branches."""
    counts = select(revisions.c.design_id, func.count()).group_by(revisions.c.design_id)
    with reading(store) as connection:
        found = {design: (count, list[str]()) for design, count in connection.execute(counts)}
        for row in sorted(connection.execute(select(branches))):
            found.get(row.design_id, (0, []))[1].append(row.name)
        return found


def rename_design(store: Store, old: str, new: str) -> None:
    """What uses a design refers to its revisions, and so follows it."""
    with writing(store) as connection:
        design = resolve(connection, store, old, None).design_id
        if connection.scalar(select(designs.c.id).filter_by(name=new)) not in (None, design):
            raise ConflictError(f"{store}: there is a design {new!r} already.")
        connection.execute(update(designs).filter_by(id=design).values(name=new))
