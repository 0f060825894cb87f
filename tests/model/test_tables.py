"""A field or a gate kind that is added to its table needs nothing else."""

import pytest

import weaklink
from tests.support import close, refusal, sql, tree
from weaklink.model.gates import GATE_KINDS, GateKind


@pytest.fixture
def inhibit(monkeypatch):
    """The first input occurs and the second does not."""

    def lower(algebra, inputs, _):
        return algebra.all_of([inputs[0], algebra.negated(inputs[1])])

    kind = GateKind("unless", lower, "The first but not the second.", arity=2, is_ordered=True)
    monkeypatch.setitem(GATE_KINDS, "unless", kind)


def unless(*inputs):
    return tree({"top": {"unless": list(inputs)}}, {"a": 0.5, "b": 0.25, "c": 0.1})


def test_a_new_gate_kind_is_read_solved_stored_written_and_in_the_schema(inhibit):
    weaklink.commit(unless("a", "b"), "d")
    weaklink.export("d", "d.yaml")
    assert weaklink.analyze("d.yaml").failure_probability == close(0.5 * 0.75)
    assert "unless" in weaklink.schema()["definitions"]["gate"]["properties"]
    assert "takes 2 inputs" in refusal(unless("a", "b", "c"))


def test_the_order_of_inputs_makes_a_revision_only_for_an_ordered_kind(inhibit):
    assert [weaklink.commit(unless(*order), "d").created for order in ("ab", "ba")] == [True, True]
    assert len(weaklink.diff("d@1", "d@2").changes) == 1
    plain = [tree({"top": {"and": list(order)}}) for order in ("ab", "ba")]
    assert [weaklink.commit(one, "e").created for one in plain] == [True, False]


def test_a_kind_that_open_psa_lacks_is_written_by_its_meaning(inhibit):
    weaklink.export(unless("a", "b"), "d.xml")
    assert weaklink.analyze("d.xml").failure_probability == close(0.5 * 0.75)


def test_a_stored_gate_of_an_unknown_kind_is_an_error_that_names_it():
    weaklink.commit(tree({"top": {"and": ["a", "b"]}}), "d")
    sql("UPDATE nodes SET kind = 'inhibit' WHERE kind = 'and'")
    with pytest.raises(weaklink.StoreError, match="'inhibit'"):
        weaklink.analyze("d")


@pytest.mark.parametrize("kind", [kind for kind in GATE_KINDS.values() if kind.in_tree])
def test_every_kind_of_gate_can_be_drawn(kind):
    inputs = {0: kind.name, 1: "a"}.get(kind.arity, ["a", "b"])
    gate = {kind.key: 1, "of": inputs} if kind.has_threshold else {kind.key: inputs}
    parts = {name: {"reliability": 0.5} for name in "ab"}
    model = {"components": parts, "gates": {"top": {"or": ["a", "b", "g"]}, "g": gate}}
    assert [weaklink.draw(model, name).file for name in ("d.svg", "d.dot")] == ["d.svg", "d.dot"]
