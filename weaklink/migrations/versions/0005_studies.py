"""The runs of studies, the models they ran on, and their results in chunks."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "snapshots",
        sa.Column("content_hash", sa.Text, primary_key=True),
        sa.Column("yaml", sa.Text, nullable=False),
    )
    op.create_table(
        "study_runs",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("study", sa.Text, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("definition", sa.Text, nullable=False),
        sa.Column("checksum", sa.Text, nullable=False),
        sa.Column("points", sa.Integer, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("program_version", sa.Text, nullable=False),
        sa.Column("build", sa.Text, nullable=False),
        sa.UniqueConstraint("study", "number"),
    )
    op.create_table(
        "study_models",
        sa.Column("run_id", sa.Integer, sa.ForeignKey("study_runs.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("revision_id", sa.Integer, sa.ForeignKey("revisions.id")),
        sa.Column("content_hash", sa.Text, sa.ForeignKey("snapshots.content_hash"), nullable=False),
    )
    op.create_table(
        "study_chunks",
        sa.Column("run_id", sa.Integer, sa.ForeignKey("study_runs.id"), primary_key=True),
        sa.Column("first_point", sa.Integer, primary_key=True),
        sa.Column("points", sa.Integer, nullable=False),
        sa.Column("notes", sa.Text, nullable=False),
        sa.Column("checksum", sa.Text, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
