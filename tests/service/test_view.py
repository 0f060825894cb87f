import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from playwright.sync_api import expect

import weaklink
from tests.browsing import box, names, tab
from tests.service.server import serving

viewing = partial(serving, command="view")
PLANT = """
components:
  pumps: {design: ./pumps.yaml}
  valve: {failure_probability: %s}
gates:
  top: {or: [pumps, valve]}
"""
PUMPS = """
components:
  a: {failure_probability: %s}
  b: {failure_probability: 0.5}
gates:
  both: {and: [a, b]}
"""


def test_the_page_follows_its_files_through_a_broken_save(browser, write):
    write("plant.yaml", PLANT % 7)
    write("pumps.yaml", PUMPS % 0.5)
    with viewing("plant.yaml", "--no-browser") as server, tab(browser) as page:

        def shows(selector, words):
            expect(page.locator(selector).first).to_contain_text(words)

        page.goto(server.url)
        shows("main", "plant.yaml:4:")
        write("plant.yaml", PLANT % 0.2)
        shows("#drawing .box", "Q = 0.4")
        page.locator("#drawing .fold").last.click()
        box(page, "valve").locator(".card").click()
        folded = names(page)
        write("pumps.yaml", "components: [")
        shows("#status", "pumps.yaml:")
        assert names(page) == folded and len(folded) == 3
        Path(write("saved", PUMPS % 1)).replace("pumps.yaml")  # as many editors save
        shows("#drawing .box", "Q = 0.6")
        assert (names(page), names(page, ".selected")) == (folded, ["valve"])
        assert not page.locator("#status").is_visible()
        page.get_by_label("Component to fail").fill("pumps.b")
        page.keyboard.press("Enter")
        shows(".answer", "--set pumps.b.failure_probability=1")
        write("plant.yaml", PLANT % 0)
        expect(page.get_by_role("row", name="Failure probability 0.5 1 2x worse")).to_be_visible()
    assert not Path("weaklink.db").exists()


def test_it_serves_its_one_model_and_nothing_else(write):
    weaklink.commit(write("pumps.yaml", PUMPS % 0.5), "other")
    with viewing("pumps.yaml", "--no-browser", "--set", "b.reliability=0") as server:
        assert "With b.reliability=0" in server.get("/").text
        assert server.get("/api/designs").status == 404
        assert server.get("/", against="other").status == 400
        assert server.get("/", {"Host": "other.invalid"}).status == 403
        assert (
            "a file has no branches" in server.send("POST", "/what-if", fail="a", branch="x").text
        )
        Path("pumps.yaml").unlink()
        assert "pumps.yaml: cannot be read" in server.get("/").text


def test_a_revision_and_a_commit_from_it(write, monkeypatch):
    weaklink.commit(write("pumps.yaml", PUMPS % 0.5), db="own.db")
    monkeypatch.setenv("WEAKLINK_AUTHOR", "Ann")
    stand_in = write("opener.py", "import sys; open('opened', 'w').write(sys.argv[1])")
    monkeypatch.setenv("BROWSER", f"{sys.executable} {stand_in} %s")
    with viewing("pumps", "--db", "own.db") as server:
        assert "<h1>pumps@1" in server.get("/").text
        assert server.send("POST", "/what-if", fail="a", branch="trial").status == 201
    assert Path("opened").read_text() == server.url
    last = weaklink.history("pumps@trial", db="own.db").revisions[-1]
    assert (last.failure_probability, last.author) == (0.5, "Ann")


def test_what_cannot_be_viewed_is_an_error(command):
    done = command("view missing.yaml --no-browser")
    assert (done.status, "missing.yaml: cannot be read" in done.err) == (1, True)
    with pytest.raises(weaklink.InputError, match="a file or a revision, not a dict"):
        weaklink.view({"blocks": "a"})
    with pytest.raises(weaklink.InputError, match="port is -1"):
        weaklink.view("a.yaml", port=-1)


def test_the_list_of_commands_imports_none_of_it():
    line = [sys.executable, "-X", "importtime", "-m", "weaklink", "--help"]
    done = subprocess.run(line, capture_output=True, text=True)
    assert "view" in done.stdout and "weaklink.service" not in done.stderr
