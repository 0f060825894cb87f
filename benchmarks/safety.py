"""`safety` on loops of 100 channels over 25 years, beside `analyze` on the same file.

    python benchmarks/safety.py

The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import json
import math
import random
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from measure import WEAKLINK, run, verdict, warm_up

PAIRS, YEARS, MONTH = 50, 25, 730
REPEATS = 7


def loop(*, staggered: bool) -> dict[str, Any]:
    """1oo2 pairs of unlike channels in series, each tested every 3 to 24 months."""
    chance, parts = random.Random(1), {}
    for pair in range(PAIRS):
        months = chance.choice([3, 6, 12, 24])
        for side in "ab":
            first = chance.randint(1, months) if staggered else months
            tests = {"proof_test": months * MONTH, "first_test": first * MONTH}
            parts[f"{side}{pair}"] = {
                "life": "exponential",
                "rate": chance.uniform(1e-7, 2e-6),
                **tests,
            }
    blocks = {"series": [{"parallel": [f"a{pair}", f"b{pair}"]} for pair in range(PAIRS)]}
    return {
        "time_unit": "h",
        "mission_time": YEARS * 12 * MONTH,
        "components": parts,
        "blocks": blocks,
    }


def expected(model: dict[str, Any]) -> float:
    """By a Gauss rule on each month, since every test is at the end of one."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    times = np.add.outer(np.arange(12 * YEARS), (nodes + 1) / 2) * MONTH
    down = []
    for part in model["components"].values():
        first = part["first_test"]
        ages = np.where(times < first, times, (times - first) % part["proof_test"])
        down.append(-np.expm1(-part["rate"] * ages))
    up = np.prod(1 - np.array(down[::2]) * np.array(down[1::2]), axis=0)
    return float(((1 - up) @ weights).mean() / 2)


def measure(folder: Path, *, staggered: bool) -> bool:
    file, model = folder / "loop.json", loop(staggered=staggered)
    file.write_text(json.dumps(model), encoding="utf-8")
    safety, analyze = (
        run([WEAKLINK, name, file, "--json"], REPEATS) for name in ("safety", "analyze")
    )
    if not math.isclose(
        found := json.loads(safety.output)["pfd_avg"], expected(model), rel_tol=1e-8
    ):
        sys.exit(f"PFDavg is {found}, not {expected(model)}")
    label = (
        f"{'staggered' if staggered else 'together'}: {safety.seconds:.2f} s, over "
        f"{analyze.seconds:.2f} s"
    )
    return verdict(label, safety.seconds / analyze.seconds, 3)


if __name__ == "__main__":
    warm_up()
    with tempfile.TemporaryDirectory() as name:
        met = [measure(Path(name), staggered=staggered) for staggered in (False, True)]
    sys.exit(not all(met))
