import json
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from weaklink.api import compiling
from weaklink.cli import cli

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
    monkeypatch.setattr(compiling, "_recent", {})


@pytest.fixture(params=["pyeda", "native"])
def engine(request):
    return request.param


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
