"""Event trees, with their branches, rules, substitutions and phases."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "event_trees",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("design_id", sa.Integer, sa.ForeignKey("designs.id"), nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("first_revision", sa.Integer, nullable=False),
        sa.Column("last_revision", sa.Integer),
        sa.Column("kind", sa.Text),
        sa.Column("description", sa.Text),
        sa.Column("line", sa.Integer, nullable=False, server_default="1"),
    )
    op.create_index(
        "ix_event_trees_range", "event_trees", ["design_id", "last_revision", "first_revision"]
    )
    op.create_table(
        "event_tree_fields",
        sa.Column("event_tree_id", sa.Integer, sa.ForeignKey("event_trees.id"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("expression", sa.Text, nullable=False),
        sa.Column("value", sa.Double),
        sqlite_with_rowid=False,
    )
