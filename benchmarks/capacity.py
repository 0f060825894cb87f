"""Times 100 unlike generators against a demand, beside the start-up of a model with one component.

    python benchmarks/capacity.py

The value is checked against the capacity outage table, by convolution in numpy. The exit status is
1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import json
import math
import random
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import WEAKLINK, run, verdict, warm_up

UNITS = 100
REPEATS = 3
TARGET = 8.0  # times the start-up, beyond it: about a second


def shortfall(capacities: list[int], chances: list[float], demand: int) -> float:
    table = np.ones(1)
    for capacity, failed in zip(capacities, chances, strict=True):
        table = np.pad(table * failed, (0, capacity)) + np.pad(table * (1 - failed), (capacity, 0))
    return math.fsum(table[:demand])


def main() -> None:
    warm_up()
    chance, verdicts = random.Random(1), []
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "plant.json"
        model.write_text(json.dumps({"components": {"a": {"reliability": 0.9}}, "blocks": "a"}))
        start_up = run([WEAKLINK, "analyze", model, "--json"], REPEATS).seconds
        print(f"start-up {start_up:.2f} s")
        for steps, share in ((1, 0.85), (1, 0.5), (10, 0.85)):
            capacities = chance.sample(range(20 * steps, 400 * steps), UNITS)
            chances = [round(chance.uniform(0.02, 0.12), 3) for _ in capacities]
            parts = {
                f"g{n}": {"failure_probability": failed, "capacity": capacity / steps}
                for n, (capacity, failed) in enumerate(zip(capacities, chances, strict=True))
            }
            demand = round(share * sum(capacities))
            blocks = {"demand": demand / steps, "of": list(parts)}
            model.write_text(json.dumps({"components": parts, "blocks": blocks}))
            done = run([WEAKLINK, "analyze", model, "--json"], REPEATS)
            found = json.loads(done.output)["failure_probability"]
            if not math.isclose(found, shortfall(capacities, chances, demand), rel_tol=1e-10):
                sys.exit("the failure probability is wrong")
            label = (
                f"steps of {1 / steps:g}, demand {share:.0%}: {done.seconds:.2f} s, "
                f"{done.megabytes:.0f} MB"
            )
            verdicts.append(verdict(label, done.seconds / start_up - 1, TARGET))
    sys.exit(not all(verdicts))


if __name__ == "__main__":
    main()
