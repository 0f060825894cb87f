"""Real processes that are killed, that race, and that meet a full disk or a read-only store."""

import ctypes
import json
import os
import random
import resource
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import weaklink
from tests.support import ROOT, close, hard_tree, loop, sql
from weaklink import migrations
from weaklink.storage import database
from weaklink.storage.location import locate

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and limits")

STORE = Path("weaklink.db")

# It says when it is ready, waits to be told to go, and then reports each commit that returned.
WRITER = """
import sys, weaklink, weaklink.api.revisions.designs, alembic.command
first, count = map(int, sys.argv[1:])
print(flush=True)
sys.stdin.readline()
for number in range(first, first + count):
    parts = {f"c{n}": {"life": "exponential", "rate": number} for n in range(20)}
    model = {"components": parts, "blocks": {"series": list(parts)}}
    made = weaklink.commit(model, "d", str(number))
    print(made.revision, number, flush=True)
"""


def writers(*ranges):
    """Started together, once all are ready."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    started = [
        subprocess.Popen([sys.executable, "-c", WRITER, str(a), str(n)], **pipes) for a, n in ranges
    ]
    for writer in started:
        writer.stdout.readline()
    for writer in started:
        writer.stdin.write("\n")
        writer.stdin.flush()
    return started


def acknowledged(text):
    return {int(words[0]): words[1] for line in text.split("\n")[:-1] if (words := line.split())}


def assert_holds(expected):
    rows = weaklink.history("d", 1e-6).revisions
    assert [row.revision for row in rows] == list(range(1, len(rows) + 1))
    assert expected.items() <= {row.revision: row.message for row in rows}.items()
    assert [row.mttf for row in rows] == [close(1 / 20 / int(row.message), 1e-9) for row in rows]
    assert weaklink.db_check().ok
    return rows


def run(*words, limit=None):
    command = [sys.executable, "-m", "weaklink", *words]
    return subprocess.run(command, capture_output=True, text=True, preexec_fn=limit, timeout=120)


def test_eight_writers_at_once_on_a_store_that_does_not_exist(store):
    made = {}
    for writer in writers(*((100 * n + 1, 3) for n in range(8))):
        made |= acknowledged(writer.communicate(timeout=120)[0])
        assert writer.returncode == 0
    assert len(made) == len(assert_holds(made)) == 24


def test_writers_killed_at_random_moments(store):
    chance, made = random.Random(3), {}
    for turn in range(4):
        for writer in writers(*((10_000 * turn + 1_000 * n + 1, 900) for n in range(2))):
            if turn:  # the first are killed as they create the store
                made |= acknowledged(writer.stdout.readline())
            time.sleep(chance.uniform(0, 0.08))
            writer.kill()
            with writer:
                made |= acknowledged(writer.stdout.read())
    assert len(assert_holds(made)) >= len(made) >= 6


def test_a_backup_of_a_store_in_use(store):
    (writer,) = writers((1, 900))
    with writer:
        made = acknowledged(writer.stdout.readline() + writer.stdout.readline())
        copied = weaklink.db_backup("copy.db").revisions
        writer.kill()
    checked = weaklink.db_check(db="copy.db")
    assert (checked.ok, checked.revisions) == (True, copied)
    assert copied >= len(made)
    assert weaklink.commit(loop(), "d", db="copy.db").revision == copied + 1
    with pytest.raises(weaklink.InputError, match="never replaces"):
        weaklink.db_backup("copy.db")


def room_for(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("size", [1_000, 40_000, 150_000])
def test_a_full_disk_fails_cleanly(write, size):
    weaklink.commit(loop())
    write("big.json", json.dumps(hard_tree(50)))
    for words in (["commit", "big.json", "--name", "loop"], ["db", "backup", "copy.db"])[
        : 1 + (size < 1e5)
    ]:
        done = run(*words, limit=room_for(size))
        assert (done.returncode, done.stdout) == (1, "")
        assert done.stderr.startswith("error: ")
    assert not Path("copy.db").exists()
    assert weaklink.db_check() == weaklink.StoreCheck(ok=True, revisions=1, faults=[])
    assert weaklink.commit("big.json", "loop").revision == 2


def bound_by_permissions():
    """Root writes anything, unless it gives up that capability."""
    if os.getuid() == 0:
        drop_from_bounding_set, override_permissions = 24, 1
        ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions, 0, 0, 0)


def keep(version):
    with closing(sqlite3.connect(STORE)) as connection:
        connection.executescript(
            (ROOT / f"tests/storage/kept/{version}.sql").read_text(encoding="utf-8")
        )
        connection.execute("PRAGMA journal_mode = WAL")


@pytest.mark.parametrize("version", [migrations.VERSIONS[0], migrations.VERSIONS[-1]])
@pytest.mark.parametrize("locked", [STORE, Path()])
def test_a_read_only_store_is_read_and_analysed(version, locked):
    keep(version)
    before, mode = STORE.read_bytes(), locked.stat().st_mode
    locked.chmod(0o555)
    try:
        probe = [sys.executable, "-c", f"import os, sys; sys.exit(os.access('{locked}', os.W_OK))"]
        if subprocess.run(probe, preexec_fn=bound_by_permissions).returncode:
            pytest.skip("permissions do not bind this user")
        read = run("history", "pair", "--json", limit=bound_by_permissions)
        written = run("commit", "vote", "--name", "other", limit=bound_by_permissions)
    finally:
        locked.chmod(mode)
    assert read.stderr == ""
    assert [row["failure_probability"] for row in json.loads(read.stdout)["revisions"]] == [
        close(0.01),
        close(0.02),
    ]
    assert (written.returncode, "read-only" in written.stderr) == (1, True)
    assert (list(Path().iterdir()), STORE.read_bytes()) == ([STORE], before)


def test_processes_that_open_an_old_store_at_once_back_it_up_once():
    keep("0001")
    for writer in writers(*((100 * n + 1, 1) for n in range(4))):
        writer.communicate(timeout=120)
        assert writer.returncode == 0
    (copy,) = Path().glob("*.bak")
    with closing(sqlite3.connect(copy)) as old:
        assert old.execute("SELECT * FROM alembic_version").fetchall() == [("0001",)]
        assert old.execute("SELECT count(*) FROM revisions").fetchone() == (3,)
    assert weaklink.db_check() == weaklink.StoreCheck(ok=True, revisions=7, faults=[])


def test_a_failed_migration_changes_nothing(store, caplog):
    """The revision is in the rows that schema 0005 had, and every row outlasts the upgrade."""
    for rate in ("1e-4", "2e-4"):
        weaklink.commit(loop(rate))
    query = "SELECT * FROM revision_fields ORDER BY revision, component, field"
    before = sql(query)
    for name in ("fields", "components", "log", "uses", "requirements"):
        sql(f"DROP VIEW revision_{name}")
    for name in ("fields", "components", "log"):
        sql(f"CREATE VIEW revision_{name} AS SELECT 1 AS one")
    for name in (
        "branches",
        "lineage",
        "use_fields",
        "uses",
        "crew_fields",
        "crews",
        "constraint_fields",
        "constraints",
        "event_tree_fields",
        "event_trees",
    ):
        sql(f"DROP TABLE {name}")  # and `requirements` is left in the migration's way
    sql("DROP INDEX ix_revisions_line")
    for name in ("revisions", "parameters", "components", "common_causes"):
        for column in ("line", *(("parent", "merged", "branch") if name == "revisions" else ())):
            sql(f"ALTER TABLE {name} DROP COLUMN {column}")
    sql("UPDATE alembic_version SET version_num = '0005'")
    with pytest.raises(weaklink.StoreError, match="requirements"):
        weaklink.list()
    assert sql("SELECT * FROM alembic_version") == [("0005",)]
    sql("DROP TABLE requirements")
    assert [row.parents for row in weaklink.history("loop").revisions] == [[], [1]]
    assert "The store as it was is kept in" in caplog.text
    assert sql(query) == before and weaklink.db_check().ok


def test_the_tables_match_and_other_databases_are_refused(store):
    from alembic.autogenerate import compare_metadata
    from alembic.migration import MigrationContext

    from weaklink.storage.tables import metadata

    sql("CREATE TABLE recipes (name TEXT)")
    with pytest.raises(weaklink.StoreError, match="not a weaklink store"):
        weaklink.commit(loop())
    sql("DROP TABLE recipes")
    weaklink.commit(loop())
    with database.reading(locate(None)) as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(weaklink.StoreError, match="newer"):
        weaklink.list()


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (
            ["UPDATE lifetime_parameters SET expression = '1' WHERE value = 2e-4"],
            "loop@2 is damaged",
        ),
        (["DELETE FROM revisions WHERE number = 1"], "loop@1 is missing"),
        (
            ["UPDATE branches SET revision_id = 1", "DELETE FROM revisions WHERE number = 2"],
            "loop@2 is missing",
        ),
    ],
)
def test_check_finds_damage(store, command, damage, words):
    weaklink.commit(loop())
    weaklink.commit(loop("2e-4"))
    assert "sound: 2 revisions" in command("db check").out
    for statement in damage:
        sql(statement)
    done = command("db check --json")
    assert (done.status, done.json["faults"]) == (1, [f"{words}."])


def test_check_finds_damaged_pages_and_keys(command):
    weaklink.commit(loop())
    sql("DELETE FROM nodes")
    assert "rows of edges refer to rows of nodes that are gone" in command("db check").err
    content = STORE.read_bytes()
    STORE.write_bytes(content[:-20_000] + b"x" * 20_000)
    done = command("db check")
    assert (done.status, done.err[:19]) == (1, "error: weaklink.db:")


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:secret@127.0.0.1:{}/x",
        "postgres://127.0.0.1:{}/x?password=secret",
        "postgresql://me:secret@127.0.0.1:port/x",
    ],
)
def test_a_server_that_is_not_there_shows_no_password(url):
    import socket

    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(weaklink.StoreError) as caught:
            weaklink.list(db=url.format(unheard.getsockname()[1]))
    assert "secret" not in str(caught.value)


# It dies, with no chance to roll back, just before its Nth statement that writes.
DYING = """
import os, sys, weaklink, sqlalchemy
left = int(sys.argv[1])
@sqlalchemy.event.listens_for(sqlalchemy.Engine, "before_cursor_execute")
def count(connection, cursor, statement, *_):
    global left
    left -= statement.startswith(("INSERT", "UPDATE", "DELETE"))
    if not left:
        os.kill(os.getpid(), 9)
getattr(weaklink, sys.argv[2])(sys.argv[3])
"""


@pytest.mark.parametrize(
    ("operation", "argument"), [("merge", "loop@trial"), ("update", "plant"), ("pull", "other.db")]
)
def test_a_killed_merge_update_or_pull_changes_nothing(store, operation, argument):
    train = {"components": {"a": {"reliability": 0.5}}, "blocks": "a"}
    for db in (store, "other.db"):
        weaklink.commit(train, "loop", db=db)
    weaklink.commit({"components": {"x": {"design": "loop"}}, "blocks": "x"}, "plant")
    weaklink.commit("loop", branch="trial", set={"a.cost": 1})
    for db, value in ((store, 0.6), ("other.db", 0.7), ("other.db", 0.8)):
        weaklink.commit("loop", set={"a.reliability": value}, db=db)
    before = weaklink.list()
    for statement, is_killed in ((2, True), (6, True), (1000, False)):
        words = [sys.executable, "-c", DYING, str(statement), operation, argument]
        assert subprocess.run(words, timeout=120).returncode == (-9 if is_killed else 0)
        assert (weaklink.list() == before, weaklink.db_check().ok) == (is_killed, True)
