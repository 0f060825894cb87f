import csv
import math
from pathlib import Path

import pytest

from tests.support import close


@pytest.fixture(autouse=True)
def model(write):
    write(
        "m.yaml",
        "time_unit: h\ncomponents:\n  =a: {life: exponential, mean: 90, mttr: 10}\n"
        "  b: {reliability: 0.5}\nblocks: {parallel: [=a, b]}",
    )


def test_life(command):
    found = command("life m.yaml --set b.reliability=0 --between 0 90 --units 10 --json").json
    assert found["mttf"] == close(90, 1e-10)
    assert found["interval"]["expected_failures"] == close(-10 * math.expm1(-1))
    assert command("life m.yaml --json").json["mttf"] == "inf"
    table = command("life m.yaml").out
    assert "Mean life            infinite" in table
    assert "judged numerically, from" in table


def test_curve(command):
    done = command("curve m.yaml --to 90 --points 2 --csv")
    first, last = csv.DictReader(done.out.splitlines())
    assert (first["time"], first["reliability"], first["cumulative_hazard"]) == (
        "0.0",
        "1.0",
        "0.0",
    )
    assert float(last["density"]) == close(0.5 / 90 / math.e)
    assert len(command("curve m.yaml --json").json["hazard"]) == 101
    assert "Time (h)" in command("curve m.yaml -t 5").out


def test_availability(command):
    found = command("availability m.yaml --json").json
    assert (found["availability"], found["steady_state"]) == (None, close(0.95))
    assert found["components"]["=a"] == {
        "failure_frequency": close(0.005),
        "share": 1,
        "downtime_share": 0.5,
    }
    assert command("availability m.yaml --csv").out.splitlines()[1].startswith("'=a,0.005")
    assert "a time is needed" in command("availability m.yaml").out


def test_a_numerical_result_says_so(command):
    changes = "-t 1 --set b.life=formula --set b.hazard=2*t"
    for name in ("analyze", "cuts", "importance", "curve", "explain", "bounds"):
        assert "numerical, to a relative 1.0e-7" in command(f"{name} m.yaml {changes}").out
        assert command(f"{name} m.yaml {changes} --json").json["tolerance"] == 1e-7


@pytest.mark.parametrize("line", ["availability m.yaml", "report m.yaml -o r.html"])
def test_a_requirement_on_a_system_under_repair(write, command, line):
    pair = "components: {a: {life: exponential, mean: 9, mttr: 1, copies: 20}}\nblocks: a"
    write("m.yaml", pair)
    bounds = {  # it is down for 1e-20 of the time, which a float near 1 cannot show
        f"steady_state >= 0.{'9' * 20}": True,
        f"steady_state >= 0.{'9' * 21}": False,
        "mean_down_time < 0.06": True,
    }
    done = command(f"{line} --json " + " ".join(f"--require '{text}'" for text in bounds))
    assert (done.status, done.json["requirements"]) == (3, bounds)
    timeless = command(f"{line} --require 'availability>0.5'")
    assert timeless.status == 3
    assert "a time is needed" in timeless.err


def test_a_requirement_on_another_commands_measure(write, command):
    write("m.yaml", "components: {a: {reliability: 0.9}}\nblocks: a")
    assert "mean 'availability'?" in command("analyze m.yaml --require availabilty>0").err
    assert command("availability m.yaml --require reliability>0").status == 0
    assert command("report m.yaml -o r.html --require steady_state>0.95").status == 3


def test_what_leaves_repair_out_says_so(write, command):
    part = "life: exponential, mean: 90, copies: 2, cost: 1"
    for name, more in (("repaired", ", mttr: 1"), ("plain", "")):
        write(f"{name}.yaml", f"mission_time: 9\ncomponents: {{a: {{{part}{more}}}}}\nblocks: a")
    for line in ("analyze", "life", "optimize --budget cost=3"):
        assert "not counted" in command(f"{line} repaired.yaml").out
        assert "not counted" not in command(f"{line} plain.yaml").out
    assert "give --repair" in command("solve repaired.yaml --for a.mttr --mttf 500").err
    command("report repaired.yaml -o r.html")
    assert "Mean life, no repair" in Path("r.html").read_text(encoding="utf-8")
    study = "model: repaired.yaml\nvary: {a.mttr: [1, 2]}\n"
    assert "s.yaml:2: none of the study's" in command(f"study run {write('s.yaml', study)}").err
    assert command(f"study run {write('s.yaml', study + 'measures: [steady_state]')}").err == ""


def test_a_unit_that_comes_back_is_not_called_unrepaired(write, command):
    parts = "a: {life: exponential, mean: 90, mttr: 1}, b: {life: glm, rate: 1, repair_rate: 9}"
    write("m.yaml", f"components: {{{parts}}}\nblocks: {{series: [a, b]}}")
    done = command("analyze m.yaml -t 1")
    assert (done.status, "not counted" in done.out) == (0, False)
