"""Repair crews."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "crews",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("design_id", sa.Integer, sa.ForeignKey("designs.id"), nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("first_revision", sa.Integer, nullable=False),
        sa.Column("last_revision", sa.Integer),
        sa.Column("description", sa.Text),
        sa.Column("line", sa.Integer, nullable=False, server_default="1"),
    )
    op.create_index("ix_crews_range", "crews", ["design_id", "last_revision", "first_revision"])
    op.create_table(
        "crew_fields",
        sa.Column("crew_id", sa.Integer, sa.ForeignKey("crews.id"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("expression", sa.Text, nullable=False),
        sa.Column("value", sa.Double),
        sqlite_with_rowid=False,
    )
