"""The schema, as the newest migration leaves it. docs/store.md describes each table."""

from __future__ import annotations

from typing import Any

from sqlalchemy import (
    Column,
    DateTime,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

metadata = MetaData()


def _revision_range() -> list[Column[Any]]:
    """A row holds from its first revision of a design to its last; no last means still."""
    return [
        Column("id", Integer, primary_key=True),
        Column("design_id", ForeignKey("designs.id"), nullable=False),
        Column("name", Text, nullable=False),
        Column("first_revision", Integer, nullable=False),
        Column("last_revision", Integer),
    ]


def _number() -> list[Column[Any]]:
    """The text is what counts. `value` repeats a plain number for queries; a formula has none."""
    return [Column("expression", Text, nullable=False), Column("value", Double)]


designs = Table(
    "designs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    UniqueConstraint("name", name="uq_designs_name"),
)

structures = Table(
    "structures",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("content_hash", Text, nullable=False),
    Column("kind", Text, nullable=False),
    UniqueConstraint("content_hash", name="uq_structures_hash"),
)

nodes = Table(
    "nodes",
    metadata,
    Column("structure_id", ForeignKey("structures.id"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("name", Text),
    Column("threshold", Integer),
    Column("description", Text),
    Column("terminal", Integer),
    Index("ix_nodes_name", "name"),
    sqlite_with_rowid=False,
)

edges = Table(
    "edges",
    metadata,
    Column("structure_id", Integer, primary_key=True),
    Column("source", Integer, primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("target", Integer, nullable=False),
    Column("component", Text),
    ForeignKeyConstraint(["structure_id", "source"], ["nodes.structure_id", "nodes.number"]),
    ForeignKeyConstraint(["structure_id", "target"], ["nodes.structure_id", "nodes.number"]),
    Index("ix_edges_target", "structure_id", "target"),
    sqlite_with_rowid=False,
)

revisions = Table(
    "revisions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("design_id", ForeignKey("designs.id"), nullable=False),
    Column("number", Integer, nullable=False),
    Column("content_hash", Text, nullable=False),
    Column("structure_id", ForeignKey("structures.id"), nullable=False),
    Column("top", Text),
    Column("description", Text, nullable=False),
    Column("time_unit", Text, nullable=False),
    Column("mission_time", Text),
    Column("message", Text, nullable=False),
    Column("author", Text, nullable=False),
    Column("created_at", DateTime, nullable=False),
    Column("program_version", Text, nullable=False),
    UniqueConstraint("design_id", "number", name="uq_revisions_number"),
)

parameters = Table(
    "parameters",
    metadata,
    *_revision_range(),
    *_number(),
    Index("ix_parameters_range", "design_id", "last_revision", "first_revision"),
)

components = Table(
    "components",
    metadata,
    *_revision_range(),
    Column("life", Text),
    Column("part", Text),
    Column("description", Text),
    Index("ix_components_range", "design_id", "last_revision", "first_revision"),
    Index("ix_components_name", "name"),
)

lifetime_parameters = Table(
    "lifetime_parameters",
    metadata,
    Column("component_id", ForeignKey("components.id"), primary_key=True),
    Column("name", Text, primary_key=True),
    *_number(),
    sqlite_with_rowid=False,
)

common_causes = Table(
    "common_causes",
    metadata,
    *_revision_range(),
    Column("model", Text),
    Column("description", Text),
    Index("ix_common_causes_range", "design_id", "last_revision", "first_revision"),
)

common_cause_fields = Table(
    "common_cause_fields",
    metadata,
    Column("common_cause_id", ForeignKey("common_causes.id"), primary_key=True),
    Column("name", Text, primary_key=True),
    *_number(),
    sqlite_with_rowid=False,
)

tags = Table(
    "tags",
    metadata,
    Column("design_id", ForeignKey("designs.id"), primary_key=True),
    Column("name", Text, primary_key=True),
    Column("revision_id", ForeignKey("revisions.id"), nullable=False),
    Column("author", Text, nullable=False),
    Column("created_at", DateTime, nullable=False),
)

results = Table(
    "results",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("revision_id", ForeignKey("revisions.id"), nullable=False),
    Column("command", Text, nullable=False),
    Column("settings", Text, nullable=False),
    Column("program_version", Text, nullable=False),
    Column("build", Text, nullable=False),
    Column("created_at", DateTime, nullable=False),
    Column("result", Text, nullable=False),
    Column("warnings", Text, nullable=False),
    Column("request_hash", Text, nullable=False),
    Column("checksum", Text, nullable=False),
    Index("ix_results_revision", "revision_id", "request_hash"),
)

diagrams = Table(
    "diagrams",
    metadata,
    Column("logic_hash", Text, primary_key=True),
    Column("engine", Text, primary_key=True),
    Column("format_version", Integer, primary_key=True),
    Column("checksum", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

snapshots = Table(
    "snapshots",
    metadata,
    Column("content_hash", Text, primary_key=True),
    Column("yaml", Text, nullable=False),
)

study_runs = Table(
    "study_runs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("study", Text, nullable=False),
    Column("number", Integer, nullable=False),
    Column("definition", Text, nullable=False),
    Column("checksum", Text, nullable=False),
    Column("points", Integer, nullable=False),
    Column("author", Text, nullable=False),
    Column("created_at", DateTime, nullable=False),
    Column("program_version", Text, nullable=False),
    Column("build", Text, nullable=False),
    UniqueConstraint("study", "number"),
)

study_models = Table(
    "study_models",
    metadata,
    Column("run_id", ForeignKey("study_runs.id"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("revision_id", ForeignKey("revisions.id")),
    Column("content_hash", ForeignKey("snapshots.content_hash"), nullable=False),
)

study_chunks = Table(
    "study_chunks",
    metadata,
    Column("run_id", ForeignKey("study_runs.id"), primary_key=True),
    Column("first_point", Integer, primary_key=True),
    Column("points", Integer, nullable=False),
    Column("notes", Text, nullable=False),
    Column("checksum", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
)
