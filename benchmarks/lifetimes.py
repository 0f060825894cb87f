"""Times a curve and the mean life against one compile-and-evaluate, with Weibull lives throughout.

    python benchmarks/lifetimes.py DATA_FOLDER

The folder holds baobab1.xml and edf9203.xml. The exit status is 1 if a value is wrong or a target
is missed.
"""

from __future__ import annotations

import json
import math
import random
import re
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
from measure import WEAKLINK, run, verdict, warm_up
from scipy.integrate import simpson

import weaklink
from weaklink.engine.solvers import cache
from weaklink.engine.solvers.interface import Solver

TREES = ("baobab1", "edf9203")
POINTS = 1_000
MISSION = 8760
REPEATS = 3


def with_weibull_lives(text: str) -> str:
    """Each event gets a shape of its own, and keeps its probability at the mission time."""
    chance = random.Random(1)

    def life(number: re.Match[str]) -> str:
        shape = chance.uniform(0.7, 3)
        scale = MISSION / (-math.log1p(-float(number[1]))) ** (1 / shape)
        values = "".join(f'<float value="{value!r}"/>' for value in (scale, shape, 0))
        return f"<Weibull>{values}<system-mission-time/></Weibull>"

    return re.sub(r'<float value="([^"]+)"\s*/>', life, text)


def check_values(published: Path, model: Path, mean: float) -> None:
    """The lives keep the published probability, and Simpson's rule agrees with the mean."""
    expected = weaklink.analyze(published).failure_probability
    if not math.isclose(weaklink.analyze(model).failure_probability, expected, rel_tol=1e-9):
        sys.exit(f"{model.stem}: the failure probability is wrong")
    curve = weaklink.curve(model, 12 * mean, points=8001)
    if not math.isclose(simpson(np.array(curve.reliability), x=curve.time), mean, rel_tol=1e-5):
        sys.exit(f"{model.stem}: the mean life is wrong")


def count_compilations(model: Path) -> int:
    with (
        mock.patch.object(cache, "_recent", {}),
        mock.patch.object(Solver, "prepare", autospec=True, side_effect=Solver.prepare) as compiler,
    ):
        weaklink.analyze(model)
        weaklink.curve(model, points=POINTS)
        weaklink.life(model)
    return compiler.call_count


def measure(published: Path, folder: Path) -> bool:
    model = folder / published.name
    model.write_text(with_weibull_lives(published.read_text(encoding="utf-8")), encoding="utf-8")
    once = run([WEAKLINK, "analyze", published, "--json"], REPEATS).seconds
    curve = run([WEAKLINK, "curve", model, "--points", str(POINTS), "--json"], REPEATS)
    life = run([WEAKLINK, "life", model, "--json"], REPEATS)
    check_values(published, model, json.loads(life.output)["mttf"])
    print(
        f"{model.stem}: analyze {once:.2f} s, curve {curve.seconds:.2f} s, life "
        f"{life.seconds:.2f} s"
    )
    allowed = 10 * once + 0.5
    return all(
        [
            verdict(
                f"  {POINTS:,}-point curve, over (10 x analyze + 0.5 s)", curve.seconds / allowed, 1
            ),
            verdict("  life, over (10 x analyze + 0.5 s)", life.seconds / allowed, 1),
            verdict("  compilations for all three in one process", count_compilations(model), 1),
        ]
    )


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        sys.exit(__doc__)
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        met = [measure(Path(arguments[0]) / f"{tree}.xml", Path(folder)) for tree in TREES]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
