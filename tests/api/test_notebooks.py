"""Results in a notebook, and DataFrames as input."""

import math
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pandas as pd
import pytest

import weaklink
from tests.support import ROOT, close
from weaklink.api.operations import OPERATIONS
from weaklink.result import Result

ONE, TWO = "examples/cooling-1.yaml", "examples/cooling-2.yaml"
PAIR = {
    "components": {"a": {"reliability": 0.9}, "b": {"reliability": 0.8}},
    "blocks": {"series": ["a", "b"]},
}
STUDY = {"name": "s", "model": ONE, "vary": {"chiller.copies": [2, 3]}}


@pytest.fixture(autouse=True)
def examples(empty_folder):
    shutil.copytree(ROOT / "examples", "examples")


def test_every_result_has_the_methods():
    classes = [getattr(weaklink, x.result) for x in OPERATIONS.values() if x.result]
    assert [kind for kind in classes if not issubclass(kind, Result)] == []


def test_to_dict_is_the_json_of_the_command(command):
    for file in (ONE, TWO):
        weaklink.commit(file)
        run = weaklink.study_run(STUDY, file)
    assert list(run.to_frame().index) == ["reliability", "failure_probability"]
    one_model = "validate analyze cuts paths importance life curve explain bounds"
    questions = [
        *(f"{name} {ONE}" for name in one_model.split()),
        *(f"{name} cooling" for name in ("history", "branches", "blame", "results")),
        *(f"{name} {ONE} {TWO}" for name in ("diff", "compare")),
        *("list", "outdated", "db_check", "study_list", "study_show s", "study_compare s@1 s@2"),
        "availability examples/pumping-station.yaml",
        "safety examples/shutdown-loop.yaml",
        "sequences examples/tank-overfill.yaml",
        "formula examples/voter.yaml",
        "fit examples/bearing-test.csv",
    ]
    for question in questions:
        name, *arguments = question.split()
        result = getattr(weaklink, name)(*arguments)
        printed = command(f"{name.replace('_', ' ')} {' '.join(arguments)} --json").json
        assert result.to_dict() == printed, question
        assert f"<caption>{type(result).__name__}</caption>" in result._repr_html_()
        assert len(result.to_frame().columns) > 0, question


def test_frames_hold_the_numbers():
    assert weaklink.analyze(PAIR).to_frame().reliability.tolist() == [close(0.72)]
    assert weaklink.importance(PAIR).to_frame().birnbaum.to_dict() == {
        "a": close(0.8),
        "b": close(0.9),
    }
    assert weaklink.cuts(PAIR).to_frame().components.tolist() == [["b"], ["a"]]
    assert weaklink.load(PAIR).to_frame().index.tolist() == ["a", "b"]
    assert weaklink.curve(ONE, 10, points=3).to_frame().time.tolist() == [0, 5, 10]
    assert len(weaklink.explain(PAIR, states=True).to_frame("states")) == 4
    with pytest.raises(weaklink.InputError, match="Its tables are sets"):
        weaklink.cuts(PAIR).to_frame("rows")


def test_names_are_escaped_and_nines_are_kept():
    name = "<script>alert(1)</script>"
    model = {"components": {name: {"failure_probability": 1e-9}}, "blocks": name}
    for result in (weaklink.load(model), weaklink.cuts(model), weaklink.importance(model)):
        assert "<script" not in result._repr_html_()
        assert "&lt;script&gt;" in result._repr_html_()
    assert "<script" not in weaklink.draw(model).svg
    assert ">0.999999999<" in weaklink.analyze(model)._repr_html_()


def test_a_vast_list_of_cut_sets_shows_its_start():
    unit = {"reliability": 0.9, "copies": 100, "need": 50}
    found = weaklink.cuts({"components": {"a": unit}, "blocks": "a"}, limit="all")
    shown = found._repr_mimebundle_()
    assert f"the first 50 of {math.comb(100, 51):,}" in shown["text/html"]
    assert len(shown["text/plain"]) < 100
    for convert in (found.to_dict, found.to_frame):
        with pytest.raises(weaklink.LimitError, match="Ask for fewer"):
            convert()


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    result = weaklink.analyze(PAIR)
    assert "0.72" in result._repr_html_()
    with pytest.raises(weaklink.InputError, match="pip install pandas"):
        result.to_frame()


def test_an_analysis_imports_none_of_this():
    code = f"import sys, weaklink; weaklink.analyze({PAIR}); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"weaklink.result", "weaklink.tabular", "pandas"} & set(modules) == {"weaklink.result"}


def test_a_picture_with_no_output_is_the_file_that_one_would_get():
    weaklink.draw(PAIR, "pair.svg")
    assert weaklink.draw(PAIR).svg == Path("pair.svg").read_text("utf-8")
    weaklink.plot(ranking := weaklink.importance(PAIR), "ranking.svg")
    assert weaklink.plot(ranking).svg == Path("ranking.svg").read_text("utf-8")


@pytest.mark.parametrize(
    "parts",
    [
        pd.DataFrame({"name": ["a", "b"], "reliability": [0.5, None], "copies": [None, 2]}),
        pd.DataFrame({"reliability": [0.5, None], "copies": [None, 2]}, index=["a", "b"]),
    ],
)
def test_a_frame_is_a_parts_list(parts):
    expected = close(0.5 * (1 - 0.2**2))
    weaklink.commit(PAIR, "pair")
    for given in ([parts], parts):
        assert weaklink.analyze("pair", with_files=given).reliability == expected
        assert weaklink.history("pair", with_files=given).revisions[0].reliability == expected
        assert weaklink.compare(PAIR, PAIR, with_files=given).models[0].reliability == expected
        assert weaklink.validate(PAIR, with_files=given).valid
        assert weaklink.verify(PAIR, require=["reliability<0.5"], with_files=given).met
        assert "DataFrame" in weaklink.draw(PAIR, with_files=given).svg
        weaklink.commit(PAIR, "listed", with_files=given)
        assert weaklink.analyze("listed").reliability == expected


def test_a_kept_result_is_not_given_for_another_frame():
    weaklink.commit(PAIR, "pair")
    for value in (0.5, 0.25):
        parts = pd.DataFrame({"name": ["a"], "reliability": [value]})
        assert weaklink.analyze("pair", with_files=[parts]).reliability == close(0.8 * value)


def test_a_frame_is_a_parts_count():
    parts = pd.DataFrame({"Item": ["r", "c"], "Qty": [10, 5], "Rate (FIT)": [1.125, 2]})
    with pytest.warns(weaklink.WeaklinkWarning, match="parts-count"):
        assert weaklink.life(parts).mttf == close(1e9 / 21.25, 1e-7)


def test_a_frame_is_an_edge_list():
    links = pd.DataFrame({"from": [1, 2, 1], "to": [2, 3, 3], "reliability": 0.9})
    assert weaklink.analyze(links, terminals=[1, 3]).reliability == close(1 - 0.1 * 0.19)


def test_a_frame_is_life_data():
    data = pd.DataFrame({"time": [100, 300, 400], "failed": [True, True, False]})
    assert weaklink.fit(data, "exponential").mttf == close(400)
    assert weaklink.fit(pd.DataFrame({"time": [1.125, 2.375]}), "exponential").mttf == close(1.75)
    ages = pd.DataFrame({"age": pd.to_timedelta([1, 3], unit="D")})
    assert weaklink.fit(ages, "exponential").mttf == close(48)
    with pytest.raises(weaklink.InputError, match=r"DataFrame\.csv:3"):
        weaklink.fit(pd.DataFrame({"time": [1, -1]}))


def test_the_example_notebook_runs():
    notebook = nbformat.read("examples/cooling.ipynb", as_version=4)
    nbclient.execute(notebook, cwd="examples", timeout=120)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    shown = [cell.outputs[-1].data["text/html"] for cell in cells]
    assert "0.989501" in shown[0]
    assert [text.startswith("<img") for text in shown[:4]] == [False, True, True, False]
    assert "strainer" in shown[4]
