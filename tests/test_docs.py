"""The manual's examples run, and say what the program says."""

import doctest
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import weaklink
from tests.support import ROOT
from weaklink.storage.tables import metadata


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


@pytest.fixture(autouse=True)
def examples(empty_folder):
    shutil.copytree(ROOT / "examples", "examples")


@pytest.mark.parametrize(
    "text",
    [
        text
        for name in ("model-file", "lives", "dependence", "networks")
        for text in blocks(f"docs/{name}.md", "yaml")
    ],
)
def test_models(write, text):
    assert 0.5 < weaklink.analyze(write("m.yaml", text)).reliability < 1


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        *(
            f"docs/{name}.md"
            for name in (
                "model-file",
                "tables",
                "plots",
                "diagrams",
                "open-psa",
                "dependence",
                "lifetime",
                "availability",
                "networks",
                "revisions",
                "studies",
                "solve",
                "optimize",
            )
        ),
    ],
)
def test_commands(write, command, name):
    write("feed.yaml", blocks("README.md", "yaml")[0])
    lines = re.findall(r"^weaklink (.*)", "".join(blocks(name, "sh")), re.MULTILINE)
    assert {(done.status, done.err) for done in map(command, lines)} == {(0, "")}


def test_the_readme_shows_the_history_of_the_example(command):
    for number in (1, 2):
        command(f"commit examples/cooling-{number}.yaml")
    rows = command("history cooling").out.splitlines()[-2:]
    assert all(re.split(r"\d{4}-", row)[0] in page("README.md") for row in rows)


@pytest.mark.parametrize("name", ["python", "lifetime", "availability", "networks"])
def test_python(name):
    outcome = doctest.testfile(
        str(ROOT / f"docs/{name}.md"), module_relative=False, encoding="utf-8"
    )
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize(
    ("program", "words"),
    [
        (["sh", "examples/study/sizing.sh"], "54,000 points in both"),
        ([sys.executable, "examples/study/sizing.py"], "has 3 chillers"),
    ],
)
def test_the_worked_study(program, words):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(program, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert words in done.stdout


def test_every_public_name_is_documented():
    assert [name for name in weaklink.__all__ if f"`{name}" not in page("docs/python.md")] == []


def test_the_store_page():
    weaklink.commit("examples/cooling-1.yaml")
    with closing(sqlite3.connect("weaklink.db")) as connection:
        assert (1, "pump-a", "pump_rate") in connection.execute(
            blocks("docs/store.md", "sql")[0]
        ).fetchall()
    for table in metadata.tables.values():
        row = re.search(rf"^\| `{table.name}` .*", page("docs/store.md"), re.MULTILINE)[0]
        assert [column.name for column in table.columns if f"`{column.name}`" not in row] == []
