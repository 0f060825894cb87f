"""Questions across all designs and revisions that the rows alone can answer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from typing import Any, TypeAlias

from sqlalchemy import ColumnElement, Connection, Select, and_, case, func, or_, select, tuple_

from weaklink.model.copies import without_copies
from weaklink.storage.database import reading
from weaklink.storage.location import Store
from weaklink.storage.revisions import MAIN
from weaklink.storage.tables import (
    branches,
    components,
    designs,
    edges,
    lifetime_parameters,
    nodes,
    revision_components,
    revision_uses,
    revisions,
    structures,
    uses,
)

_MAX_LISTED = 500  # values in one query
_HELD = revision_components.c
Key: TypeAlias = tuple[str, int]  # a design's name and a revision's number


def _holding(*conditions: ColumnElement[bool]) -> Select[*tuple[Any, ...]]:
    """Each design, revision and component for which the conditions hold."""
    return select(_HELD.design, _HELD.revision, _HELD.component).where(*conditions)


def _part_in_use() -> ColumnElement[Any]:
    """The part of a component's choice in use, or else its own."""
    choice, field = lifetime_parameters.alias(), lifetime_parameters.alias()
    chosen = select(field.c.expression).where(
        choice.c.component_id == _HELD.component_id,
        choice.c.name == "choice",
        field.c.component_id == choice.c.component_id,
        field.c.name == "choices." + choice.c.expression + ".part",
    )
    return func.coalesce(chosen.correlate(revision_components).scalar_subquery(), _HELD.part)


def components_in_use(
    store: Store, component: str | None, part: str | None
) -> dict[Key, list[str]]:
    """The components that have this name and this part, where either is given.

    Within a subsystem, a component also goes by the name that it has there.
    """
    query = _holding(*([] if part is None else [_part_in_use() == part]))
    if component is not None:
        query = query.where(
            or_(
                _HELD.component == component,
                _HELD.component.endswith(f".{component.rpartition('.')[2]}", autoescape=True),
            )
        )
    found = defaultdict(list)
    with reading(store) as connection:
        inner = _subsystem_names(connection, component) if component else set()
        for design, number, name in connection.execute(query):
            if (
                component in (None, name, without_copies(name))
                or (design, number, without_copies(name)) in inner
            ):
                found[design, number].append(name)
    return found


def _subsystem_names(connection: Connection, name: str) -> set[tuple[str, int, str]]:
    """For each subsystem of each revision, what a name within it would be called there."""
    use = revision_uses.c
    rows = connection.execute(
        select(use.design, use.revision, use.name).where(use.kind == "design")
    )
    return {(design, number, without_copies(f"{path}.{name}")) for design, number, path in rows}


def users(store: Store, design: str) -> dict[Key, list[str]]:
    """The revisions that use a design, however deep, each with the names that it has there."""
    use = revision_uses.c
    query = select(use.design, use.revision, use.name).where(use.used_design == design)
    found = defaultdict(list)
    with reading(store) as connection:
        for user, number, name in connection.execute(query):
            found[user, number].append(name)
    return found


def followed(store: Store) -> list[Any]:
    """What the head of each design's main branch uses and follows, as rows of `revision_uses`."""
    use = revision_uses.c
    heads = select(designs.c.name, revisions.c.number).join_from(branches, revisions)
    heads = heads.join(designs, designs.c.id == branches.c.design_id)
    query = select(revision_uses).where(use.follows.is_not(None))
    query = query.where(tuple_(use.design, use.revision).in_(heads.where(branches.c.name == MAIN)))
    with reading(store) as connection:
        return list(connection.execute(query))


def designs_with_parts(store: Store, parts: Collection[str]) -> set[str]:
    """Those in which any revision has one of these part numbers, in a component or a choice."""
    field = lifetime_parameters.c
    own = select(designs.c.name, components.c.part).join_from(designs, components)
    chosen = own.with_only_columns(designs.c.name, field.expression).join(lifetime_parameters)
    queries = [own, chosen.where(field.name.like("choices.%.part"))]
    if len(parts) <= _MAX_LISTED:
        queries = [query.where(query.selected_columns[1].in_(parts)) for query in queries]
    with reading(store) as connection:
        return {name for x in queries for name, part in connection.execute(x) if part in parts}


def known_words(store: Store) -> list[str]:
    """The names and parts that a search could have meant."""
    columns = (components.c.name, components.c.part, nodes.c.name, designs.c.name)
    field = lifetime_parameters.c
    of_choices = select(field.expression).where(field.name.like("choices.%.part"))
    queries = [query.distinct() for query in (*map(select, columns), of_choices)]
    with reading(store) as connection:
        return [word for query in queries for word in connection.scalars(query) if word]


def dependents(store: Store, name: str) -> dict[Key, list[str]]:
    """For each revision that has this component, gate or vertex: all that depends on it."""
    with reading(store) as connection:
        paths = set(connection.scalars(select(uses.c.name).filter_by(kind="design")))
        inner = {without_copies(f"{path}.{name}") for path in paths}
        columns = (components.c.name, nodes.c.name) if inner else ()
        alike = (
            select(x).distinct().where(x.endswith(f".{name}", autoescape=True)) for x in columns
        )
        names = {
            x for query in alike for x in connection.scalars(query) if without_copies(x) in inner
        }
        found: dict[Key, set[str]] = defaultdict(set)
        for own in (name, *names):
            for key, above in _dependents(connection, own).items():
                found[key].update(above)
        return {key: sorted(above) for key, above in found.items()}


def _dependents(connection: Connection, name: str) -> dict[Key, list[str]]:
    groups = _groups_over(connection, name)
    starts = {name}.union(*groups.values())
    above = {start: _above(connection, start) for start in starts}
    query = select(designs.c.name, revisions.c.number, revisions.c.structure_id).join_from(
        designs, revisions
    )
    found = {}
    for design, number, structure in connection.execute(query):
        own = groups.get((design, number), set())
        reached = [above[start][structure] for start in (name, *own) if structure in above[start]]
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
            lifetime_parameters, lifetime_parameters.c.component_id == _HELD.component_id
        )
        defined = {row[:2] for row in connection.execute(_holding(_HELD.component == member))}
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
