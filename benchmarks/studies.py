"""Studies beside SCRAM's uncertainty analysis, and a redundancy allocation.

    python benchmarks/studies.py DATA_FOLDER CASES.toml
    python benchmarks/studies.py --only mean-lives
    python benchmarks/studies.py DATA_FOLDER --only cores

The folder holds baobab1.xml. CASES.toml has a `[[case]]` whose model is under `files."m.yaml"` and
whose first step runs `optimize`. The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import argparse
import json
import math
import re
import shlex
import sys
import tempfile
import tomllib
from pathlib import Path
from xml.etree import ElementTree

from measure import WEAKLINK, Run, run, verdict, warm_up

import weaklink

SAMPLES = 200_000
REPEATS = 3
COOLING = Path(__file__).parents[1] / "examples" / "cooling-1.yaml"
MEAN_LIVES = 10_000
DEVIATE = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'


def study(given: dict[str, object], folder: Path, repeats: int, *options: str) -> Run:
    """Each run starts a new store, and so compiles the model."""
    file = folder / "study.json"
    file.write_text(json.dumps(given), encoding="utf-8")
    stores = (Path(tempfile.mkdtemp(dir=folder)) / "study.db" for _ in range(repeats))
    return min(
        run([WEAKLINK, "study", "run", file, "--db", db, *options, "--json"]) for db in stores
    )


def sampled(tree: Path, samples: int) -> dict[str, object]:
    return {"model": tree.name, "samples": samples, "seed": 1, "measures": "failure_probability"}


def uncertain_tree(data: Path, folder: Path) -> Path:
    tree, text = folder / "uncertain.xml", (data / "baobab1.xml").read_text(encoding="utf-8")
    tree.write_text(re.sub(r"<float [^>]*/>", DEVIATE, text), encoding="utf-8")
    return tree


def cooling(measure: str, points: int = MEAN_LIVES) -> dict[str, object]:
    rates = {"from": 1e-6, "to": 1e-3, "points": points, "scale": "log"}
    return {"model": str(COOLING), "vary": {"pump_rate": rates}, "measures": measure}


def mean_lives(folder: Path) -> bool:
    """The extremes are checked against `life`, which takes one model at a time."""
    lives, plain = (study(cooling(name), folder, REPEATS) for name in ("mttf", "reliability"))
    found = json.loads(lives.output)["summary"]["mttf"]
    for key, rate in (("max", 1e-6), ("min", 1e-3)):
        expected = weaklink.life(COOLING, set={"pump_rate": rate}).mttf or math.nan
        if not math.isclose(found[key], expected, rel_tol=1e-10):
            sys.exit(f"the mean life at a rate of {rate:g} is {found[key]}, not {expected}")
    label = f"mean lives, {lives.seconds:.2f} s, over reliabilities, {plain.seconds:.2f} s"
    return verdict(label, lives.seconds / plain.seconds, 8)


def cores(data: Path, folder: Path) -> list[bool]:
    """Arrays are shared among threads, and single points among processes. It needs idle cores."""
    tree, met = uncertain_tree(data, folder), []
    for kind, given in (
        ("arrays", sampled(tree, 10 * SAMPLES)),
        ("single points", cooling("median", 2_000)),
    ):
        one, two = (study(given, folder, 1, "--jobs", jobs) for jobs in "12")
        if json.loads(one.output) != json.loads(two.output):
            sys.exit(f"{kind}: the results depend on the number of jobs")
        label = f"{kind}: two jobs, {two.seconds:.2f} s, over one, {one.seconds:.2f} s"
        met.append(verdict(label, two.seconds / one.seconds, 0.6))
    return met


def sampling(data: Path, folder: Path) -> list[bool]:
    tree, report = uncertain_tree(data, folder), folder / "report.xml"
    options = f"--bdd --probability true --uncertainty true --num-trials {SAMPLES} -l 1"
    peer = run(["scram", *options.split(), tree, "-o", report], REPEATS)
    short = study(sampled(tree, SAMPLES), folder, REPEATS)
    long = study(sampled(tree, 10 * SAMPLES), folder, 1)
    found = json.loads(long.output)["summary"]["failure_probability"]
    for tag, key, tolerance in (("mean", "mean", 0.02), ("standard-deviation", "std", 0.1)):
        element = ElementTree.parse(report).find(f".//measure/{tag}")
        theirs = math.nan if element is None else float(element.attrib["value"])
        print(f"{key}: {found[key]:.4e}, and SCRAM's {theirs:.4e}")
        if not math.isclose(found[key], theirs, rel_tol=tolerance):
            sys.exit("they differ by more than sampling explains")
    label = f"{SAMPLES:,} samples, {short.seconds:.2f} s, over SCRAM's {peer.seconds:.2f} s"
    return [
        verdict(label, short.seconds / peer.seconds, 0.25),
        verdict(
            f"ten times as many, {long.seconds:.2f} s, over that", long.seconds / short.seconds, 12
        ),
        verdict("ten times as many, GB", long.megabytes / 1024, 1),
    ]


def allocation(cases: Path, folder: Path) -> bool:
    known = tomllib.loads(cases.read_text(encoding="utf-8"))["case"]
    case = next(case for case in known if case["step"][0]["run"].startswith("optimize"))
    step, model = case["step"][0], folder / "m.yaml"
    model.write_text(case["files"]["m.yaml"], encoding="utf-8")
    done = run([WEAKLINK, "optimize", model, *shlex.split(step["run"])[2:], "--json"], REPEATS)
    found = json.loads(done.output)
    if not (found["optimal"] and math.isclose(found["reliability"], step["expect"]["reliability"])):
        sys.exit(f"{case['name']}: the optimum is not {found['reliability']}")
    start_up = run([WEAKLINK, "--version"], REPEATS).seconds
    return verdict("the allocation, seconds beyond start-up", done.seconds - start_up, 1)


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("cases", type=Path, nargs="?")
    parser.add_argument("--only", choices=["mean-lives", "cores"])
    options = parser.parse_args()
    if not {None: options.cases, "cores": options.data}.get(options.only, True):
        parser.error("the data folder or the cases are missing")
    warm_up()
    met = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if not options.only:
            met += [*sampling(options.data, folder), allocation(options.cases, folder)]
        if options.only != "cores":
            met.append(mean_lives(folder))
        if options.only != "mean-lives":
            met += cores(options.data, folder)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
