import subprocess
import sys
from pathlib import Path

import pytest

import weaklink
from weaklink.views.plots.plot import plot

MODEL = """
time_unit: h
mission_time: 100
components:
  pump: {life: exponential, rate: 1e-4, cost: 2, copies: 1}
  valve: {reliability: 0.999, cost: 1}
blocks: {series: [pump, valve]}
"""


@pytest.fixture(autouse=True)
def model(write, empty_folder):
    return write("m.yaml", MODEL)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("curve m --points 3 --csv", "Mission ends at 100 h: failure probability 0.0109402"),
        ("importance m --limit 1 --json", "top 1 of 2 components"),
        ("importance m --set pump.rate=2e-4", "m@1, with pump.rate=2e-4"),
        ("history m", "at revision 1 it is 0.0109402"),
        ("compare m m.yaml --json", "Failure probability at 100 h, by model"),
        ("optimize m --budget cost=6 --pareto --csv", "Chosen: cost 5"),
    ],
)
def test_the_output_is_as_without_a_plot(command, line, words):
    command("commit m.yaml")
    plain = command(line)
    assert command(f"{line} --plot p.svg") == plain
    assert plain.status == 0
    assert words in Path("p.svg").read_text(encoding="utf-8")


def test_the_points_of_a_plot_are_not_kept_as_results(command):
    command("commit m.yaml")
    command("curve m --plot p.svg")
    assert [row["command"] for row in command("results m --json").json["results"]] == ["curve"]


@pytest.mark.parametrize(
    "name", ["curve", "importance", "history", "compare", "study show", "optimize --pareto"]
)
def test_a_bad_file_is_refused_before_the_work(command, name):
    done = command(f"{name} absent --plot p.jpg")
    assert (done.status, done.out) == (1, "")
    assert ".png, .svg or .pdf" in done.err
    assert "folder does not exist" in command(f"{name} absent --plot no/p.svg").err


def test_optimize_needs_a_front(command):
    done = command("optimize m.yaml --budget cost=6 --plot p.svg")
    assert (done.status, "give --pareto" in done.err) == (2, True)


@pytest.mark.parametrize(("file", "start"), [("p.PNG", b"\x89PNG"), ("p.pdf", b"%PDF")])
def test_python(file, start):
    assert plot(weaklink.importance("m.yaml"), Path(file)).file == file
    assert Path(file).read_bytes().startswith(start)


def test_matplotlib_is_imported_only_for_a_plot():
    program = (
        "import sys, weaklink.views.plots.plot, weaklink.views.plots.style\n"
        "from weaklink.cli import cli\n"
        "cli(['importance', 'm.yaml'], standalone_mode=False)\n"
        "assert 'matplotlib' not in sys.modules\n"
        "cli(['importance', 'm.yaml', '--plot', 'p.svg'], standalone_mode=False)\n"
        "assert 'matplotlib' in sys.modules and 'matplotlib.pyplot' not in sys.modules\n"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(("measure", "is_timed"), [("availability", True), ("steady_state", False)])
def test_a_study_plot_names_a_time_only_if_its_measure_has_one(command, measure, is_timed):
    part = {"life": "exponential", "mean": 90, "mttr": 1}
    study = {"name": "s", "time": 77, "vary": {"a.mttr": [1, 2]}, "measures": [measure]}
    weaklink.study_run(study, {"components": {"a": part}, "blocks": "a"}, jobs=1)
    command("study show s --plot s.svg")
    assert ("at time 77" in Path("s.svg").read_text(encoding="utf-8")) == is_timed
