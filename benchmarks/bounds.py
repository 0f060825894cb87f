"""Guaranteed bounds: that they hold on solved models, and how narrow they get on unsolved ones.

    python benchmarks/bounds.py DATA_FOLDER CASES.toml [--each SECONDS] [--limits SECONDS ...]

DATA_FOLDER has `aralia` and `networks`, as for the benchmarks of those names. No diagram is
attempted, so all the time goes to the bounds. The exit status is 1 if a bound is wrong.
"""

from __future__ import annotations

import argparse
import csv
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from networks import LINK, read_cases

import weaklink
from weaklink.engine.limits import Job, Limits
from weaklink.engine.solvers.bracket.narrowing import best_range
from weaklink.engine.solvers.bracket.ranges import Range
from weaklink.engine.system import system_of
from weaklink.model.design import Model

GRIDS = ((30, 0.9), (30, 0.99))
PUBLISHED_ERROR = 5e-6  # of a tree's six digits
NETWORK_ERROR = 1e-9


def bracket(label: str, model: Model, seconds: float) -> Range:
    system, start = system_of(model), time.process_time()
    job = Job(label, Limits.parse(None, seconds))
    found = best_range(system.logic, system.lives, model.mission_time, job)
    width = (found.most - found.least) / found.most
    print(
        f"{label:<32} {time.process_time() - start:6.1f} s   "
        f"Q from {found.least:.9e} to {found.most:.9e}   width {width:.0e}",
        flush=True,
    )
    return found


def solved(data: Path, cases: Path) -> Iterator[tuple[str, Model, float, float]]:
    """Each with its failure probability, and the error that this may have."""
    with (data / "aralia" / "expected.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["failure_probability"]:
                value = float(row["failure_probability"])
                model = weaklink.load(data / "aralia" / f"{row['tree']}.xml")
                yield row["tree"], model, value, value * PUBLISHED_ERROR
    for case in read_cases(data / "networks", cases):
        model = weaklink.load(
            case.file,
            terminals=case.terminals,
            all_terminals=not case.terminals,
            edge_reliability=LINK,
        )
        yield case.label, model, 1 - case.reliability, NETWORK_ERROR * case.reliability + 1e-15


def grid(side: int, link: float) -> Model:
    """From one corner to the opposite one."""
    edges = [
        [f"{row}.{column}", f"{row + down}.{column + 1 - down}", f"{row}.{column}.{down}"]
        for row in range(side)
        for column in range(side)
        for down in (0, 1)
        if row + down < side and column + 1 - down < side
    ]
    return weaklink.load(
        {
            "components": {edge[2]: {"reliability": link} for edge in edges},
            "network": {"edges": edges, "terminals": ["0.0", f"{side - 1}.{side - 1}"]},
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--each", type=float, default=1, help="seconds for a solved model")
    parser.add_argument("--limits", type=float, nargs="*", default=[2, 10, 60])
    arguments = parser.parse_args()
    wrong = []
    for label, model, value, error in solved(arguments.data, arguments.cases):
        found = bracket(label, model, arguments.each)
        if not found.least - error <= value <= found.most + error:
            wrong.append(label)
    unsolved = {"nus9601": weaklink.load(arguments.data / "aralia" / "nus9601.xml")}
    unsolved |= {f"grid of {side}, links {link}": grid(side, link) for side, link in GRIDS}
    for label, model in unsolved.items():
        for seconds in arguments.limits:
            bracket(f"{label}, {seconds:g} s", model, seconds)
    if wrong:
        sys.exit(f"the bounds miss the value of {', '.join(wrong)}")


if __name__ == "__main__":
    main()
