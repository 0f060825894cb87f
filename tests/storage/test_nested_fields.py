import sqlite3
from contextlib import closing

import pytest

import weaklink
from tests.support import ROOT, close, sql

MODEL = """
mission_time: 40
parameters: {k: 2, t: 1e-3}
components:
  "010":   {life: weibull, shape: k, coefficient: 1e-4, location: -3}
  spare:   {life: formula, hazard: "if(t < 10, `t`, k * `t`)", dormant_factor: 0.5}
  relay:   {life: exponential, rate: 1e-3}
  supply:  {standby: ["010", spare], switch: relay}
  x:       {life: exponential, rate: 1e-3, loaded: {life: gamma, shape: 2, rate: 0.1}}
  y:       {life: uniform, low: 0, high: 900, loaded: {life: lognormal, mu: 2, sigma: 1}}
  load:    {load_sharing: [x, y]}
  seal:
    life: mixture
    of: [{share: 10%, life: normal, mean: 50, std: 5}, {share: 0.9, reliability: 1}]
  fan:     {life: exponential, rate: 1e-3, copies: 2}
  blower:  {life: exponential, mean: 1000}
common_cause:
  air: {members: [fan, blower], model: mgl, factors: [0.1, 0.1 * k], description: Dust}
blocks: {series: [supply, load, seal, {parallel: [fan, blower]}]}
"""


@pytest.mark.filterwarnings("ignore:.*is the same as")
def test_every_field_is_stored_and_versioned(write, store):
    write("m.yaml", MODEL)
    changes = [{}, {"air.factors.1": 0.3}, {"x.loaded.shape": 3}, {"seal.of.1.mean": 45}, {}]
    expected = [weaklink.analyze("m.yaml", set=change).failure_probability for change in changes]
    assert all(weaklink.commit("m.yaml", set=change).created for change in changes)
    assert len(set(expected)) == 4
    found = [revision.failure_probability for revision in weaklink.history("m").revisions]
    assert found == [close(value) for value in expected]
    first = "SELECT expression, value FROM lifetime_parameters WHERE name = 'standby.1'"
    assert sql(first) == [("010", None)]
    assert sql("SELECT count(*) FROM common_causes") == [(3,)]
    assert sql("SELECT count(*) FROM diagrams") == [(1,)]


@pytest.mark.parametrize("name", ["back.yaml", "back.json"])
def test_every_field_is_exported(write, name):
    weaklink.commit(write("m.yaml", MODEL))
    assert not weaklink.commit(weaklink.export("m", name).file).created


def test_only_an_order_that_matters_is_a_change(write):
    weaklink.commit(write("m.yaml", MODEL))
    same = MODEL.replace("[x, y]", "[y, x]").replace("[fan, blower]", "[blower, fan]")
    assert not weaklink.commit(write("m.yaml", same)).created
    assert weaklink.commit(
        write("m.yaml", MODEL.replace('["010", spare]', '[spare, "010"]'))
    ).created


def test_a_damaged_common_cause_gives_no_number(write):
    weaklink.commit(write("m.yaml", MODEL))
    with closing(sqlite3.connect("weaklink.db")) as store:
        store.executescript("DELETE FROM common_cause_fields; DELETE FROM common_causes")
    with pytest.raises(weaklink.StoreError, match="damaged"):
        weaklink.analyze("m")


def test_a_kept_store_holds_its_groups():
    with closing(sqlite3.connect("weaklink.db")) as store:
        store.executescript((ROOT / "tests/storage/kept/0002.sql").read_text(encoding="utf-8"))
    assert weaklink.life("spared").mttf == close(19, 1e-10)
    assert weaklink.analyze("coupled").failure_probability == close(0.01 + 0.99 * 0.09**2)
