"""The store on older SQLite, on shares and with restricted rights."""

import os
import shutil
import sqlite3
import uuid
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import Engine, event

import weaklink
from tests.conftest import NO_SERVER, POSTGRESQL
from tests.support import loop
from weaklink import migrations
from weaklink.storage.sqlite import file_uri


def test_no_statement_needs_sqlite_3_35():
    statements = []

    def note(connection, cursor, statement, *_):
        statements.append(statement)

    event.listen(Engine, "before_cursor_execute", note)
    try:
        weaklink.commit(loop())
        weaklink.study_run({"name": "s", "vary": {"time": [1, 2]}}, "loop", jobs=1)
    finally:
        event.remove(Engine, "before_cursor_execute", note)
    inserts = [x for x in statements if x.startswith("INSERT") and "alembic" not in x]
    assert inserts and [x for x in inserts if "RETURNING" in x] == []


def test_a_read_only_store_with_a_log_but_no_index(monkeypatch):
    weaklink.commit(loop())
    Path("copy").mkdir()
    with closing(sqlite3.connect("weaklink.db")) as reader:
        reader.execute("SELECT * FROM designs").fetchall()  # so the log outlives the commit
        weaklink.commit(loop("2e-4"))
        for name in ("weaklink.db", "weaklink.db-wal"):
            shutil.copy(name, "copy")
    monkeypatch.setattr(os, "access", lambda path, _: "copy" not in Path(path).parts)
    assert len(weaklink.history("loop", db="copy/weaklink.db").revisions) == 2
    assert sorted(path.name for path in Path("copy").iterdir()) == [
        "weaklink.db",
        "weaklink.db-wal",
    ]


def test_a_backup_is_as_private_as_the_store():
    weaklink.commit(loop())
    Path("weaklink.db").chmod(0o600)
    weaklink.db_backup("copy.db")
    assert Path("copy.db").stat().st_mode & 0o777 == 0o600


def test_a_path_on_a_share_has_no_host_in_its_uri():
    assert file_uri(PureWindowsPath(r"\\server\share\a b.db")) == "file:////server/share/a%20b.db"
    assert file_uri(PureWindowsPath(r"C:\a.db")) == "file:///C:/a.db"


@pytest.mark.skipif(not POSTGRESQL, reason=NO_SERVER)
def test_a_user_who_is_confined_to_one_schema_can_upgrade(caplog):
    import psycopg
    from sqlalchemy import create_engine

    name = f"test_{uuid.uuid4().hex}"
    url = f"{POSTGRESQL}?options=-csearch_path%3D{name}%20-crole%3D{name}"
    with psycopg.connect(POSTGRESQL, autocommit=True) as admin:
        admin.execute(f"CREATE ROLE {name}; CREATE SCHEMA {name} AUTHORIZATION {name}")
        try:
            engine = create_engine(url.replace("://", "+psycopg://", 1))
            with engine.begin() as connection:
                config = Config(attributes={"connection": connection})
                config.set_main_option("script_location", str(Path(migrations.__file__).parent))
                command.upgrade(config, "0004")
            engine.dispose()
            assert weaklink.commit(loop(), db=url).created
            assert "kept in the tables weaklink_0004" in caplog.text
        finally:
            admin.execute(f"DROP SCHEMA {name} CASCADE; DROP ROLE {name}")
