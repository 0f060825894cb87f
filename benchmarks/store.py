"""The store at scale: 10,000 revisions of a 500-component design, beside a store of 10; and
200 such designs that share a library.

    python benchmarks/store.py DATA_FOLDER

The folder holds das9701.xml. The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import json
import math
import random
import sys
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

from measure import WEAKLINK, run, verdict, warm_up

import weaklink
from weaklink.engine.solvers import cache
from weaklink.engine.solvers.interface import Solver

PAIRS = 250
SIZES = (10, 10_000)
MISSION = 1_000
REPEATS = 5
DESIGNS, PARTS = 200, 1_000


class Design:
    """Redundant pairs in series, whose rates change one at a time."""

    def __init__(self) -> None:
        self.chance = random.Random(1)
        self.rates = [self.draw() for _ in range(2 * PAIRS)]

    def draw(self) -> float:
        return float(f"{self.chance.uniform(1e-6, 1e-5):.6g}")

    def next(self) -> dict[str, Any]:
        self.rates[self.chance.randrange(2 * PAIRS)] = self.draw()
        pairs = [{"parallel": [f"c{2 * n}", f"c{2 * n + 1}"]} for n in range(PAIRS)]
        parts = {f"c{n}": {"life": "exponential", "rate": x} for n, x in enumerate(self.rates)}
        return {
            "name": "plant",
            "mission_time": MISSION,
            "components": parts,
            "blocks": {"series": pairs},
        }

    def reliability(self) -> float:
        failed = [-math.expm1(-rate * MISSION) for rate in self.rates]
        return math.prod(1 - a * b for a, b in zip(failed[::2], failed[1::2], strict=True))


def check(label: str, found: float | None, expected: float) -> None:
    if found is None or not math.isclose(found, expected, rel_tol=1e-10):
        sys.exit(f"{label}: the reliability is {found}, not {expected}")


def fill(store: Path, design: Design, size: int) -> list[float]:
    expected = []
    for _ in range(size):
        weaklink.commit(design.next(), db=store)
        expected.append(design.reliability())
    return expected


def first_history(store: Path, expected: list[float]) -> int:
    """How often it compiles. Each value is checked."""
    with (
        mock.patch.object(cache, "_recent", {}),
        mock.patch.object(Solver, "prepare", autospec=True, side_effect=Solver.prepare) as compiler,
    ):
        rows = weaklink.history("plant", db=store).revisions
    for row, value in zip(rows, expected, strict=True):
        check(f"plant@{row.revision}", row.reliability, value)
    return compiler.call_count


def commit_and_analyze(
    store: Path, design: Design, expected: list[float], turn: int
) -> tuple[float, float]:
    """Whole commands. Each turn takes another old revision, so no result is reused."""
    file = store.with_suffix(".json")
    file.write_text(json.dumps(design.next()), encoding="utf-8")
    committed = run([WEAKLINK, "commit", file, "--db", store])
    analysed = run([WEAKLINK, "analyze", f"plant@{turn + 1}", "--db", store, "--json"])
    check(f"plant@{turn + 1}", json.loads(analysed.output)["reliability"], expected[turn])
    return committed.seconds, analysed.seconds


def again_over_first(tree: Path, folder: Path) -> float:
    """Whole commands, each the fastest of its kind."""
    firsts, later = [], []
    for turn in range(3):
        store = folder / f"tree{turn}.db"
        run([WEAKLINK, "commit", tree, "--name", "tree", "--db", store])
        firsts.append(run([WEAKLINK, "analyze", "tree", "--db", store]).seconds)
        for chance in (0.02, 0.03):
            change = f"e1.failure_probability={chance}"
            later.append(run([WEAKLINK, "analyze", "tree", "--set", change, "--db", store]).seconds)
    print(f"stored {tree.stem}: first {min(firsts):.2f} s, again {min(later):.2f} s")
    return min(later) / min(firsts)


def outdated_over_compare(folder: Path, reached: int) -> bool:
    """Whole commands, each on its own copy of a store that has no results yet."""
    store, chance = folder / f"library{reached}.db", random.Random(2)
    rates = [chance.uniform(1e-6, 1e-5) for _ in range(PARTS)]

    def commit_library() -> None:
        rows = {f"P-{n}": {"life": "exponential", "rate": x} for n, x in enumerate(rates)}
        library = {"time_unit": "h", "components": rows, "blocks": {"series": list(rows)}}
        weaklink.commit(library, "catalogue", db=store)

    commit_library()
    designs = {}
    for number in range(DESIGNS):
        parts = [0 if number < reached else 1, *chance.choices(range(1, PARTS), k=2 * PAIRS - 1)]
        model = Design().next() | {"time_unit": "h", "library": "catalogue"}
        model["components"] = {f"c{n}": {"part": f"P-{part}"} for n, part in enumerate(parts)}
        designs[weaklink.commit(model, f"d{number}", db=store).design] = parts
    rates[0] *= 10
    commit_library()
    other = weaklink.db_backup(folder / f"copy{reached}.db", db=store).file
    outdated = run([WEAKLINK, "outdated", "--db", store, "--json"])
    rows, twin = json.loads(outdated.output)["designs"], Design()
    if len(rows) != reached:
        sys.exit(f"outdated reports {len(rows)} designs, not {reached}")
    for row in rows:
        twin.rates = [rates[part] for part in designs[row["design"]]]
        check(row["design"], row["reliability"]["after"], twin.reliability())
    compared = run([WEAKLINK, "compare", *(row["design"] for row in rows), "--db", other]).seconds
    label = f"outdated, reaching {reached}: {outdated.seconds:.1f} s, over {compared:.1f} s"
    return verdict(label, outdated.seconds / compared, 2)


def measure(data: Path, folder: Path) -> list[bool]:
    stores = {size: (folder / f"{size}.db", Design()) for size in SIZES}
    start = time.perf_counter()
    expected = {size: fill(*stores[size], size) for size in SIZES}
    large = stores[SIZES[1]][0]
    megabytes = large.stat().st_size / 1e6
    print(f"{sum(SIZES):,} commits from Python take {time.perf_counter() - start:.0f} s")
    fresh = weaklink.db_backup(folder / "fresh.db", db=large).file
    compilations = first_history(large, expected[SIZES[1]])
    history = [WEAKLINK, "history", "plant", "--json", "--db"]
    first, again = run([*history, fresh]).seconds, min(run([*history, large]).seconds for _ in "12")
    print(f"with those results the store is {large.stat().st_size / 1e6:.1f} MB")
    weaklink.history("plant", db=stores[SIZES[0]][0])
    turns = [
        [commit_and_analyze(*stores[size], expected[size], turn) for size in SIZES]
        for turn in range(REPEATS)
    ]
    met = [
        verdict("10,000 revisions, MB", megabytes, 50),
        verdict("compilations in a first history", compilations, 1),
        verdict(
            f"a first history: {first:.1f} s, over a second of {again:.1f} s", first / again, 10
        ),
        *(outdated_over_compare(folder, reached) for reached in (20, DESIGNS)),
    ]
    for column, command in enumerate(("commit", "analyze NAME@N")):
        few, many = (min(turn[size][column] for turn in turns) for size in (0, 1))
        met.append(
            verdict(f"{command}: {many:.2f} s, over {few:.2f} s in a store of 10", many / few, 2)
        )
    return [
        *met,
        verdict(
            "das9701 at other probabilities, over the first time",
            again_over_first(data / "das9701.xml", folder),
            0.2,
        ),
    ]


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        sys.exit(__doc__)
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        return 0 if all(measure(Path(arguments[0]), Path(folder))) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
