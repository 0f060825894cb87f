"""weaklink beside SCRAM on event trees of the generic PWR model.

    python benchmarks/event_trees.py DATA_FOLDER

The folder holds the Open-PSA files and expected.csv (file, initiator, sequence, probability).
The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

from measure import WEAKLINK, Run, run, verdict, warm_up

_SECONDS, _BYTES = 60, 3 * 2**30
_SCRAM = ["scram", "--bdd", "--probability", "true", "-l", "1", "-o"]


def scram_seconds(path: Path, report: Path) -> tuple[float, bool]:
    """How long it ran within its limits, and whether it finished."""
    start = time.perf_counter()
    try:
        status = subprocess.run(
            [*_SCRAM, report, path],
            capture_output=True,
            timeout=_SECONDS,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (_BYTES, _BYTES)),
        ).returncode
    except subprocess.TimeoutExpired:
        status = 1
    return time.perf_counter() - start, status == 0


def rewritten(path: Path, output: Path, *, as_house_events: bool) -> Path:
    """With each event of probability 0 or 1 as a house event, or else with another probability."""
    document, houses = ElementTree.parse(path), set()
    for event in document.iter("define-basic-event"):
        value = event.find("float")
        if value is None or (chance := float(value.attrib["value"])) not in (0, 1):
            continue
        if as_house_events:
            event.tag, value.tag = "define-house-event", "constant"
            value.set("value", "true" if chance else "false")
            houses.add(event.attrib["name"])
        else:
            value.set("value", "0.9" if chance else "0.001")
    for reference in document.iter("basic-event"):
        reference.tag = "house-event" if reference.attrib["name"] in houses else reference.tag
    document.write(output)
    return output


def probabilities(result: Run) -> dict[str, float]:
    (initiator,) = json.loads(result.output)["initiators"].values()
    return {name: own["probability"] for name, own in initiator["outcomes"].items()}


def check(path: Path, found: dict[str, float], expected: dict[str, float]) -> None:
    for name, value in expected.items():
        if not math.isclose(found[name], value, rel_tol=1e-9):
            sys.exit(f"{path.name}: {name} is {found[name]}, not {value}")


def over_hardest(path: Path, together: Run) -> float:
    """Each sequence is also asked for alone, and must have the same value."""
    values, seconds = probabilities(together), []
    for name, value in values.items():
        alone = run([WEAKLINK, "analyze", path, "--outcome", name, "--json"], quiet=True)
        check(path, {name: json.loads(alone.output)["failure_probability"]}, {name: value})
        seconds.append(alone.seconds)
    return together.seconds / max(seconds)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=3, help="take the fastest of so many runs")
    parser.add_argument(
        "--quick",
        action="store_true",
        help="leave out SCRAM on the published files, which takes ten minutes",
    )
    options = parser.parse_args()
    warm_up()
    expected: dict[str, dict[str, float]] = defaultdict(dict)
    with (options.folder / "expected.csv").open() as table:
        for row in csv.DictReader(table):
            expected[row["file"]][row["sequence"]] = float(row["probability"])
    rows = []
    print(
        "file               SCRAM s  with houses  weaklink s    MB  over hardest  no 0 or 1: s    "
        "MB  over hardest"
    )
    with tempfile.TemporaryDirectory() as scratch:
        report, copy = Path(scratch, "report.xml"), Path(scratch, "copy.xml")
        for name, values in expected.items():
            path = options.folder / name
            peer, has_finished = (math.nan, True) if options.quick else scram_seconds(path, report)
            folded = run(
                [*_SCRAM, report, rewritten(path, copy, as_house_events=True)], options.repeats
            )
            ours = run([WEAKLINK, "sequences", path, "--json"], options.repeats, quiet=True)
            check(path, probabilities(ours), values)
            rewritten(path, copy, as_house_events=False)
            full = run([WEAKLINK, "sequences", copy, "--json"], options.repeats, quiet=True)
            ratios = over_hardest(path, ours), over_hardest(copy, full)
            rows.append((peer, folded.seconds, ours.seconds, ours.megabytes, *ratios))
            print(
                f"{name:<17}{peer:8.2f}{' ' if has_finished else '*'}{folded.seconds:13.2f}"
                f"{ours.seconds:12.2f}{ours.megabytes:6.0f}{ratios[0]:14.2f}{full.seconds:14.2f}"
                f"{full.megabytes:6.0f}{ratios[1]:14.2f}",
                flush=True,
            )
    peers, houses, own, megabytes, published, replaced = zip(*rows, strict=True)
    total = sum(own)
    print("* stopped at its limit\n")
    label = f"sequences, {total:.1f} s, over SCRAM's"
    verdicts = [
        options.quick or verdict(f"{label} {sum(peers):.1f} s", total / sum(peers), 1 / 20),
        verdict(f"{label} {sum(houses):.1f} s with house events", total / sum(houses), 2),
        verdict("most memory for one tree, GB", max(megabytes) / 1000, 0.5),
        verdict("a tree over its hardest sequence, at worst", max(published), 3),
        verdict("the same, with no probability of 0 or 1", max(replaced), 3),
    ]
    return 0 if all(verdicts[options.quick :]) else 1


if __name__ == "__main__":
    sys.exit(main())
