"""Branches and merges, the subsystems and libraries that a design uses, and its requirements."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

# Joins each revision r to the rows c of a table that hold for it.
_HOLDING = """
    FROM revisions r JOIN designs d ON d.id = r.design_id
    JOIN lineage l ON l.design_id = r.design_id AND l.line = r.line
    JOIN {0} c ON c.design_id = r.design_id AND c.line = l.ancestor
      AND c.first_revision <= COALESCE(l.fork, r.number)
      AND (c.last_revision IS NULL OR c.last_revision >= COALESCE(l.fork, r.number))
      AND (c.line = r.line OR NOT EXISTS (
        SELECT 1 FROM {0} n JOIN lineage m ON m.design_id = n.design_id AND m.ancestor = n.line
        WHERE n.design_id = c.design_id AND n.name = c.name AND n.line > c.line
          AND m.line = r.line AND n.first_revision <= COALESCE(m.fork, r.number)))"""

_VIEWS = {
    "revision_log": """
        SELECT d.name AS design, r.number AS revision, r.id AS revision_id, r.created_at, r.author,
          r.message, r.mission_time, r.time_unit, r.branch, r.parent, r.merged
        FROM revisions r JOIN designs d ON d.id = r.design_id""",
    "revision_components": f"""
        SELECT d.name AS design, r.number AS revision, c.name AS component, c.id AS component_id,
          c.life, c.part, c.description {_HOLDING.format("components")}""",
    "revision_fields": """
        SELECT c.design, c.revision, c.component, p.name AS field, p.expression, p.value
        FROM revision_components c JOIN lifetime_parameters p ON p.component_id = c.component_id""",
    "revision_uses": f"""
        SELECT d.name AS design, r.number AS revision, c.name, c.kind, e.name AS used_design,
          u.number AS used_revision, c.follows, c.file {_HOLDING.format("uses")}
        LEFT JOIN revisions u ON u.id = c.revision_id LEFT JOIN designs e ON e.id = u.design_id""",
    "revision_requirements": f"""
        SELECT d.name AS design, r.number AS revision, c.name AS requirement, c.position
        {_HOLDING.format("requirements")}""",
}


def _line() -> sa.Column[int]:
    return sa.Column("line", sa.Integer, nullable=False, server_default="1")


def _design(**options: Any) -> sa.Column[int]:
    return sa.Column("design_id", sa.Integer, sa.ForeignKey("designs.id"), **options)


def _create_ranged(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer, primary_key=True),
        _design(nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("first_revision", sa.Integer, nullable=False),
        sa.Column("last_revision", sa.Integer),
        *columns,
        _line(),
    )
    op.create_index(f"ix_{name}_range", name, ["design_id", "last_revision", "first_revision"])


def upgrade() -> None:
    for name in ("revision_fields", "revision_components", "revision_log"):
        op.execute(f"DROP VIEW {name}")
    op.add_column("revisions", sa.Column("parent", sa.Integer))
    op.add_column("revisions", sa.Column("merged", sa.Integer))
    op.add_column("revisions", sa.Column("branch", sa.Text, nullable=False, server_default="main"))
    for name in ("revisions", "parameters", "components", "common_causes"):
        op.add_column(name, _line())
    op.create_index("ix_revisions_line", "revisions", ["design_id", "line", "number"])
    op.create_table(
        "branches",
        _design(primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("revision_id", sa.Integer, sa.ForeignKey("revisions.id"), nullable=False),
    )
    op.create_table(
        "lineage",
        _design(primary_key=True),
        sa.Column("line", sa.Integer, primary_key=True),
        sa.Column("ancestor", sa.Integer, primary_key=True),
        sa.Column("fork", sa.Integer),
    )
    _create_ranged(
        "uses",
        *(sa.Column(name, sa.Text) for name in ("kind", "follows", "file", "content_hash")),
        sa.Column("revision_id", sa.Integer, sa.ForeignKey("revisions.id")),
    )
    op.create_table(
        "use_fields",
        sa.Column("use_id", sa.Integer, sa.ForeignKey("uses.id"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("expression", sa.Text, nullable=False),
        sa.Column("value", sa.Double),
        sqlite_with_rowid=False,
    )
    _create_ranged("requirements", sa.Column("position", sa.Integer))
    op.execute("UPDATE revisions SET parent = number - 1 WHERE number > 1")
    op.execute("INSERT INTO lineage (design_id, line, ancestor) SELECT id, 1, 1 FROM designs")
    op.execute(
        """INSERT INTO branches SELECT design_id, 'main', id FROM revisions r
        WHERE number = (SELECT MAX(number) FROM revisions WHERE design_id = r.design_id)"""
    )
    for name, query in _VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query}")
