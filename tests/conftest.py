import json
import os
import shlex
import shutil
import uuid
from pathlib import Path
from typing import NamedTuple

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from weaklink.cli import cli
from weaklink.engine.solvers import cache
from weaklink.engine.solvers.interface import Solver

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("long", settings.get_profile("seeded"), max_examples=5000)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """Every test starts in a folder of its own, with no store and no diagram in memory."""
    monkeypatch.chdir(tmp_path)
    for name in ("DB", "AUTHOR", "MEMORY_LIMIT", "TIME_LIMIT"):
        monkeypatch.delenv(f"WEAKLINK_{name}", raising=False)
    monkeypatch.setattr(cache, "_recent", {})


@pytest.fixture(params=["pyeda", "native"])
def engine(request):
    return request.param


POSTGRESQL = os.environ.get("WEAKLINK_TEST_POSTGRESQL")
NO_SERVER = "no PostgreSQL server: set WEAKLINK_TEST_POSTGRESQL to a URL, as .ci/run does"


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, empty_folder, monkeypatch):
    """An empty store of each kind, named by WEAKLINK_DB."""
    if request.param == "sqlite":
        yield "weaklink.db"
        return
    if not POSTGRESQL:
        pytest.skip(NO_SERVER)
    import psycopg

    name = f"test_{uuid.uuid4().hex}"
    url = f"{POSTGRESQL}?options=-csearch_path%3D{name}"
    monkeypatch.setenv("WEAKLINK_DB", url)
    with psycopg.connect(POSTGRESQL, autocommit=True) as connection:
        connection.execute(f"CREATE SCHEMA {name}")
        yield url
        connection.execute(f"DROP SCHEMA {name} CASCADE")


def pytest_terminal_summary(terminalreporter):
    if not POSTGRESQL:
        terminalreporter.write_line(f"The storage tests ran on SQLite only; {NO_SERVER}.")


@pytest.fixture
def compilations(monkeypatch):
    """The engine of each compilation, with nothing remembered outside the store."""
    engines, real = [], Solver.prepare

    def counted(solver, system, job):
        engines.append(solver.name)
        return real(solver, system, job)

    class Forgetful(dict):
        def __setitem__(self, key, value):
            pass

    monkeypatch.setattr(Solver, "prepare", counted)
    monkeypatch.setattr(cache, "_recent", Forgetful())
    return engines


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium on the PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


@pytest.fixture
def write():
    def write(name, text):
        Path(name).write_text(text, encoding="utf-8")
        return name

    return write


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def command():
    def command(line):
        done = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
        return Outcome(done.exit_code, done.stdout, done.stderr)

    return command
