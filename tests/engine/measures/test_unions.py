import json
import random
from math import comb

import pytest

import weaklink
from tests.support import ANY, TruthTable, close, random_tree, tree
from weaklink.engine.measures import unions


@pytest.fixture
def impatient(monkeypatch):
    """Exact unions are given up at once."""
    monkeypatch.setattr(unions, "_LEAST_STEPS", -1)
    monkeypatch.setattr(unions, "_BYTES_PER_STEP", -1)


def vote(size, needed, chance):
    return tree({"top": {"at_least": needed, "of": [f"e{n}" for n in range(size)]}}, chance)


def sampled(model):
    with pytest.warns(weaklink.WeaklinkWarning, match="sampled estimates"):
        return weaklink.importance(model, fussell_vesely=True)


def test_the_intervals_hold_the_values_of_the_truth_table(impatient):
    errors = []
    for seed in range(60):
        model = random_tree(
            random.Random(seed), 8, 8, ANY, ["0.1", "0.3", "0.02", "1e-9", "0", "1"]
        )
        table = TruthTable(model)
        if not (top := table.probability()):
            continue
        with weaklink.errors.listening(quietly=True):
            found = weaklink.importance(model, fussell_vesely=True)
        cuts = table.cuts()
        for name, row in found.components.items():
            own = [cut for cut in cuts if name in cut]
            exact = table.probability(lambda state, own=own: any(x <= state for x in own)) / top
            if found.fussell_vesely_error and exact:
                errors.append(abs(row.fussell_vesely / exact - 1) / found.fussell_vesely_error)
            else:
                assert row.fussell_vesely == close(exact)
    assert len(errors) > 50
    assert sum(error > 1 for error in errors) < 0.05 * len(errors)
    assert max(errors) < 2


def test_a_rare_union_is_as_precise_as_another(impatient):
    for q in (0.02, 1e-30):
        found = sampled(vote(20, 3, str(q)))
        rest = sum(comb(19, k) * q**k * (1 - q) ** (19 - k) for k in range(2, 20))
        assert found.fussell_vesely_error < 0.01
        for row in found.components.values():
            exact = q * rest / found.failure_probability
            assert row.fussell_vesely == close(exact, 2 * found.fussell_vesely_error)


def test_the_estimates_are_the_same_on_any_number_of_cores(impatient, monkeypatch):
    found = []
    for cores in (1, 2):
        monkeypatch.setattr(unions, "cores", lambda cores=cores: cores)
        found.append(sampled(vote(12, 3, "0.05")))
    assert found[0] == found[1]


def test_where_many_sets_occur_together_nothing_is_sampled(impatient):
    found = weaklink.importance(vote(20, 5, "0.5"), fussell_vesely=True)
    exact = 0.5 * sum(comb(19, k) for k in range(4, 20)) / 2**19 / found.failure_probability
    assert found.fussell_vesely_error is None
    assert found.components["e0"].fussell_vesely == close(exact)


def test_a_named_engine_never_samples(impatient):
    found = weaklink.importance(vote(12, 3, "0.05"), fussell_vesely=True, engine="native")
    assert "fussell_vesely_error" not in found.to_dict()


def test_every_form_of_output_says_that_it_is_sampled(impatient, command, write):
    write("m.json", json.dumps(vote(12, 3, "0.05")))
    assert "Fussell-Vesely is sampled" in command("importance m.json --fussell-vesely").out
    assert "sampled estimates" in command("importance m.json --fussell-vesely --csv").err
    shown = json.loads(command("importance m.json --fussell-vesely --json").out)
    assert 0 < shown["fussell_vesely_error"] < 0.02
