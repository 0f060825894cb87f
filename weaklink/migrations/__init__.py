"""The store's Alembic migrations. They import nothing else of weaklink, so they never change."""

from __future__ import annotations

from pathlib import Path

from sqlalchemy import Connection

# Oldest first. Knowing them here lets an up-to-date store open without importing Alembic.
VERSIONS = ("0001", "0002", "0003", "0004", "0005", "0006", "0007", "0008", "0009")


def upgrade(connection: Connection) -> None:
    """Bring the schema up to date, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    command.upgrade(config, "head")
