"""Markov chains beside Storm, and the simulator beside an event loop in plain Python.

    python benchmarks/repair.py PYTHON

PYTHON has stormpy. The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import heapq
import json
import math
import random
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from measure import WEAKLINK, run, verdict, warm_up

UNITS, NEED, TIME = 20, 10, 1000
HISTORIES, HORIZON = 100_000, 8760


def units() -> list[tuple[float, float]]:
    """Rates and repair times. They fail often enough for Storm's absolute precision."""
    chance = random.Random(1)
    return [(chance.uniform(2e-3, 1e-2), chance.uniform(10, 50)) for _ in range(UNITS)]


def saved(folder: Path, content: Any) -> Path:
    file = folder / f"{len(list(folder.iterdir()))}.json"
    file.write_text(json.dumps(content), encoding="utf-8")
    return file


def vote(own: list[tuple[float, float]], need: int) -> dict[str, Any]:
    parts = {f"u{n}": {"life": "exponential", "rate": x, "mttr": y} for n, (x, y) in enumerate(own)}
    return {"components": parts, "blocks": {"at_least": need, "of": list(parts)}}


def check(label: str, found: float, expected: float, tolerance: float) -> None:
    if not math.isclose(found, expected, rel_tol=tolerance):
        sys.exit(f"{label} is {found}, not {expected}")


def large_chain(folder: Path, python: str) -> list[bool]:
    file = saved(folder, vote(units(), NEED))
    life = run([WEAKLINK, "life", file, "--repair", "--json"], 1)
    analysis = run([WEAKLINK, "analyze", file, "-t", str(TIME), "--repair", "--json"], 1)
    case = saved(folder, {"units": units(), "need": NEED, "time": TIME})
    storm = run([python, Path(__file__).with_name("storm_peer.py"), case], 1)
    ours = json.loads(life.output) | json.loads(analysis.output)
    for key, value in json.loads(storm.output.splitlines()[-1]).items():
        check(key, ours[key], value, 1e-3)
    label = (
        f"616,666 states: {life.seconds:.1f} s and {analysis.seconds:.1f} s, over Storm's "
        f"{storm.seconds:.1f} s"
    )
    return [
        verdict(label, (life.seconds + analysis.seconds) / storm.seconds, 1),
        verdict("their memory, in GB", max(life.megabytes, analysis.megabytes) / 1024, 2),
    ]


def alike_units(folder: Path) -> list[bool]:
    met = []
    for command in (["life", "--repair"], ["availability", "-t", str(TIME)]):
        times = []
        for copies, need, crews in ((1000, 950, 5), (2, 1, 1)):
            part = {"life": "exponential", "rate": 2e-4, "mttr": 20, "copies": copies, "need": need}
            crew = {"size": crews, "members": ["a"]}
            file = saved(
                folder, {"components": {"a": part}, "crews": {"shop": crew}, "blocks": "a"}
            )
            times.append(run([WEAKLINK, *command, file, "--json"], 7).seconds)
        label = f"{command[0]} of 1,000 units: {times[0]:.2f} s, over {times[1]:.2f} s for 2"
        met.append(verdict(label, times[0] / times[1], 2))
    return met


def plain_loop(own: list[tuple[float, float]], need: int, histories: int) -> tuple[float, int]:
    """The share of the histories that fail within the horizon, and the number of events."""
    chance, failures, events = random.Random(1), 0, 0
    for _ in range(histories):
        coming = sorted((chance.expovariate(rate), n, False) for n, (rate, _) in enumerate(own))
        working = len(own)
        while coming[0][0] <= HORIZON and working >= need:
            now, n, is_down = heapq.heappop(coming)
            working += 1 if is_down else -1
            rate = own[n][0] if is_down else 1 / own[n][1]
            heapq.heappush(coming, (now + chance.expovariate(rate), n, not is_down))
            events += 1
        failures += working < need
    return failures / histories, events


def simulator(folder: Path) -> list[bool]:
    own, need = units()[:8], 2
    command: list[str | Path] = [
        WEAKLINK,
        "analyze",
        saved(folder, vote(own, need)),
        "-t",
        str(HORIZON),
        "--repair",
        "--json",
    ]
    exact = json.loads(run(command, 1).output)["failure_probability"]
    few, many = (run([*command, "--simulate", str(n)], 3) for n in (HISTORIES, 10 * HISTORIES))
    check(
        "the simulated failure probability",
        json.loads(many.output)["failure_probability"],
        exact,
        0.03,
    )
    start = time.perf_counter()
    _, events = plain_loop(own, need, sample := 5_000)
    theirs = events / (time.perf_counter() - start)
    ours = events / sample * 10 * HISTORIES / many.seconds
    pace = f"a plain loop's {theirs / 1e6:.1f} million events a second, over our {ours / 1e6:.0f}"
    return [
        verdict(
            f"ten times the histories: {many.seconds:.1f} s, over {few.seconds:.1f} s",
            many.seconds / few.seconds,
            11,
        ),
        verdict(
            f"their memory: {many.megabytes:.0f} MB, over {few.megabytes:.0f} MB",
            many.megabytes / few.megabytes,
            1.05,
        ),
        verdict(pace, theirs / ours, 1 / 50),
    ]


if __name__ == "__main__":
    warm_up()
    with tempfile.TemporaryDirectory() as name:
        place = Path(name)
        verdicts = [*alike_units(place), *simulator(place), *large_chain(place, sys.argv[1])]
    sys.exit(not all(verdicts))
