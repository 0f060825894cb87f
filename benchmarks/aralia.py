"""weaklink beside SCRAM on the Aralia fault trees, as published and with their gates shuffled.

    python benchmarks/aralia.py DATA_FOLDER

The folder holds TREE.xml and expected.csv (tree, failure_probability, minimal_cut_sets).
The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import random
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple
from xml.etree import ElementTree

from measure import WEAKLINK, Run, run, verdict, warm_up

_STARTS = 20
ONE_PROCESS = """
import sys, weaklink
for path in sys.argv[1:]:
    print(weaklink.analyze(path).failure_probability)
"""


class Tree(NamedTuple):
    path: Path
    probability: float
    cuts: int


class Row(NamedTuple):
    analyze: Run
    cuts: Run


def shuffled(tree: Tree, folder: Path, seed: int) -> Tree:
    """The same tree with new gate names, and its definitions and inputs in a random order."""
    chance = random.Random(f"{tree.path.stem} {seed}")
    document = ElementTree.parse(tree.path)
    names = [gate.attrib["name"] for gate in document.iter("define-gate")]
    numbers = chance.sample(range(len(names)), len(names))
    renamed = {name: f"gate-{number}" for name, number in zip(names, numbers, strict=True)}
    for element in list(document.iter()):
        if element.tag in ("gate", "define-gate"):
            element.set("name", renamed[element.attrib["name"]])
        if element.tag in ("and", "or", "xor", "atleast", "define-fault-tree", "model-data"):
            element[:] = chance.sample(list(element), len(element))
    document.write(folder / tree.path.name)
    return tree._replace(path=folder / tree.path.name)


def check(tree: Tree, program: str, probability: float) -> None:
    if not math.isclose(probability, tree.probability, rel_tol=1e-5):
        sys.exit(f"{tree.path.stem}: {program} gives {probability}, not {tree.probability}")


def run_scram(tree: Tree, report: Path, repeats: int) -> Run:
    options = ["--bdd", "--probability", "true", "-l", "1", "-o"]
    result = run(["scram", *options, report, tree.path], repeats)
    products = next(ElementTree.parse(report).iter("sum-of-products"))
    check(tree, "SCRAM", float(products.attrib["probability"]))
    return result


def run_weaklink(tree: Tree, repeats: int) -> Row:
    analyze = run([WEAKLINK, "analyze", tree.path, "--json"], repeats)
    check(tree, "weaklink", json.loads(analyze.output)["failure_probability"])
    cuts = run([WEAKLINK, "cuts", tree.path, "--limit", "100", "--json"], repeats, quiet=True)
    found = json.loads(cuts.output)
    if found["count"] != tree.cuts or len(found["sets"]) != 100:
        sys.exit(f"{tree.path.stem}: {found['count']} cut sets, not {tree.cuts}")
    return Row(analyze, cuts)


def compare(trees: list[Tree], rows: list[Row], peer: list[Run], repeats: int) -> bool:
    scram = sum(each.seconds for each in peer)
    together = run([sys.executable, "-c", ONE_PROCESS, *(tree.path for tree in trees)], repeats)
    for tree, line in zip(trees, together.output.split(), strict=True):
        check(tree, "weaklink in one process", float(line))
    totals = [
        ("analyze commands", sum(row.analyze.seconds for row in rows), 1 / 8),
        ("one process", together.seconds, 1 / 8),
        ("cuts commands", sum(row.cuts.seconds for row in rows), 1),
    ]
    verdicts = [
        verdict(f"{label}, {seconds:.1f} s, over SCRAM's {scram:.1f} s", seconds / scram, target)
        for label, seconds, target in totals
    ]
    typical = geometric_mean(
        row.analyze.seconds / each.seconds for row, each in zip(rows, peer, strict=True)
    )
    verdicts.append(verdict("analyze commands over SCRAM's, geometric mean", typical, 0.8))
    peak = max(each.megabytes for row in rows for each in row)
    lag, name = max(
        (row.analyze.seconds - each.seconds, tree.path.stem)
        for tree, row, each in zip(trees, rows, peer, strict=True)
    )
    verdicts.append(verdict(f"furthest behind SCRAM, on {name}, s", lag, 0.3))
    return all([*verdicts, verdict("most memory for one tree, GB", peak / 1000, 1.5)])


def starts_quickly() -> bool:
    ours, numpy = (
        run(command, _STARTS).seconds
        for command in ([WEAKLINK, "--help"], [sys.executable, "-c", "import numpy"])
    )
    return verdict(f"--help, {ours:.3f} s, over importing numpy, {numpy:.3f} s", ours / numpy, 1)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--shuffles", type=int, default=2, help="how many shuffled copies to run")
    parser.add_argument("--repeats", type=int, default=1, help="take the fastest of so many runs")
    options = parser.parse_args()
    if not shutil.which("scram"):
        parser.error("SCRAM is not installed; on Debian, apt-get install scram")
    warm_up()
    with (options.folder / "expected.csv").open() as table:
        trees = [
            Tree(
                options.folder / f"{row['tree']}.xml",
                float(row["failure_probability"]),
                int(row["minimal_cut_sets"]),
            )
            for row in csv.DictReader(table)
        ]
    with tempfile.TemporaryDirectory() as scratch:
        print(
            f"{'tree':<10} {'SCRAM s':>8} {'MB':>6} {'analyze s':>10} {'MB':>6} {'cuts s':>8} "
            f"{'MB':>6}"
        )
        peer, rows = [], []
        for tree in trees:
            peer.append(run_scram(tree, Path(scratch, "report.xml"), options.repeats))
            rows.append(run_weaklink(tree, options.repeats))
            cells = zip((peer[-1], *rows[-1]), (8, 10, 8), strict=True)
            print(
                f"{tree.path.stem:<10}",
                *(f"{r.seconds:{w}.2f} {r.megabytes:6.0f}" for r, w in cells),
                flush=True,
            )
        slower = sum(
            row.analyze.seconds > each.seconds for row, each in zip(rows, peer, strict=True)
        )
        print(f"\nAs published (analyze is the slower command on {slower} of {len(trees)} trees):")
        met = compare(trees, rows, peer, options.repeats)
        for seed in range(1, options.shuffles + 1):
            print(f"\nShuffled with seed {seed}, against SCRAM's time on the published files:")
            copies = [shuffled(tree, Path(scratch), seed) for tree in trees]
            rows = [run_weaklink(tree, options.repeats) for tree in copies]
            met &= compare(copies, rows, peer, options.repeats)
    return 0 if starts_quickly() and met else 1


if __name__ == "__main__":
    sys.exit(main())
