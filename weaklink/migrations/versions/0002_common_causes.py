"""Common-cause groups and their fields."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "common_causes",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("design_id", sa.Integer, sa.ForeignKey("designs.id"), nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("first_revision", sa.Integer, nullable=False),
        sa.Column("last_revision", sa.Integer),
        sa.Column("model", sa.Text),
        sa.Column("description", sa.Text),
    )
    op.create_index(
        "ix_common_causes_range", "common_causes", ["design_id", "last_revision", "first_revision"]
    )
    op.create_table(
        "common_cause_fields",
        sa.Column(
            "common_cause_id", sa.Integer, sa.ForeignKey("common_causes.id"), primary_key=True
        ),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("expression", sa.Text, nullable=False),
        sa.Column("value", sa.Double),
        sqlite_with_rowid=False,
    )
