"""Sets up .venv in this folder, then runs a task in it. Needs Python 3.11+ and a C compiler.

python3 run.py demo     commit two revisions of the example; show its history and cut sets
python3 run.py test     run the tests, on up to four cores; further arguments go to pytest
python3 run.py lint     run ruff, mypy and import-linter
python3 run.py docs     write docs/reference.md and the README's pictures afresh
python3 run.py install  only set up .venv
"""

from __future__ import annotations

import hashlib
import os
import shlex
import subprocess
import sys
import tempfile
import venv
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

ROOT = Path(__file__).resolve().parent
KERNEL = ROOT / "weaklink" / "engine" / "kernel"
ENVIRONMENT = ROOT / ".venv"
TOOLS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")

DEMO = [
    ["commit", "examples/cooling-1.yaml", "-m", "As built"],
    ["cuts", "cooling", "--limit", "5"],
    ["commit", "examples/cooling-2.yaml", "-m", "Second bus, duplex strainer"],
    ["history", "cooling"],
    ["diff", "cooling@1", "cooling@2", "--limit", "5"],
]


def call(tool: str, *arguments: str, **variables: str) -> None:
    done = subprocess.run([TOOLS / tool, *arguments], cwd=ROOT, env={**os.environ, **variables})
    if done.returncode:
        sys.exit(done.returncode)


def install(extra: str = "") -> None:
    """Install the project into .venv, unless that was done since the kernel last changed."""
    sources = [ROOT / "pyproject.toml", ROOT / "setup.py", *sorted(KERNEL.glob("*.p[xy][ix]"))]
    state = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    stamp = ENVIRONMENT / "weaklink-installed"
    lines = stamp.read_text().split("\n") if stamp.exists() else []
    is_built = any(KERNEL.glob(f"_native{EXTENSION_SUFFIXES[0]}"))
    extras = lines[1:] if is_built and lines[:1] == [state] else []
    if extra in extras:
        return
    print("Installing weaklink into .venv, which takes a minute or two.", file=sys.stderr)
    if not any(TOOLS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    # GCC 14 rejects pyeda's C sources without this flag.
    flags = f"{os.environ.get('CFLAGS', '-O2')} -Wno-error=incompatible-pointer-types"
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--config-settings", "editable_mode=compat"]  # a path, which type checkers can follow
    call("python", *pip, "--editable", f".[{extra}]" if extra else ".", CFLAGS=flags)
    call("python", "-m", "compileall", "-q", "weaklink")
    stamp.write_text("\n".join([state, "", extra, *extras]))


def demo() -> None:
    install()
    with tempfile.TemporaryDirectory() as folder:
        for command in DEMO:
            print(f"\n$ weaklink {shlex.join(command)}", flush=True)
            call("weaklink", *command, WEAKLINK_DB=str(Path(folder) / "demo.db"))


def docs() -> None:
    install()
    call("python", "docs/reference.py")
    call("weaklink", "draw", "examples/cooling-2.yaml", "-o", "docs/cooling.svg")
    call("weaklink", "curve", "examples/cooling-2.yaml", "--plot", "docs/cooling-curve.svg")


def lint() -> None:
    install("lint")
    call("ruff", "check", ".")
    call("ruff", "format", "--check", ".")
    call("mypy")
    call("lint-imports", "--no-cache")


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036  (this script is how a newcomer finds out)
        sys.exit("weaklink needs Python 3.11 or later.")
    task = arguments[0] if arguments else ""
    if task == "test":
        install("test")
        call(
            "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *arguments[1:]
        )
    elif task in (tasks := {"demo": demo, "lint": lint, "docs": docs, "install": install}):
        tasks[task]()
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])
