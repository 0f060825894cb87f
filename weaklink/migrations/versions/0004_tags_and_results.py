"""Tags, stored results, and views for reading the store by hand."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_VIEWS = {
    "revision_log": """
        SELECT d.name AS design, r.number AS revision, r.id AS revision_id, r.created_at, r.author,
          r.message, r.mission_time, r.time_unit
        FROM revisions r JOIN designs d ON d.id = r.design_id""",
    "revision_components": """
        SELECT d.name AS design, r.number AS revision, c.name AS component, c.id AS component_id,
          c.life, c.part, c.description
        FROM revisions r JOIN designs d ON d.id = r.design_id
        JOIN components c ON c.design_id = r.design_id AND c.first_revision <= r.number
          AND (c.last_revision IS NULL OR c.last_revision >= r.number)""",
    "revision_fields": """
        SELECT c.design, c.revision, c.component, p.name AS field, p.expression, p.value
        FROM revision_components c JOIN lifetime_parameters p ON p.component_id = c.component_id""",
    "revision_edges": """
        SELECT d.name AS design, r.number AS revision, e.source, a.name AS source_name,
          a.kind AS source_kind, e.target, b.name AS target_name, b.kind AS target_kind, e.component
        FROM revisions r JOIN designs d ON d.id = r.design_id
        JOIN edges e ON e.structure_id = r.structure_id
        JOIN nodes a ON a.structure_id = e.structure_id AND a.number = e.source
        JOIN nodes b ON b.structure_id = e.structure_id AND b.number = e.target""",
}


def upgrade() -> None:
    op.create_table(
        "tags",
        sa.Column("design_id", sa.Integer, sa.ForeignKey("designs.id"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("revision_id", sa.Integer, sa.ForeignKey("revisions.id"), nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
    )
    op.create_table(
        "results",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("revision_id", sa.Integer, sa.ForeignKey("revisions.id"), nullable=False),
        sa.Column("command", sa.Text, nullable=False),
        sa.Column("settings", sa.Text, nullable=False),
        sa.Column("program_version", sa.Text, nullable=False),
        sa.Column("build", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("result", sa.Text, nullable=False),
        sa.Column("warnings", sa.Text, nullable=False),
        sa.Column("request_hash", sa.Text, nullable=False),
        sa.Column("checksum", sa.Text, nullable=False),
    )
    op.create_index("ix_results_revision", "results", ["revision_id", "request_hash"])
    for name, query in _VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query}")
