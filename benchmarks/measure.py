"""Times a command as a process of its own, and prints results against their targets."""

from __future__ import annotations

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import weaklink

WEAKLINK = str(Path(sys.executable).with_name("weaklink"))


class Run(NamedTuple):
    seconds: float
    megabytes: float  # peak resident memory
    output: str


def warm_up() -> None:
    """Write the bytecode, as an ordinary install does."""
    compileall.compile_dir(Path(weaklink.__file__).parent, quiet=1)


def run(command: Sequence[str | Path], repeats: int = 1, *, quiet: bool = False) -> Run:
    """The fastest of several runs, start-up included. A failure ends the benchmark.

    If `quiet`, the command's warnings are not shown.
    """
    return min(_run_once(command, quiet) for _ in range(repeats))


def _run_once(command: Sequence[str | Path], quiet: bool) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL if quiet else None
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"failed: {' '.join(map(str, command))}")
        output.seek(0)
        return Run(
            seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output.read()
        )


def verdict(label: str, value: float, target: float) -> bool:
    met = value <= target
    print(f"{label:<58} {value:9.3f}   at most {target:<6.4g} {'met' if met else 'MISSED'}")
    return met
