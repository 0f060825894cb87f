import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import weaklink
from tests.support import close, tree
from weaklink import migrations
from weaklink.storage import tables
from weaklink.storage.database import reading
from weaklink.storage.location import locate

MODEL = tree({"top": {"and": ["a", "b"]}})
STORE = Path("weaklink.db")


def script(text):
    with closing(sqlite3.connect(STORE)) as connection:
        connection.executescript(text)


def test_the_tables_and_the_migrations_agree():
    weaklink.commit(MODEL)
    with reading(locate(STORE)) as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
        assert connection.exec_driver_sql("PRAGMA foreign_keys").scalar() == 1
    scripts = ScriptDirectory(str(Path(migrations.__file__).parent)).walk_revisions()
    assert tuple(script.revision for script in scripts)[::-1] == migrations.VERSIONS


@pytest.mark.parametrize("version", migrations.VERSIONS)
def test_a_kept_store_of_each_schema_opens_whole(version):
    script((Path(__file__).parent / "kept" / f"{version}.sql").read_text(encoding="utf-8"))
    history = weaklink.history("pair").revisions
    assert [r.failure_probability for r in history] == [close(0.01), close(0.02)]
    assert weaklink.analyze("vote").failure_probability == close(0.028)
    assert not weaklink.commit("pair").created


def test_a_failed_commit_leaves_nothing(monkeypatch):
    weaklink.commit(MODEL)
    before = STORE.read_bytes()

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("weaklink.storage.committing.save_changes", interrupt)
    with pytest.raises(KeyboardInterrupt):
        weaklink.commit(tree({"top": "c"}), "other")
    assert STORE.read_bytes() == before


@pytest.mark.parametrize(
    ("prepare", "words"),
    [
        (lambda: STORE.write_text("shopping list\n"), "not a weaklink store"),
        (lambda: STORE.write_text("x"), "not a weaklink store"),
        (lambda: script("CREATE TABLE recipes (name)"), "not a weaklink store"),
        (
            lambda: (
                weaklink.commit(MODEL),
                script("UPDATE alembic_version SET version_num = '9999'"),
            ),
            "newer",
        ),
    ],
)
def test_what_is_not_ours_is_refused_untouched(prepare, words):
    prepare()
    before = STORE.read_bytes()
    for operation in (weaklink.list, lambda: weaklink.commit(MODEL)):
        with pytest.raises(weaklink.StoreError, match=f"weaklink.db: .*{words}"):
            operation()
    assert STORE.read_bytes() == before


def test_reading_never_creates_or_fills_a_store():
    weaklink.analyze(MODEL)
    assert weaklink.list().designs == []
    with pytest.raises(weaklink.StoreError, match="no store"):
        weaklink.history("model")
    assert not STORE.exists()
    STORE.touch()
    assert weaklink.list().designs == []
    assert STORE.read_bytes() == b""
    assert weaklink.commit(MODEL).revision == 1


def test_the_store_is_found_by_argument_then_environment(monkeypatch):
    monkeypatch.setenv("WEAKLINK_DB", "odd name?#%.db")
    weaklink.commit(MODEL, "first")
    weaklink.commit(MODEL, "second", db="sqlite:///given.db")
    assert [d.name for d in weaklink.list(db=Path("odd name?#%.db")).designs] == ["first"]
    assert [d.name for d in weaklink.list(db="given.db").designs] == ["second"]


@pytest.mark.parametrize("db", ["mysql://user:secret@host/x", ":memory:", "absent/store.db", "."])
def test_places_that_cannot_be_a_store(db):
    with pytest.raises(weaklink.StoreError) as caught:
        weaklink.commit(MODEL, db=db)
    assert "secret" not in str(caught.value)


def test_a_kept_store_holds_its_tags_and_results():
    script((Path(__file__).parent / "kept/0004.sql").read_text(encoding="utf-8"))
    assert weaklink.analyze("pair@baseline").failure_probability == close(0.01)
    assert weaklink.results("vote").results[0].result["failure_probability"] == close(0.028)


def test_a_kept_store_holds_its_crews_and_chains():
    script((Path(__file__).parent / "kept/0007.sql").read_text(encoding="utf-8"))
    found = weaklink.availability("shop").steady_state_unavailability
    assert found == close(1 / 5 * 2 / 5)


def test_a_kept_store_holds_its_dynamic_gates_and_dependencies():
    script((Path(__file__).parent / "kept/0008.sql").read_text(encoding="utf-8"))
    found = weaklink.analyze("ordered", 1e3).failure_probability
    assert found == close(2 / 3)  # unless b fails first, by itself


def test_a_kept_store_holds_its_event_trees():
    script((Path(__file__).parent / "kept/0009.sql").read_text(encoding="utf-8"))
    assert weaklink.sequences("leak").outcomes["fire"].frequency == close(0.5 * 0.1 * 0.25)


def test_a_kept_store_holds_its_branches_uses_and_requirements():
    script((Path(__file__).parent / "kept/0006.sql").read_text(encoding="utf-8"))
    pair, vote = (weaklink.analyze(name, 20).reliability for name in ("pair@1", "vote"))
    assert weaklink.analyze("plant@trial", 20).reliability == close(pair * vote)
    assert weaklink.verify("plant", 20).checks[0].value == close((1 - (1 - pair) ** 2) * vote)
    assert weaklink.analyze("plant", 20, set={"x.copies": 1}).reliability == close(pair * vote)
