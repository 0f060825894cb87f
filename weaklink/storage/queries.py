"""Questions across all designs and revisions that the rows alone can answer."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, TypeAlias

from sqlalchemy import ColumnElement, Connection, Select, and_, case, func, or_, select, tuple_

from weaklink.storage.database import reading
from weaklink.storage.location import Store
from weaklink.storage.tables import (
    components,
    designs,
    edges,
    lifetime_parameters,
    nodes,
    revisions,
    structures,
)

_NO_END = 2**31 - 1

Key: TypeAlias = tuple[str, int]  # a design's name and a revision's number


def _holding(*conditions: ColumnElement[bool]) -> Select[*tuple[Any, ...]]:
    """Each design, revision and component for which the conditions hold."""
    last = components.c.last_revision
    during = and_(
        revisions.c.design_id == components.c.design_id,
        revisions.c.number >= components.c.first_revision,
        revisions.c.number <= func.coalesce(last, _NO_END),
    )
    chosen = select(designs.c.name, revisions.c.number, components.c.name)
    return chosen.select_from(components.join(designs).join(revisions, during)).where(*conditions)


def _part_in_use() -> ColumnElement[Any]:
    """The part of a component's choice in use, or else its own."""
    choice, field = lifetime_parameters.alias(), lifetime_parameters.alias()
    chosen = select(field.c.expression).where(
        choice.c.component_id == components.c.id,
        choice.c.name == "choice",
        field.c.component_id == choice.c.component_id,
        field.c.name == "choices." + choice.c.expression + ".part",
    )
    return func.coalesce(chosen.correlate(components).scalar_subquery(), components.c.part)


def uses(store: Store, component: str | None, part: str | None) -> dict[Key, list[str]]:
    """The components that have this name and this part, where either is given."""
    wanted = ((components.c.name, component), (_part_in_use(), part))
    query = _holding(*(column == value for column, value in wanted if value is not None))
    found = defaultdict(list)
    with reading(store) as connection:
        for design, number, name in connection.execute(query):
            found[design, number].append(name)
    return found


def known_words(store: Store) -> list[str]:
    """The names and parts that a search could have meant."""
    columns = (components.c.name, components.c.part, nodes.c.name)
    field = lifetime_parameters.c
    of_choices = select(field.expression).where(field.name.like("choices.%.part"))
    queries = [query.distinct() for query in (*map(select, columns), of_choices)]
    with reading(store) as connection:
        return [word for query in queries for word in connection.scalars(query) if word]


def dependents(store: Store, name: str) -> dict[Key, list[str]]:
    """For each revision that has this component, gate or vertex: all that depends on it."""
    with reading(store) as connection:
        groups = _groups_over(connection, name)
        starts = {name}.union(*groups.values())
        above = {start: _above(connection, start) for start in starts}
        query = select(designs.c.name, revisions.c.number, revisions.c.structure_id).join_from(
            designs, revisions
        )
        found = {}
        for design, number, structure in connection.execute(query):
            own = groups.get((design, number), set())
            reached = [
                above[start][structure] for start in (name, *own) if structure in above[start]
            ]
            if own or reached:
                found[design, number] = sorted(own.union(*reached) - {name})
        return found


def _groups_over(connection: Connection, name: str) -> dict[Key, set[str]]:
    """The standby and load-sharing groups that hold a component, however deep."""
    field = lifetime_parameters.c.name
    is_member = or_(
        field.startswith("standby."),
        field.startswith("load_sharing.", autoescape=True),
        field == "switch",
    )
    groups: dict[Key, set[str]] = defaultdict(set)
    pending: dict[str, set[Key] | None] = {name: None}  # each member, and where it counts
    while pending:
        member, within = pending.popitem()
        query = _holding(is_member, lifetime_parameters.c.expression == member)
        query = query.join(
            lifetime_parameters, lifetime_parameters.c.component_id == components.c.id
        )
        defined = {row[:2] for row in connection.execute(_holding(components.c.name == member))}
        for design, number, group in connection.execute(query).all():
            key = (design, number)
            if key in (defined if within is None else within) and group not in groups[key]:
                groups[key].add(group)
                pending[group] = (pending.get(group) or set()) | {key}
    return groups


def _above(connection: Connection, name: str) -> dict[int, set[str]]:
    """By structure: the gates over a name, or the vertices that a network reaches through it."""
    own = select(nodes.c.structure_id, nodes.c.number).where(nodes.c.name == name)
    carried = select(edges.c.structure_id, edges.c.target).where(edges.c.component == name)
    both_ends = select(edges.c.structure_id, edges.c.source).join(
        structures, structures.c.id == edges.c.structure_id
    )
    both_ends = both_ends.where(edges.c.component == name, structures.c.kind == "network")
    starts = own.union(carried, both_ends).subquery()
    reached = select(*starts.c).cte("reached", recursive=True)
    is_gates = structures.c.kind.not_like("%network")
    upwards = and_(is_gates, edges.c.target == reached.c.number)
    onwards = and_(structures.c.kind == "directed network", edges.c.source == reached.c.number)
    step = select(edges.c.structure_id, case((is_gates, edges.c.source), else_=edges.c.target))
    step = step.select_from(reached.join(structures, structures.c.id == reached.c.structure_id))
    same = edges.c.structure_id == reached.c.structure_id
    reached = reached.union(step.join(edges, or_(and_(same, upwards), and_(same, onwards))))
    query = select(nodes, structures.c.kind.label("whole")).join(structures)
    query = query.where(tuple_(nodes.c.structure_id, nodes.c.number).in_(select(*reached.c)))
    found: dict[int, set[str]] = defaultdict(set)
    for node in connection.execute(query):
        # A gate that is nested in another is part of that one. Blocks have no names at all.
        label = node.name or (
            node.whole != "gates" and (node.description or f"{node.kind} {node.number}")
        )
        found[node.structure_id] |= {label} if label else set()
    return found
