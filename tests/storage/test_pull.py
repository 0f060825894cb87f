"""`pull`, into a store of each kind and out of it."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import weaklink
from tests.support import ROOT
from weaklink import InputError, StoreError, WeaklinkWarning

TRAIN = {
    "name": "train",
    "components": {"a": {"reliability": 0.5}, "b": {"reliability": 0.5}},
    "blocks": {"series": ["a", "b"]},
}
PLANT = {"name": "plant", "components": {"x": {"design": "train"}}, "blocks": "x"}
STUDY = {"name": "s", "model": "train", "vary": {"a.copies": [1, 2]}}


def log(design, db):
    return [
        (x.message, x.author, x.created_at, x.reliability, x.tags)
        for x in weaklink.history(design, db=db).revisions
    ]


@pytest.mark.parametrize("is_out", [False, True])
def test_everything_travels_once(store, is_out):
    source, target = (store, "other.db") if is_out else ("other.db", store)
    weaklink.commit(TRAIN, message="first", author="ann", db=source)
    weaklink.tag("train", "base", db=source)
    weaklink.commit("train", branch="trial", set={"a.reliability": 1}, db=source)
    weaklink.commit("train", set={"b.reliability": 0.75}, db=source)
    weaklink.merge("train@trial", db=source)
    weaklink.commit(PLANT, db=source)
    weaklink.commit(TRAIN, "unused", db=source)
    weaklink.study_run(STUDY, db=source, jobs=1)
    pulled = weaklink.pull(source, "plant", db=target)
    assert (pulled.added, pulled.runs) == (5, 1)
    for design in ("train", "train@trial", "plant"):
        assert log(design, target) == log(design, source)
    assert weaklink.study_show("s", db=target) == weaklink.study_show("s", db=source)
    assert [weaklink.pull(source, db=target).added for _ in range(2)] == [1, 0]
    back = weaklink.pull(target, db=source)
    assert (back.added, back.runs, weaklink.db_check(db=target).ok) == (0, 0, True)


def test_histories_that_have_parted_become_a_branch(store):
    weaklink.commit(TRAIN, db="anna.db", author="anna")
    weaklink.commit(TRAIN, author="bo")
    weaklink.commit("train", set={"a.reliability": 1}, db="anna.db")
    weaklink.tag("train", "best", db="anna.db")
    weaklink.commit(PLANT, db="anna.db")
    weaklink.study_run(STUDY, db="anna.db", jobs=1)
    weaklink.commit("train", set={"b.reliability": 0.75})
    weaklink.tag("train", "best")
    with pytest.warns(WeaklinkWarning, match="train@best stays revision 2"):
        train, _ = weaklink.pull("anna.db").designs
    assert (train.parted, train.renumbered) == ({"main": "anna-main"}, {2: 3})
    assert [weaklink.analyze(x).reliability for x in ("train", "train@anna-main", "plant")] == [
        0.375,
        0.5,
        0.5,
    ]
    assert weaklink.study_list().runs[0].models == ["train@3"]
    weaklink.merge("train@anna-main")
    (moved,) = weaklink.outdated().designs[0].uses
    assert (moved.before, moved.after) == (3, 4)
    weaklink.tag("train", "best", delete=True)
    assert (pulled := weaklink.pull(store, db="anna.db")).added == 2 and not pulled.runs
    assert weaklink.analyze("train", db="anna.db").reliability == 0.75
    assert weaklink.pull("anna.db").added == 0


def test_an_old_store_is_read_and_left_as_it_is():
    with closing(sqlite3.connect("old.db")) as connection:
        connection.executescript((ROOT / "tests/storage/kept/0005.sql").read_text(encoding="utf-8"))
    before = Path("old.db").read_bytes()
    assert weaklink.pull("old.db").added >= 3
    assert Path("old.db").read_bytes() == before and weaklink.db_check().ok


def test_a_damaged_or_wrong_store_adds_nothing(store):
    weaklink.commit(TRAIN, "mine")
    for value in (0.1, 0.2):
        weaklink.commit(TRAIN, set={"a.reliability": value}, db="other.db")
    with closing(sqlite3.connect("other.db")) as connection, connection:
        connection.execute(
            "UPDATE lifetime_parameters SET expression = '0.3' WHERE expression = '0.2'"
        )
    with pytest.raises(StoreError, match="train@2 is damaged"):
        weaklink.pull("other.db")
    with pytest.raises(StoreError, match="no store here"):
        weaklink.pull("missing.db")
    with pytest.raises(InputError, match="the store to pull into"):
        weaklink.pull(store)
    assert [x.name for x in weaklink.list().designs] == ["mine"]
