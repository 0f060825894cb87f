"""Published dynamic fault trees, beside Storm, as they are and with names and lines shuffled.

    python benchmarks/dynamic.py FOLDER PYTHON STORM_SCRIPT

FOLDER has .dft files and expected.csv, with the columns file, time, failure_probability, mttf and
storm_seconds. PYTHON has stormpy. The script takes a file and a time, and prints JSON with
`failure_probability` and `seconds`. The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import csv
import json
import math
import random
import re
import sys
import tempfile
import time
import warnings
from pathlib import Path

from measure import WEAKLINK, Run, run, verdict, warm_up

import weaklink

YARDSTICK = "dftcalc.ftpp_standard.dft"
Row = dict[str, str]


def shuffled(file: Path, folder: Path) -> Path:
    chance = random.Random(file.name)
    text = re.sub(r"//.*", "", file.read_text(encoding="utf-8"))
    names = sorted(set(re.findall(r'"[^"]*"', text)))
    others = dict(zip(names, chance.sample(range(len(names)), len(names)), strict=True))
    lines = re.sub(r'"[^"]*"', lambda match: f'"n{others[match[0]]}"', text).split(";")
    chance.shuffle(lines)
    (folder / file.name).write_text(";\n".join(lines) + ";", encoding="utf-8")
    return folder / file.name


def check(label: str, found: float | str | None, expected: str) -> None:
    if found is None or (
        expected and not math.isclose(float(found), float(expected), rel_tol=1e-5)
    ):
        sys.exit(f"{label} is {found}, not {expected}")


def ours(file: Path, row: Row) -> tuple[Run, float]:
    """The whole command, and the seconds of the same within this process."""
    whole = run([WEAKLINK, "analyze", file, "-t", row["time"], "--json"], 2)
    check(file.name, json.loads(whole.output)["failure_probability"], row["failure_probability"])
    start = time.perf_counter()
    weaklink.analyze(file, float(row["time"]))
    seconds = time.perf_counter() - start
    check(f"the mean life of {file.name}", weaklink.life(file).mttf, row["mttf"])
    return whole, seconds


def compare(label: str, files: dict[str, Path], rows: list[Row], storm: dict[str, Run]) -> bool:
    found = {row["file"]: ours(files[row["file"]], row) for row in rows}
    own_seconds = {name: json.loads(done.output)["seconds"] for name, done in storm.items()}
    whole, theirs = sum(found[x][0].seconds for x in storm), sum(x.seconds for x in storm.values())
    within, inside = sum(found[x][1] for x in storm), sum(own_seconds.values())
    hard = [found[name][0] for name in found.keys() - storm.keys()]
    slowest = max(done.seconds for done in hard)
    print(f"{label}: the mean life of all {len(found)} is found")
    return all(
        [
            verdict(f"whole commands: {whole:.1f} s, over {theirs:.1f} s", whole / theirs, 1 / 2),
            verdict(f"in one process: {within:.2f} s, over {inside:.1f} s", within / inside, 1 / 5),
            verdict(
                f"the slowest that Storm does not finish: {slowest:.2f} s",
                slowest / own_seconds[YARDSTICK],
                1,
            ),
            verdict("their memory, in GB", max(done.megabytes for done in hard) / 1024, 2),
        ]
    )


if __name__ == "__main__":
    warm_up()
    warnings.simplefilter("ignore")
    data, peer = Path(sys.argv[1]), sys.argv[2:4]
    cases = list(csv.DictReader((data / "expected.csv").read_text(encoding="utf-8").splitlines()))
    finished = [row for row in cases if not row["storm_seconds"].startswith(">")]
    peers = {row["file"]: run([*peer, data / row["file"], row["time"]]) for row in finished}
    published = {row["file"]: data / row["file"] for row in cases}
    with tempfile.TemporaryDirectory() as name:
        renamed = {key: shuffled(file, Path(name)) for key, file in published.items()}
        met = [
            compare(*own, cases, peers) for own in (("published", published), ("shuffled", renamed))
        ]
    sys.exit(not all(met))
