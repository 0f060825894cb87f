"""Names that look like markup, formulas or terminal codes, through every table and CSV."""

import csv
import io
import json
import os
import re
import shlex

import pytest
from click.testing import CliRunner

import weaklink
from weaklink.cli import cli

PRINTABLE = ["<script>", '"a" -> b', "$x^$", "[bold]", "=1+1", "_hidden", "@SUM(A1)", "-2+3"]
CONTROL = "e\x1b[31m\x07\rf"
NAMES = [*PRINTABLE, CONTROL]
TEXT = f"=1+1 [bold] <script> {CONTROL}"

# Each command, and whether it lists every component.
WITH_CSV = {
    "cuts d": True,
    "paths d": True,
    "importance d": True,
    "availability d": True,
    "optimize d --budget cost=12 --max-copies 2 --pareto": True,
    "find --single-point": True,
    "curve d": False,
    "list": False,
    "history d --component =1+1": False,
    "compare d@1 =m.json": False,
    "study list": False,
    "study show s": False,
    "study compare s@1 s@2": False,
}
WITHOUT_CSV = {
    "explain d --states": True,
    "diff d@1 d@2": True,
    "analyze =m.json": False,
    "life =m.json": False,
    "bounds =m.json": False,
    "results d": False,
    "solve =m.json --for [bold].rate --reliability 0.9": False,
}


def model(rate):
    fields = {"life": "exponential", "rate": rate, "mttr": 1, "cost": 1, "copies": 1}
    return {
        "name": TEXT,
        "description": TEXT,
        "time_unit": TEXT,
        "mission_time": 10,
        "components": dict.fromkeys(NAMES, fields | {"description": TEXT, "part": TEXT}),
        "blocks": {"series": NAMES},
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    (folder / "=m.json").write_text(json.dumps(model(1e-3)))
    study = {"name": "s", "vary": {"=1+1.rate": [1e-3, 2e-3], f"{CONTROL}.cost": [1, 2]}}
    for rate in (1e-3, 2e-3):
        weaklink.commit(model(rate), "d", TEXT, author=TEXT, db=folder / "weaklink.db")
        weaklink.study_run(study, "d", jobs=1, db=folder / "weaklink.db")
    return folder


def output(folder, line):
    """As a terminal gets it: click removes escape codes from anything else."""
    os.chdir(folder)
    done = CliRunner().invoke(cli, shlex.split(line), color=True, catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    assert done.stderr.replace("\n", "").isprintable()
    return done.stdout


@pytest.mark.parametrize(("line", "lists_all"), (WITH_CSV | WITHOUT_CSV).items())
def test_tables(folder, line, lists_all):
    shown = re.sub(r"(?m)^\x1b\[1m|\x1b\[0m$", "", output(folder, line))
    assert shown.replace("\n", "").isprintable()
    if lists_all:
        assert [name for name in (*PRINTABLE, r"e\x1b[31m\x07\rf") if name not in shown] == []


@pytest.mark.parametrize(("line", "lists_all"), WITH_CSV.items())
def test_csv(folder, line, lists_all):
    rows = list(csv.reader(io.StringIO(output(folder, f"{line} --csv"), newline="")))
    assert {len(row) for row in rows} == {len(rows[0])}
    cells = [cell for row in rows for cell in row]
    words = [cell for cell in cells if not re.fullmatch(r"-[\d.]+(e-?\d+)?", cell)]
    assert [cell for cell in words if cell.lstrip().startswith(("=", "+", "-", "@"))] == []
    if lists_all:
        assert [name for name in NAMES if not any(name in cell for cell in cells)] == []


def test_csv_cannot_drive_a_terminal(folder, capsys, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    cli.main(["cuts", str(folder / "=m.json"), "--csv"], standalone_mode=False)
    shown = capsys.readouterr().out
    assert shown.replace("\n", "").isprintable()
    assert r'"e\x1b[31m\x07\rf#1"' in shown
