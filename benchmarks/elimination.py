"""A fault tree that is too hard for a diagram, solved in several orders and checked by sampling.

    python benchmarks/elimination.py DATA_FOLDER/nus9601.xml

The events must have fixed probabilities. The exit status is 1 if the values disagree or a target
is missed.
"""

from __future__ import annotations

import argparse
import json
import math
import sys
import time
from functools import reduce
from pathlib import Path

import numpy as np
from measure import WEAKLINK, run, verdict, warm_up
from numpy.typing import NDArray

import weaklink
from weaklink.engine.limits import Job, Limits
from weaklink.engine.logic import AND, XOR, Logic, Operation
from weaklink.engine.solvers.elimination.solver import Elimination
from weaklink.engine.system import UnitChances, system_of

WORDS = 1 << 14  # of 64 trials each, in one batch

Trials = NDArray[np.uint64]


def draw(chance: np.random.Generator, probability: float) -> Trials:
    """A bit for each trial."""
    bits = np.zeros(WORDS, np.uint64)
    hits = chance.choice(64 * WORDS, chance.binomial(64 * WORDS, probability), False, shuffle=False)
    np.bitwise_or.at(bits, hits >> 6, np.uint64(1) << (hits & 63).astype(np.uint64))
    return bits


def output(gate: Operation, inputs: list[Trials]) -> Trials:
    if gate.operator in (AND, XOR):
        return reduce(np.bitwise_and if gate.operator == AND else np.bitwise_xor, inputs)
    none = np.zeros(WORDS, np.uint64)
    at_least = [~none] + [none] * gate.threshold
    for bits in inputs:
        at_least[1:] = [at_least[j + 1] | at_least[j] & bits for j in range(gate.threshold)]
    return at_least[-1]


def failures(logic: Logic, units: UnitChances, chance: np.random.Generator) -> int:
    """In one batch, on the gates as they were read, with none of the engine's rewriting."""
    signals = [draw(chance, probability) for probability in (0.0, *units.failed)]

    def value(literal: int) -> Trials:
        return ~signals[literal >> 1] if literal & 1 else signals[literal >> 1]

    for gate in logic.gates:
        signals.append(output(gate, list(map(value, gate.inputs))))
    return int(np.unpackbits(value(logic.root).view(np.uint8)).sum())


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("tree", type=Path)
    parser.add_argument("--orders", type=int, default=2, help="how many more orders to try")
    parser.add_argument("--batches", type=int, default=100, help="of about a million trials each")
    options = parser.parse_args()
    system = system_of(weaklink.load(options.tree))
    logic, units = system.logic.as_logic(), system.at(None)
    if units is None:
        parser.error("the events must have fixed probabilities")
    warm_up()
    command = run([WEAKLINK, "analyze", options.tree, "--time-limit", "600", "--json"])
    found = json.loads(command.output)
    exact = found["failure_probability"]
    print(f"analyze   {exact!r}  {command.seconds:.1f} s, by {found['engine']}", flush=True)
    others = []
    for seed in range(1, options.orders + 1):
        job, start = Job(str(options.tree), Limits.parse("8GB", 600)), time.perf_counter()
        others.append(Elimination(system, job, seed, diagram_steps=0).at(units, job).failed)
        seconds = time.perf_counter() - start
        print(f"order {seed:<3} {others[-1]!r}  {seconds:.1f} s, {job.steps:,} steps", flush=True)
    chance, trials = np.random.default_rng(0), 64 * WORDS * options.batches
    estimate = sum(failures(logic, units, chance) for _ in range(options.batches)) / trials
    error = math.sqrt(exact * (1 - exact) / trials)
    print(f"sampling  {estimate:.4g} ± {error:.2g} in {trials:,} trials\n")
    spread = max(abs(other / exact - 1) for other in others)
    verdicts = [
        verdict("analyze, seconds", command.seconds, 600),
        verdict("analyze, GB", command.megabytes / 1000, 8),
        verdict("greatest difference between orders, parts in 10^12", spread * 1e12, 1),
        verdict("distance from the estimate, standard errors", abs(estimate - exact) / error, 4),
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
