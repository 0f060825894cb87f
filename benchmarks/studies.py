"""Studies beside SCRAM's uncertainty analysis, and a redundancy allocation.

    python benchmarks/studies.py DATA_FOLDER CASES.toml

The folder holds baobab1.xml. CASES.toml has a `[[case]]` whose model is under `files."m.yaml"` and
whose first step runs `optimize`. The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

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

SAMPLES = 200_000
REPEATS = 3
DEVIATE = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'


def ours(tree: Path, samples: int, repeats: int) -> Run:
    """Each run starts a new store, and so compiles the tree."""
    study = tree.with_name("study.json")
    given = {"model": tree.name, "samples": samples, "seed": 1, "measures": "failure_probability"}
    study.write_text(json.dumps(given), encoding="utf-8")
    stores = (tree.with_name(f"{samples}-{turn}.db") for turn in range(repeats))
    return min(run([WEAKLINK, "study", "run", study, "--db", db, "--json"]) for db in stores)


def sampling(data: Path, folder: Path) -> list[bool]:
    tree, report = folder / "uncertain.xml", folder / "report.xml"
    text = (data / "baobab1.xml").read_text(encoding="utf-8")
    tree.write_text(re.sub(r"<float [^>]*/>", DEVIATE, text), encoding="utf-8")
    options = f"--bdd --probability true --uncertainty true --num-trials {SAMPLES} -l 1"
    peer = run(["scram", *options.split(), tree, "-o", report], REPEATS)
    short, long = ours(tree, SAMPLES, REPEATS), ours(tree, 10 * SAMPLES, 1)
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


def main(arguments: list[str]) -> int:
    if len(arguments) != 2:
        sys.exit(__doc__)
    warm_up()
    data, cases = map(Path, arguments)
    with tempfile.TemporaryDirectory() as folder:
        met = [*sampling(data, Path(folder)), allocation(cases, Path(folder))]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
