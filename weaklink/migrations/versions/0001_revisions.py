"""Designs, revisions, their structures and components, and compiled diagrams."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    _create_structures()
    _create_revisions()
    _create_components()
    op.create_table(
        "diagrams",
        sa.Column("logic_hash", sa.Text, primary_key=True),
        sa.Column("engine", sa.Text, primary_key=True),
        sa.Column("format_version", sa.Integer, primary_key=True),
        sa.Column("checksum", sa.Text, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )


def _create_structures() -> None:
    op.create_table(
        "structures",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("content_hash", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.UniqueConstraint("content_hash", name="uq_structures_hash"),
    )
    op.create_table(
        "nodes",
        sa.Column("structure_id", sa.Integer, sa.ForeignKey("structures.id"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("threshold", sa.Integer),
        sa.Column("description", sa.Text),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_nodes_name", "nodes", ["name"])
    op.create_table(
        "edges",
        sa.Column("structure_id", sa.Integer, primary_key=True),
        sa.Column("source", sa.Integer, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("target", sa.Integer, nullable=False),
        sa.ForeignKeyConstraint(["structure_id", "source"], ["nodes.structure_id", "nodes.number"]),
        sa.ForeignKeyConstraint(["structure_id", "target"], ["nodes.structure_id", "nodes.number"]),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_edges_target", "edges", ["structure_id", "target"])


def _create_revisions() -> None:
    op.create_table(
        "designs",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.UniqueConstraint("name", name="uq_designs_name"),
    )
    op.create_table(
        "revisions",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("design_id", sa.Integer, sa.ForeignKey("designs.id"), nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("content_hash", sa.Text, nullable=False),
        sa.Column("structure_id", sa.Integer, sa.ForeignKey("structures.id"), nullable=False),
        sa.Column("top", sa.Text),
        sa.Column("description", sa.Text, nullable=False),
        sa.Column("time_unit", sa.Text, nullable=False),
        sa.Column("mission_time", sa.Text),
        sa.Column("message", sa.Text, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("program_version", sa.Text, nullable=False),
        sa.UniqueConstraint("design_id", "number", name="uq_revisions_number"),
    )


def _create_components() -> None:
    own_columns: dict[str, list[sa.Column[Any]]] = {
        "parameters": [
            sa.Column("expression", sa.Text, nullable=False),
            sa.Column("value", sa.Double),
        ],
        "components": [sa.Column(name, sa.Text) for name in ("life", "part", "description")],
    }
    for table, columns in own_columns.items():
        op.create_table(
            table,
            sa.Column("id", sa.Integer, primary_key=True),
            sa.Column("design_id", sa.Integer, sa.ForeignKey("designs.id"), nullable=False),
            sa.Column("name", sa.Text, nullable=False),
            sa.Column("first_revision", sa.Integer, nullable=False),
            sa.Column("last_revision", sa.Integer),
            *columns,
        )
        op.create_index(
            f"ix_{table}_range", table, ["design_id", "last_revision", "first_revision"]
        )
    op.create_index("ix_components_name", "components", ["name"])
    op.create_table(
        "lifetime_parameters",
        sa.Column("component_id", sa.Integer, sa.ForeignKey("components.id"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("expression", sa.Text, nullable=False),
        sa.Column("value", sa.Double),
        sqlite_with_rowid=False,
    )
