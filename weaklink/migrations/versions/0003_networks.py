"""A network's terminals, and the component of each of its links."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("nodes", sa.Column("terminal", sa.Integer))
    op.add_column("edges", sa.Column("component", sa.Text))
