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


PAGES = ["README.md", *(p.relative_to(ROOT).as_posix() for p in sorted(ROOT.glob("docs/**/*.md")))]


def pages_with(language):
    return [name for name in PAGES if blocks(name, language)]


def save_files(name):
    """Those that the page introduces with words such as: Save this as `pump.yaml`:"""
    pattern = r"[Ss]ave\s[^`]*`(\S+)`:\n\n```\w+\n(.*?)```"
    for file, text in re.findall(pattern, page(name), re.DOTALL):
        Path(file).write_text(text, encoding="utf-8")


def steps(name):
    """Each command in order, with the output that a `console` block shows, and its exit status."""
    for language, text in re.findall(r"```(sh|console)\n(.*?)```", page(name), re.DOTALL):
        if re.search(r"weaklink (serve|view)\b", text):  # which run until they are interrupted
            continue
        if language == "sh":
            yield from ((x, None, 0) for x in re.findall(r"^weaklink (.*)", text, re.MULTILINE))
            continue
        for step in re.split(r"^\$ weaklink ", text, flags=re.MULTILINE)[1:]:
            step, _, status = step.partition("$ echo $?\n")
            line, _, shown = step.partition("\n")
            yield line, shown, int(status or 0)


def on_a_terminal(done):
    """Warnings come before the result, and errors after it."""
    lines = done.err.splitlines(keepends=True)
    warnings = [line for line in lines if line.startswith("warning: ")]
    return "".join([*warnings, done.out, *(line for line in lines if line not in warnings)])


@pytest.mark.parametrize("name", [name for name in PAGES if any(steps(name))])
def test_commands(command, monkeypatch, name):
    """In the output that a page shows, three dots stand for any text."""
    monkeypatch.setenv("WEAKLINK_AUTHOR", "anna")
    save_files(name)
    for line, shown, status in steps(name):
        done = command(line)
        assert done.status == status, (line, done.err)
        if shown is None:
            assert done.err == "" or "parts-count" in done.err, line
        else:
            printed = on_a_terminal(done)
            pattern = re.escape(shown.strip()).replace(re.escape("..."), ".*")
            assert re.fullmatch(pattern, printed.strip(), re.DOTALL), f"{line}\n{printed}"


@pytest.mark.parametrize("name", [name for name in PAGES if "guides/" in name])
def test_every_guide_shows_output_and_is_listed(name):
    assert any(shown for _, shown, _ in steps(name))
    assert f"]({name})" in page("README.md")


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
def test_what_the_guide_says_that_scram_gives():
    name = "docs/guides/from-scram-or-storm.md"
    (line,) = re.findall(r"^scram .*", page(name), re.MULTILINE)
    report = subprocess.check_output(shlex.split(line), text=True)
    assert re.search("<sum-of-products .*", report)[0] in page(name)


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
    for path in (ROOT / name for name in PAGES):
        for file, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")
        ):
            target = path.parent / file if file else path
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((path.name, file, anchor))
    assert broken == []


@pytest.mark.parametrize("name", pages_with("pycon"))
def test_python(name):
    save_files(name)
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
