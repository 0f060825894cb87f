"""Expressions of small systems, several curves, and diagrams in a given state."""

from pathlib import Path

import pytest

import weaklink
from tests.support import ROOT, alone, close, exponential

BRIDGE = ROOT / "examples/bridge.yaml"
CHANCES = dict(zip("abcde", (0.9, 0.8, 0.7, 0.6, 0.5), strict=True))
SET = {f"{name}.reliability": chance for name, chance in CHANCES.items()}


def value(text):
    """By the reader of model files, as the cost of a component."""
    return weaklink.analyze(alone(reliability=1, cost=text) | {"parameters": CHANCES}).cost


@pytest.mark.parametrize("given", [{}, {"c": "failed"}, {"a": "works", "d": "works"}])
def test_the_expanded_function_has_the_reliability(given):
    found = weaklink.explain(BRIDGE, set=SET, given=given)
    assert "(" not in found.expanded_function
    assert value(found.expanded_function) == close(found.reliability)


def test_each_expression_has_the_value_of_its_bound():
    found = weaklink.bounds(BRIDGE, set=SET)
    assert len(found.expressions) == 12
    for key, text in found.expressions.items():
        method, side, *place = key.split("/")
        bound = getattr(getattr(found, method), side)
        assert value(text) == close(bound[int(place[0])] if place else bound, 1e-9)


def test_several_curves_share_their_times_and_one_plot(command):
    for name, rate in (("slow", 0.01), ("fast", 1)):
        weaklink.export(alone(**exponential(rate)), f"{name}.yaml")
    curves = command("curve fast.yaml slow.yaml --points 3 --plot p.svg --json").json["curves"]
    assert curves["fast.yaml"]["time"] == curves["slow.yaml"]["time"] == [0, 250, 500]
    assert Path("p.svg").stat().st_size
    assert command("curve fast.yaml slow.yaml --csv").out.startswith("model,time,")


def test_a_diagram_in_a_given_state_has_that_states_numbers(command):
    command(f"draw {BRIDGE} --given c=failed -o b.svg")
    picture = Path("b.svg").read_text(encoding="utf-8")
    assert ("Given failed: c" in picture, "Reliability 0.9639," in picture) == (True, True)
    assert "not a component" in command(f"draw {BRIDGE} --given x=failed -o b.svg").err
