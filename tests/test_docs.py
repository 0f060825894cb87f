"""The manual's examples run, and say what the program says."""

import doctest
import os
import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import weaklink
from docs import reference
from tests.support import ROOT
from weaklink.cli import cli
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
        for name in ("model-file", "lives", "dependence", "networks", "units", "safety")
        for text in blocks(f"docs/{name}.md", "yaml")
    ],
)
def test_models(write, text):
    assert 0.5 < weaklink.analyze(write("m.yaml", text)).reliability < 1


def pages_with(language):
    names = ["README.md", *(f"docs/{path.name}" for path in sorted(ROOT.glob("docs/*.md")))]
    return [name for name in names if blocks(name, language)]


def command_lines(name):
    return re.findall(r"^weaklink (.*)", "".join(blocks(name, "sh")), re.MULTILINE)


@pytest.mark.parametrize("name", list(filter(command_lines, pages_with("sh"))))
def test_commands(write, command, name):
    write("feed.yaml", blocks("README.md", "yaml")[0])
    write("sump.yaml", blocks("docs/tutorial.md", "yaml")[0])
    outcomes = list(map(command, command_lines(name)))
    said = {(done.status, "" if "parts-count" in done.err else done.err) for done in outcomes}
    assert said == {(0, "")}
    if name == "docs/tutorial.md":
        printed = {line for done in outcomes for line in done.out.splitlines()}
        assert set("".join(blocks(name, "text")).splitlines()) <= printed


def test_the_reference_is_what_the_help_says():
    assert page("docs/reference.md") == reference.page(), "python3 run.py docs writes it"


def test_the_names_for_type_checkers_are_the_public_ones():
    assert page("weaklink/__init__.pyi") == reference.stub(), "python3 run.py docs writes it"


@pytest.mark.parametrize(("words", "own"), [("", cli), *reference.commands(cli)])
def test_every_help_has_an_example_that_parses(words, own):
    examples = re.findall(rf"^ *weaklink {words}(.*)", own.help, re.MULTILINE)
    for example in examples:
        own.make_context(words, shlex.split(example.partition(" > ")[0]))
    assert examples


def test_links_lead_somewhere():
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}

    broken = []
    for path in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for file, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")
        ):
            target = path.parent / file if file else path
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((path.name, file, anchor))
    assert broken == []


def test_the_readme_shows_the_history_of_the_example(command):
    for number in (1, 2):
        command(f"commit examples/cooling-{number}.yaml")
    rows = command("history cooling").out.splitlines()[-2:]
    assert all(re.split(r"\d{4}-", row)[0] in page("README.md") for row in rows)


@pytest.mark.parametrize("name", pages_with("pycon"))
def test_python(name):
    outcome = doctest.testfile(str(ROOT / name), module_relative=False, encoding="utf-8")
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


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(weaklink, name).__name__ == name for name in weaklink.__all__)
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
