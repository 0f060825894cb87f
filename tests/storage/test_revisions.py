import math
import random
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings

import weaklink
from tests.support import ANY, ROOT, close, hard_tree, loop, sql, trees
from weaklink.model.digest import model_digest, structure_digest

pytestmark = pytest.mark.usefixtures("store")


@pytest.mark.filterwarnings("ignore:.*is the same as")
def test_revisions_are_numbered_and_never_change():
    made = [
        weaklink.commit(loop(rate), message=rate, author="me")
        for rate in ("1e-4", "2e-4", "2e-4", "1e-4")
    ]
    assert [(c.revision, c.created) for c in made] == [(1, True), (2, True), (2, False), (3, True)]
    assert weaklink.analyze("loop@1", set={"pump.rate": 0}).reliability == close(0.99)
    history = weaklink.history("loop").revisions
    assert [r.reliability for r in history] == [close(0.99 * math.exp(-x)) for x in (0.1, 0.2, 0.1)]
    assert [(r.message, r.author) for r in history] == [
        ("1e-4", "me"),
        ("2e-4", "me"),
        ("1e-4", "me"),
    ]
    assert [(d.name, d.revision_count) for d in weaklink.list().designs] == [("loop", 3)]


def test_layout_and_order_make_no_revision():
    weaklink.commit(loop("2*lam", parameters={"lam": "1e-4"}))
    same = loop(" 2.0 * lam", parameters={"lam": "0.00010"}, blocks={"series": ["pump", "valve"]})
    assert not weaklink.commit(dict(reversed(same.items()))).created


@pytest.mark.parametrize(
    "changes",
    [
        {"description": "new"},
        {"time_unit": "h"},
        {"mission_time": 1001},
        {"parameters": {"spare": 1}},
        {"blocks": {"parallel": ["valve", "pump"]}},
        {"blocks": {"series": ["valve", "pump"], "description": "new"}},
    ],
)
def test_any_change_of_content_makes_one(changes):
    weaklink.commit(loop())
    assert weaklink.commit(loop(**changes)).revision == 2


def assert_comes_back(source, **options):
    original = weaklink.load(source, **options)
    made = weaklink.commit(original, "design")
    stored = weaklink.load(f"design@{made.revision}")
    assert (stored.components, stored.parameters) == (original.components, original.parameters)
    assert structure_digest(stored.structure, keep_order=True) == structure_digest(
        original.structure, keep_order=True
    )
    measure = weaklink.sequences if original.event_trees else weaklink.analyze
    assert measure(stored) == measure(original)


@given(trees(ANY))
@settings(max_examples=15)
def test_a_random_tree_comes_back_whole(model):
    assert_comes_back(model)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("*.*ml")), ids=lambda path: path.name
)
def test_an_example_comes_back_whole(path):
    assert_comes_back(path)


def test_options_are_committed_and_other_tops_stay_reachable():
    parts = {"a": {"life": "exponential", "rate": 1}, "b": {"reliability": 0.5}}
    model = {"components": parts, "gates": {"left": "a", "right": "b"}}
    weaklink.commit(model, "two", top="left", time=2, set={"a.rate": 3})
    assert weaklink.analyze("two").reliability == close(math.exp(-6))
    assert weaklink.analyze("two", top="right").reliability == 0.5
    assert weaklink.commit("two", top="right").created


def test_every_revision_of_a_changing_design_stays_as_committed():
    chance, digests = random.Random(5), {}
    for _ in range(25):
        names = chance.sample("abcde", chance.randint(1, 4))
        model = weaklink.load(
            {
                "parameters": {
                    name: chance.choice([1, 2])
                    for name in chance.sample("pq", chance.randint(0, 2))
                },
                "components": {name: {"reliability": chance.choice([0.8, 0.9])} for name in names},
                "cuts": [names],
            }
        )
        digests[weaklink.commit(model).revision] = model_digest(model)
    assert {number: model_digest(weaklink.load(f"model@{number}")) for number in digests} == digests


def test_a_revision_costs_only_what_it_changes():
    for rate in ("1e-4", "2e-4", "3e-4"):
        weaklink.commit(loop(rate))
    assert sql("SELECT count(*) FROM structures") == [(1,)]
    assert sql("SELECT count(*) FROM edges") == [(2,)]
    assert sql(
        "SELECT c.name, first_revision, last_revision, value FROM components c "
        "JOIN lifetime_parameters ON component_id = c.id ORDER BY 1, 2"
    ) == [
        ("pump", 1, 1, 1e-4),
        ("pump", 2, 2, 2e-4),
        ("pump", 3, None, 3e-4),
        ("valve", 1, None, 0.99),
    ]


def test_a_change_of_rates_reuses_the_stored_diagram(compilations):
    weaklink.commit(loop())
    weaklink.commit(loop("5e-4"))
    weaklink.history("loop")
    assert weaklink.cuts("loop@1").count == 2
    assert compilations == ["pyeda"]
    assert weaklink.analyze("loop", engine="native").engine == "native"
    assert weaklink.cuts("loop", set={"pump.copies": 2}).by_order == {1: 1, 2: 1}
    assert compilations == ["pyeda", "native", "pyeda"]


@pytest.mark.parametrize("damage", ["checksum = 'other'", "data = 'text'", "format_version = 0"])
def test_a_damaged_or_stale_diagram_is_rebuilt(compilations, damage):
    weaklink.commit(loop())
    before = weaklink.analyze("loop")
    sql(f"UPDATE diagrams SET {damage}")
    for _ in range(2):
        sql("DELETE FROM results")
        assert weaklink.analyze("loop") == before
    assert len(compilations) == 2


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE lifetime_parameters SET expression = '0.5' WHERE name = 'reliability'",
        "DELETE FROM edges WHERE position = 1",
        "UPDATE edges SET target = 0",
        "DELETE FROM lifetime_parameters",
        "UPDATE nodes SET name = NULL",
    ],
)
def test_damaged_rows_give_an_error_not_a_number(damage):
    weaklink.commit(loop())
    sql(damage)
    with pytest.raises(weaklink.StoreError, match="loop@1 is damaged"):
        weaklink.analyze("loop")


def test_a_commit_is_readable_or_refused():
    weaklink.commit(loop())
    sql("UPDATE lifetime_parameters SET expression = '0.5' WHERE name = 'reliability'")
    assert weaklink.commit(loop()).revision == 2
    assert weaklink.analyze("loop", 0).reliability == close(0.99)
    sql("DELETE FROM edges WHERE position = 1")
    with pytest.raises(weaklink.StoreError, match="nothing was committed"):
        weaklink.commit(loop(), "fresh")
    assert [design.name for design in weaklink.list().designs] == ["loop"]


@pytest.mark.parametrize(
    ("second", "words"),
    [({"top": "right"}, "different top events"), ({"time_unit": "h"}, "taken to be in h")],
)
def test_history_warns_of_revisions_that_may_not_compare(second, words):
    model = {"components": {"a": {"reliability": 0.5}}, "gates": {"left": "right", "right": "a"}}
    weaklink.commit(model)
    with warnings.catch_warnings(action="ignore"):
        weaklink.commit(model | second)
    with pytest.warns(weaklink.WeaklinkWarning, match=words):
        weaklink.history("model")


def test_history_takes_every_revision_at_one_time():
    weaklink.commit(loop(mission_time=5))
    weaklink.commit(loop(mission_time=2000))
    assert [r.reliability for r in weaklink.history("loop").revisions] == [
        close(0.99 * math.exp(-0.2))
    ] * 2
    assert weaklink.history("loop", 0).revisions[0].reliability == close(0.99)


def test_history_refuses_mixed_units_and_unknown_names():
    weaklink.commit(loop(time_unit="h"))
    with pytest.raises(weaklink.InputError, match="lamb"):
        weaklink.history("loop", set={"lamb": 1})
    weaklink.commit(loop(time_unit="km"))
    with pytest.raises(weaklink.InputError, match=r"\(h, km\)"):
        weaklink.history("loop")


def test_a_revision_that_cannot_be_analysed_hides_no_other():
    weaklink.commit(loop(mission_time=None))
    weaklink.commit(hard_tree(30), "loop")
    weaklink.commit({"components": {"a": {"reliability": 0.5}}, "blocks": "a"}, "loop")
    timeless, hard, easy = weaklink.history("loop", memory_limit="2MB").revisions
    assert (timeless.reliability, hard.reliability, easy.reliability) == (None, None, 0.5)
    assert "mission time" in timeless.error
    assert "memory limit" in hard.error


def test_a_damaged_latest_revision_hides_no_other():
    weaklink.commit(loop())
    weaklink.commit(loop("2e-4"))
    sql("UPDATE lifetime_parameters SET expression = '1' WHERE value = 2e-4")
    first, second = weaklink.history("loop", 1000).revisions
    assert first.reliability == close(0.99 * math.exp(-0.1))
    assert "damaged" in second.error


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ("loop@9", "no revision 9; its latest is 1"),
        ("loop@0", "no revision 0"),
        ("lop", "Did you mean 'loop'"),
        ("loop@", "a number"),
    ],
)
def test_references_that_lead_nowhere(reference, words):
    weaklink.commit(loop())
    with pytest.raises(weaklink.WeaklinkError, match=words):
        weaklink.load(reference)


def test_a_name_that_is_a_file_and_a_design(write):
    weaklink.commit(loop())
    write("loop", "components: {a: {reliability: 0.5}}\nblocks: a")
    with pytest.raises(weaklink.InputError, match=r"\./loop for the file, or loop@latest"):
        weaklink.load("loop")
    assert weaklink.analyze("./loop").reliability == 0.5
    assert weaklink.analyze("loop@latest", 0).reliability == close(0.99)


@pytest.mark.parametrize("name", ["a@b", "", " a", "a\nb", "m.yaml", "./m"])
def test_a_refused_commit_creates_no_store(name):
    with pytest.raises(weaklink.InputError, match="--name"):
        weaklink.commit(loop(), name)
    assert not list(Path().iterdir())
