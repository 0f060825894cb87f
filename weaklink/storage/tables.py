"""The schema, as the newest migration leaves it. docs/store.md describes each table."""

from __future__ import annotations

from functools import partial
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Column, DateTime, ForeignKey, Index, Integer, LargeBinary, Text

metadata = sa.MetaData()


def _columns(options: dict[str, bool], /, **kinds: Any) -> list[Column[Any]]:
    """A column for each name. Its kind is a type, or as text the column that it refers to."""
    return [
        Column(name, ForeignKey(kind) if isinstance(kind, str) else kind, **options)  # type: ignore[arg-type]
        for name, kind in kinds.items()
    ]


_key = partial(_columns, {"primary_key": True})
_required = partial(_columns, {"nullable": False})
_optional = partial(_columns, {})


def _table(name: str, *parts: Any, **options: Any) -> sa.Table:
    """`parts` are lists of columns, constraints and indexes."""
    flat = (one for part in parts for one in (part if isinstance(part, list) else [part]))
    return sa.Table(name, metadata, *flat, **options)


def _line() -> Column[int]:
    return Column("line", Integer, nullable=False, server_default="1")


def _ranged(name: str, *parts: Any) -> sa.Table:
    """A row holds from its first revision on a line to its last; no last means still."""
    return _table(
        name,
        _key(id=Integer) + _required(design_id="designs.id", name=Text, first_revision=Integer),
        _optional(last_revision=Integer),
        *parts,
        _line(),
        Index(f"ix_{name}_range", "design_id", "last_revision", "first_revision"),
    )


def _number() -> list[Column[Any]]:
    """The text is what counts. `value` repeats a plain number for queries; a formula has none."""
    return _required(expression=Text) + _optional(value=sa.Double)


designs = _table(
    "designs",
    _key(id=Integer),
    _required(name=Text),
    sa.UniqueConstraint("name", name="uq_designs_name"),
)
structures = _table(
    "structures",
    _key(id=Integer) + _required(content_hash=Text, kind=Text),
    sa.UniqueConstraint("content_hash", name="uq_structures_hash"),
)
nodes = _table(
    "nodes",
    _key(structure_id="structures.id", number=Integer) + _required(kind=Text),
    _optional(name=Text, threshold=Integer, description=Text, terminal=Integer),
    Index("ix_nodes_name", "name"),
    sqlite_with_rowid=False,
)
edges = _table(
    "edges",
    _key(structure_id=Integer, source=Integer, position=Integer),
    _required(target=Integer) + _optional(component=Text),
    sa.ForeignKeyConstraint(["structure_id", "source"], ["nodes.structure_id", "nodes.number"]),
    sa.ForeignKeyConstraint(["structure_id", "target"], ["nodes.structure_id", "nodes.number"]),
    Index("ix_edges_target", "structure_id", "target"),
    sqlite_with_rowid=False,
)
revisions = _table(
    "revisions",
    _key(id=Integer) + _required(design_id="designs.id", number=Integer, content_hash=Text),
    _required(structure_id="structures.id") + _optional(top=Text),
    _required(description=Text, time_unit=Text) + _optional(mission_time=Text),
    _required(message=Text, author=Text, created_at=DateTime, program_version=Text),
    _optional(parent=Integer, merged=Integer),
    Column("branch", Text, nullable=False, server_default="main"),
    _line(),
    sa.UniqueConstraint("design_id", "number", name="uq_revisions_number"),
    Index("ix_revisions_line", "design_id", "line", "number"),
)
branches = _table(
    "branches", _key(design_id="designs.id", name=Text), _required(revision_id="revisions.id")
)
lineage = _table(
    "lineage", _key(design_id="designs.id", line=Integer, ancestor=Integer), _optional(fork=Integer)
)
parameters = _ranged("parameters", _number())
components = _ranged(
    "components",
    _optional(life=Text, part=Text, description=Text),
    Index("ix_components_name", "name"),
)
lifetime_parameters = _table(
    "lifetime_parameters",
    _key(component_id="components.id", name=Text) + _number(),
    sqlite_with_rowid=False,
)
common_causes = _ranged("common_causes", _optional(model=Text, description=Text))
common_cause_fields = _table(
    "common_cause_fields",
    _key(common_cause_id="common_causes.id", name=Text) + _number(),
    sqlite_with_rowid=False,
)
crews = _ranged("crews", _optional(description=Text))
crew_fields = _table(
    "crew_fields", _key(crew_id="crews.id", name=Text) + _number(), sqlite_with_rowid=False
)
constraints = _ranged("constraints", _optional(kind=Text, description=Text))
event_trees = _ranged("event_trees", _optional(kind=Text, description=Text))
event_tree_fields = _table(
    "event_tree_fields",
    _key(event_tree_id="event_trees.id", name=Text) + _number(),
    sqlite_with_rowid=False,
)
constraint_fields = _table(
    "constraint_fields",
    _key(constraint_id="constraints.id", name=Text) + _number(),
    sqlite_with_rowid=False,
)
uses = _ranged(
    "uses",
    _optional(kind=Text, follows=Text, file=Text, content_hash=Text, revision_id="revisions.id"),
)
use_fields = _table(
    "use_fields", _key(use_id="uses.id", name=Text) + _number(), sqlite_with_rowid=False
)
requirements = _ranged("requirements", _optional(position=Integer))
tags = _table(
    "tags",
    _key(design_id="designs.id", name=Text),
    _required(revision_id="revisions.id", author=Text, created_at=DateTime),
)
results = _table(
    "results",
    _key(id=Integer) + _required(revision_id="revisions.id", command=Text, settings=Text),
    _required(program_version=Text, build=Text, created_at=DateTime),
    _required(result=Text, warnings=Text, request_hash=Text, checksum=Text),
    Index("ix_results_revision", "revision_id", "request_hash"),
)
diagrams = _table(
    "diagrams",
    _key(logic_hash=Text, engine=Text, format_version=Integer),
    _required(checksum=Text, data=LargeBinary),
)
snapshots = _table("snapshots", _key(content_hash=Text), _required(yaml=Text))
study_runs = _table(
    "study_runs",
    _key(id=Integer) + _required(study=Text, number=Integer, definition=Text, checksum=Text),
    _required(points=Integer, author=Text, created_at=DateTime, program_version=Text, build=Text),
    sa.UniqueConstraint("study", "number"),
)
study_models = _table(
    "study_models",
    _key(run_id="study_runs.id", position=Integer) + _optional(revision_id="revisions.id"),
    _required(content_hash="snapshots.content_hash"),
)
study_chunks = _table(
    "study_chunks",
    _key(run_id="study_runs.id", first_point=Integer),
    _required(points=Integer, notes=Text, checksum=Text, data=LargeBinary),
)


def _view(name: str, *columns: str) -> sa.TableClause:
    return sa.table(name, *map(sa.column, ("design", "revision", *columns)))


revision_components = _view("revision_components", "component", "component_id", "part")
revision_uses = _view("revision_uses", "name", "kind", "used_design", "used_revision", "follows")
