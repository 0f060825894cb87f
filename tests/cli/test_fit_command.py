import csv
import doctest
import io
import re
import shutil

import pytest
import yaml

from tests.fitting.test_fitting import SCIPY
from tests.support import ROOT, close
from weaklink.fitting import LIVES

PAGE = ROOT / "docs/fit.md"


@pytest.fixture(autouse=True)
def data(write, empty_folder):
    write("d.csv", "time,failed\n120,1\n340,1\n510,1\n790,1\n1100,1\n1200,0\n1200,0\n1200,0\n")


def test_json_has_only_the_fields_of_each_life(command):
    result = command("fit d.csv --life weibull --confidence 0.9 --json").json
    assert (result["shape"], result["scale"]) == (close(1.2668908, 1e-6), close(1214.9657, 1e-6))
    assert list(result)[:6] == ["life", "shape", "scale", "mttf", "log_likelihood", "aic"]
    assert (result["confidence"], list(result["intervals"])) == (0.9, ["shape", "scale", "mttf"])
    for entry in command("fit d.csv --json").json["ranking"]:
        assert list(entry) == ["life", *LIVES[entry["life"]], "mttf", "log_likelihood", "aic"]


def test_the_table_ends_with_the_line_to_paste(command):
    last = command("fit d.csv --life weibull").out.splitlines()[-1]
    assert last == "  {life: weibull, shape: 1.26689, scale: 1214.97}"


@pytest.mark.parametrize("life", LIVES)
def test_the_line_keeps_a_narrow_fit(command, write, life):
    times = [1234567890 + step for step in (0, 1, 3, 4, 8)]
    write("narrow.csv", "\n".join(map(str, ["time", *times])))
    line = yaml.safe_load(command(f"fit narrow.csv --life {life}").out.splitlines()[-1])
    exact = command(f"fit narrow.csv --life {life} --json").json
    pasted, fitted = (SCIPY[life](*(float(one[k]) for k in LIVES[life])) for one in (line, exact))
    assert pasted.cdf(times) == pytest.approx(fitted.cdf(times), abs=1e-4)


def test_every_format_says_what_was_left_out(command, write):
    write("one.csv", "time\n50\n")
    reason = "two or more different times"
    assert reason in command("fit one.csv").out
    assert reason in command("fit one.csv --json").json["left_out"]["gamma"]
    done = command("fit one.csv --csv")
    assert reason in done.err
    rows = csv.DictReader(io.StringIO(done.out))
    assert [(row["life"], row["rate"], row["shape"]) for row in rows] == [
        ("exponential", "0.02", "")
    ]


def test_an_end_beyond_any_float_is_infinite(command, write):
    write("two.csv", "time\n1\n1000\n")
    assert (
        command("fit two.csv --life lognormal --json").json["intervals"]["mttf"]["upper"] == "inf"
    )


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("fit absent.csv", 1, "absent.csv: cannot be read"),
        ("fit d.csv --confidence nan", 1, "as in 0.95"),
        ("fit d.csv --life uniform", 2, "weibull"),
        ("fit d.csv --json --csv", 2, "not both"),
    ],
)
def test_failures_go_to_standard_error(command, line, status, words):
    done = command(line)
    assert (done.status, done.out) == (status, "")
    assert words in done.err


def test_the_manual_page(command):
    shutil.copytree(ROOT / "examples", "examples")
    text = PAGE.read_text(encoding="utf-8")
    runs = [command(line) for line in re.findall(r"^weaklink (.*)", text, re.MULTILINE)]
    assert {(done.status, done.err) for done in runs} == {(0, "")}
    assert re.search(r"```text\n(.*)", text)[1] in runs[0].out
    assert [key for key in command("fit d.csv --json").json if f"`{key}`" not in text] == []
    outcome = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert (outcome.failed, outcome.attempted > 0) == (0, True)
