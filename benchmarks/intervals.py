"""How often `fit`'s 90% intervals hold the true value, in simulated life tests.

    python benchmarks/intervals.py [TRIALS]

The exit status is 1 if some coverage is more than three standard errors below 88%.
"""

from __future__ import annotations

import math
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import weaklink

SHAPE, SCALE, SHARE = 2.0, 100.0, 0.2
CONFIDENCE, LEAST = 0.9, 0.88
PLANS = (
    "suspended",
    "inspected",
    "late entry",
    "known shape",
    "known shape, inspected",
    "defective",
)


def life_test(plan: str, chance: np.random.Generator) -> dict[str, Any]:
    """The arguments of `fit` for one test, of 30 units unless few are defective."""
    size = 150 if plan == "defective" else 8 if plan == "known shape" else 30
    entry = chance.uniform(0, 80, size) if plan == "late entry" else np.zeros(size)
    lives = SCALE * ((entry / SCALE) ** SHAPE + chance.exponential(size=size)) ** (1 / SHAPE)
    stop = entry + (200 if plan == "defective" else 100)
    if plan == "defective":
        lives[chance.random(size) > SHARE] = np.inf
    start, end = np.minimum(lives, stop), np.where(lives < stop, lives, np.inf)
    if "inspected" in plan:
        start = start // 25 * 25
        end = np.where(lives < stop, start + 25, np.inf)
    fix = {"shape": SHAPE} if "known" in plan else None
    return {"data": start, "end": end, "entry": entry, "fix": fix, "defective": plan == "defective"}


def coverage(plan: str, trials: int) -> dict[str, float]:
    warnings.simplefilter("ignore", weaklink.WeaklinkWarning)
    share = SHARE if plan == "defective" else 1
    truth = {"shape": SHAPE, "scale": SCALE, "defective_share": SHARE}
    truth["B5"] = SCALE * (-math.log1p(-0.05 / share)) ** (1 / SHAPE)
    chance, held = np.random.default_rng(1), Counter[str]()
    for _ in range(trials):
        found = weaklink.fit(
            life="weibull", confidence=CONFIDENCE, b_life=5, **life_test(plan, chance)
        )
        for name, ends in {**found.intervals, "B5": found.b_lives["5"]}.items():
            if name in truth and name not in found.fixed:
                held[name] += ends.lower <= truth[name] <= ends.upper
    return {name: count / trials for name, count in held.items()}


def main(trials: int) -> None:
    counts = [trials // 4 if plan == "defective" else trials for plan in PLANS]
    is_met = True
    with ProcessPoolExecutor() as pool:
        for plan, count, found in zip(
            PLANS, counts, pool.map(coverage, PLANS, counts), strict=True
        ):
            error = math.sqrt(CONFIDENCE * (1 - CONFIDENCE) / count)
            shown = ", ".join(f"{name} {value:.1%}" for name, value in found.items())
            print(f"{plan:<24} {count:>5} trials, ± {error:.1%}: {shown}", flush=True)
            is_met &= min(found.values()) >= LEAST - 3 * error
    sys.exit(not is_met)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
