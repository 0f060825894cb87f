"""`explain` and `bounds` as a user meets them, and the examples of their pages."""

import csv
import doctest
import re
import shutil

import pytest

from tests.support import ROOT, close

BRIDGE = "examples/bridge.yaml"


@pytest.fixture(autouse=True)
def examples(empty_folder):
    shutil.copytree(ROOT / "examples", "examples")


def rows(text):
    return [re.split(r" {3,}", line.strip()) for line in text.splitlines()]


@pytest.mark.parametrize("page", ["docs/explain.md", "docs/bounds.md"])
def test_the_manual(command, page):
    lines = re.findall(r"^weaklink (.*)", (ROOT / page).read_text("utf-8"), re.MULTILINE)
    assert {(done.status, done.err) for done in map(command, lines)} == {(0, "")}
    outcome = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_the_table_of_explain(command):
    table = rows(command(f"explain {BRIDGE}").out)
    assert ["Polynomial", "2p^2 + 2p^3 - 5p^4 + 2p^5"] in table
    assert ["Signature", "0, 0.2, 0.6, 0.2, 0"] in table
    assert ["Dual", "(a & b) | (d & e) | (a & c & e) | (b & c & d)"] in table


def test_one_given_component_shows_the_pivotal_decomposition(command):
    table = rows(command(f"explain {BRIDGE} --given c=works").out)
    assert ["Reliability", "0.9801"] in table
    assert ["failed", "0.1", "0.9639", "0.0361"] in table
    assert ["either", "1", "0.97848", "0.02152"] in table


def test_the_states_as_json(command):
    result = command(f"explain {BRIDGE} --given a=failed --given c=failed --states --json").json
    assert (result["expression"], result["irrelevant"]) == ("b & e", ["d"])
    assert result["states"][2] == {"failed": ["d"], "works": True, "probability": close(0.081)}


def test_the_csv_header_quotes_names(write, command):
    parts = "{'a,b': {reliability: 0.5}, '=c': {reliability: 0.75}}"
    write("m.yaml", f"components: {parts}\npaths: [['a,b', '=c']]")
    assert list(csv.reader(command("explain m.yaml --csv").out.splitlines()))[:3] == [
        ["'=c", "a,b", "system", "probability"],
        ["1", "1", "1", "0.375"],
        ["1", "0", "0", "0.375"],
    ]
    assert command("explain m.yaml --given =c=works --json").json["given"] == {"=c": "works"}


def test_too_many_states(command):
    done = command("explain examples/storage-array.yaml --states")
    assert (done.status, rows(done.out)[-1][0]) == (0, "states")
    done = command("explain examples/storage-array.yaml --csv")
    assert (done.status, done.out) == (1, "")
    assert "up to 16 components and there are 19" in done.err


@pytest.mark.parametrize("given", ["c", "c=up", "=works", "c=works --given c=failed"])
def test_a_malformed_condition_is_wrong_usage(command, given):
    assert command(f"explain {BRIDGE} --given {given}").status == 2


def test_the_table_of_bounds_keeps_the_digits(write, command):
    write("m.yaml", "components: {a: {failure_probability: 1e-10, copies: 2}}\nblocks: a")
    table = rows(command("bounds m.yaml").out)
    assert ["Min-max", "0.999 999 999 9", "1 - 1.0e-20", "1.0e-20", "1.0e-10"] in table


def test_bounds_says_why_it_has_none(write, command):
    write("m.yaml", "components: {a: {reliability: 0.9}}\ngates: {top: {not: a}}")
    done = command("bounds m.yaml")
    assert done.status == 0
    assert "not coherent: a failure of 'a' can bring it back" in done.out
