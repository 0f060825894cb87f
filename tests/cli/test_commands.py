import csv
import io
import json

import pytest

from tests.support import close, tree
from weaklink.cli import cli


@pytest.fixture(autouse=True)
def model(write, empty_folder):
    chances = {"a": 0.1, "b": 0.2, "c": 0.3}
    write("m.json", json.dumps(tree({"top": {"and": ["a", {"or": ["b", "c"]}]}}, chances)))


def test_analyze(command):
    assert command("analyze m.json --json --set a.failure_probability=0.5").json == {
        "time": None,
        "time_unit": None,
        "reliability": close(0.78),
        "failure_probability": close(0.22),
        "hazard": 0,
        "cost": None,
        "weight": None,
        "engine": "pyeda",
        "age": None,
        "repair": False,
        "tolerance": None,
        "left_out": {},
        "exact": True,
        "histories": None,
        "seed": None,
        "intervals": {},
    }


def test_an_unmet_requirement_still_prints_the_result(command):
    done = command(
        "analyze m.json --json --require 'reliability>=0.99' --require 'reliability>0.9'"
    )
    assert done.status == 3
    assert done.json["requirements"] == {"reliability >= 0.99": False, "reliability > 0.9": True}
    assert command("analyze m.json --require 'reliability>0.9'").status == 0


def test_a_requirement_on_an_unknown_number_is_not_met(command):
    done = command("analyze m.json --require 'cost<5'")
    assert done.status == 3
    assert "has no cost" in done.err


def test_the_last_override_wins(command):
    sets = "--set a.reliability=0 --set a.failure_probability=0.5 --set a.reliability=1"
    assert command(f"analyze m.json --json {sets}").json["reliability"] == 1


def test_cuts_and_paths(command):
    result = command("cuts m.json --json --limit 1").json
    assert (result["count"], result["by_order"], result["complete"]) == (2, {"2": 2}, False)
    assert result["sets"] == [{"components": ["a", "c"], "probability": close(0.03)}]
    result = command("paths m.json --json --limit all --max-order 1").json
    assert (result["count"], result["max_order"], result["complete"]) == (1, 1, True)
    assert command("cuts m.json --json --max-order 1").json["sets"] == []


def test_a_short_listing_says_so_in_every_format(command):
    assert "The 1 most probable" in command("cuts m.json --limit 1").out
    assert "1 of 2 sets" in command("cuts m.json --limit 1 --csv").err
    assert "2 less critical components" in command("importance m.json --limit 1").out
    assert command("importance m.json --limit 1 --json").json["complete"] is False


def test_importance(command):
    rows = command("importance m.json --json").json["components"]
    assert list(rows) == ["a", "c", "b"]
    assert (rows["a"]["rrw"], rows["a"]["criticality"]) == ("inf", close(1))
    assert "fussell_vesely" not in rows["a"]
    table = list(
        csv.DictReader(io.StringIO(command("importance m.json --csv --fussell-vesely").out))
    )
    assert (table[1]["component"], float(table[1]["fussell_vesely"])) == ("c", close(0.03 / 0.044))


def test_commit_list_and_history(command):
    assert command("commit m.json --json -m first").json == {
        "design": "m",
        "revision": 1,
        "created": True,
        "branch": "main",
        "parents": [],
        "changes": [],
    }
    assert command("commit m.json").out == "Nothing changed since m@1.\n"
    printed = command("commit m --set a.failure_probability=0.01 -m second").out
    assert (
        printed.startswith("Committed m@2.\n") and "a: failure_probability   0.1 -> 0.01" in printed
    )
    assert command("list --json").json["designs"][0]["revision_count"] == 2
    assert "10x better" in command("history m").out
    table = list(csv.DictReader(io.StringIO(command("history m --csv").out)))
    assert [(row["message"], float(row["failure_probability"])) for row in table] == [
        ("first", close(0.044)),
        ("second", close(0.0044)),
    ]


def test_tables_give_the_descriptions_of_what_they_show(command):
    for name in ("cuts", "importance"):
        assert (
            "Relief valve"
            in command(f"{name} m.json --set 'b.description=Relief valve' --set b.copies=2").out
        )


def test_names_stay_text(command, write):
    names = ["[bold]x", "=1+1", "\x1b[31mred", 'a,"b"']
    write("odd.json", json.dumps(tree({"top": {"or": names}})))
    shown = command("cuts odd.json").out
    assert all(name in shown for name in ["[bold]x", "\\x1b[31mred"])
    assert set(command("importance odd.json --json").json["components"]) == set(names)
    cells = {row[2] for row in csv.reader(io.StringIO(command("cuts odd.json --csv").out))}
    assert {"'=1+1", 'a,"b"'} < cells


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("analyze absent.yaml", 1, "absent.yaml: cannot be read"),
        ("analyze m", 1, "no such file"),
        ("analyze m.json -t -1", 1, "0 or more"),
        ("analyze m.json --with m.json", 1, "Open-PSA"),
        ("history m@", 1, "after '@' comes"),
        ("analyze m.json --set lam", 2, "must look like"),
        ("cuts m.json --limit some", 2, "'all'"),
        ("cuts m.json --json --csv", 2, "not both"),
    ],
)
def test_failures_go_to_standard_error(command, line, status, words):
    done = command(line)
    assert (done.status, done.out) == (status, "")
    assert words in done.err


@pytest.mark.parametrize("name", cli.commands)
def test_help_has_an_example(command, name):
    assert f"  weaklink {name} " in command(f"{name} --help").out


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("analyze tree.yaml", "give a parts list as --with FILE"),
        ("analyze net.yaml", "give a parts list as --with FILE"),
        ("analyze parts.csv", "read as a parts-count prediction"),
        ("analyze tree.yaml --with parts.csv --set a.reliability=0.5", "set each one"),
        ("log tree", "Did you mean 'history'?"),
    ],
)
def test_a_first_mistake_is_told_the_way_on(write, command, line, advice):
    cause = "common_cause: {c: {members: [a, b], model: beta, beta: 0.1}}"
    write("tree.yaml", f"gates: {{top: {{and: [a, b]}}}}\n{cause}")
    write("net.yaml", "network: {terminals: [s, t], edges: [[s, t, a], [s, t, b]]}")
    write("parts.csv", "name,reliability\na,0.9\nb,0.9\n")
    assert command(line).err.count(advice) == 1
