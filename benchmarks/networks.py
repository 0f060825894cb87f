"""weaklink beside Graphillion on real networks, as published and with their links shuffled.

    python benchmarks/networks.py DATA_FOLDER CASES.toml [--peer-python PYTHON]
    python benchmarks/networks.py --only directed

CASES.toml has `[[case.step]]` tables, each with `run` (an `analyze` command line, in which
`{data}/networks` is the folder) and `expect.reliability`. The exit status is 1 if a value is wrong
or a target is missed.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import random
import resource
import shlex
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from measure import WEAKLINK, Run, run, verdict, warm_up

import weaklink
from weaklink.model.design import Network

PEER = Path(__file__).with_name("graphillion_peer.py")
PEER_BYTES, PEER_SECONDS = 4 * 2**30, 60
LINK = 0.9
HARD = ("Kdl", "ieee300", "grid12")
YARDSTICK = "ieee300.csv, all"
RUNGS = (2_500, 10_000)
GRID_12 = 0.97566163027036  # its reliability from corner to corner


class Case(NamedTuple):
    file: Path
    terminals: list[str]  # none is all
    reliability: float

    @property
    def label(self) -> str:
        return f"{self.file.name}, {'two' if self.terminals else 'all'}"

    def network(self) -> Network:
        structure = weaklink.load(
            self.file,
            terminals=self.terminals,
            all_terminals=not self.terminals,
            edge_reliability=LINK,
        ).structure
        assert isinstance(structure, Network)
        return structure


def read_cases(folder: Path, path: Path) -> Iterator[Case]:
    for case in tomllib.loads(path.read_text(encoding="utf-8"))["case"]:
        for step in case["step"]:
            words = shlex.split(step["run"])
            if "{data}" in words[1] and (value := step.get("expect", {}).get("reliability")):
                terminals = [words[i + 1] for i, word in enumerate(words) if word == "--terminal"]
                yield Case(folder / Path(words[1]).name, terminals, value)


def check(label: str, output: str, expected: float) -> None:
    if not math.isclose(found := json.loads(output)["reliability"], expected, rel_tol=1e-9):
        sys.exit(f"{label}: the reliability is {found}, not {expected}")


def ours(case: Case, link: float = LINK) -> Run:
    ends = [word for name in case.terminals for word in ("--terminal", name)] or ["--all-terminals"]
    done = run(
        [WEAKLINK, "analyze", case.file, "--edge-reliability", str(link), *ends, "--json"], 2
    )
    check(case.label, done.output, case.reliability)
    return done


def peer(case: Case, python: str, folder: Path) -> float | None:
    """Its time, or None if it does not finish. It gets the links read, with repeats merged."""
    network = case.network()
    counts = Counter(link[:2] for link in network.links if link.start != link.end)
    links = [[*ends, 1 - (1 - LINK) ** count] for ends, count in counts.items()]
    given = folder / "case.json"
    given.write_text(json.dumps({"links": links, "terminals": network.terminals}), encoding="utf-8")
    start = time.perf_counter()
    try:
        done = subprocess.run(
            [python, PEER, given],
            capture_output=True,
            text=True,
            timeout=PEER_SECONDS,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES)),
        )
    except subprocess.TimeoutExpired:
        return None
    seconds = time.perf_counter() - start
    if done.returncode and not any(word in done.stderr for word in ("bad_alloc", "MemoryError")):
        sys.exit(f"Graphillion failed on {case.label}: {done.stderr[-300:]}")
    if done.returncode:
        return None
    check(f"Graphillion, {case.label}", done.stdout, case.reliability)
    return seconds


def write_links(path: Path, links: list[list[str]], *columns: str) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["from", "to", *columns], *links])
    return path


def shuffled(case: Case, folder: Path) -> Case:
    """Its links in random order and direction. The vertices are renamed, as names order them."""
    network, chance = case.network(), random.Random(1)
    names = dict(
        zip(network.vertices, chance.sample(range(10**6), len(network.vertices)), strict=True)
    )
    links = [[f"v{names[end]}" for end in chance.sample(link[:2], 2)] for link in network.links]
    chance.shuffle(links)
    terminals = [f"v{names[name]}" for name in network.terminals] if case.terminals else []
    return Case(write_links(folder / "shuffled.csv", links), terminals, case.reliability)


def ladder(rungs: int, folder: Path) -> float:
    """All-terminal, against the recurrence on whether the last rung's ends are joined."""
    p, q = 0.999, 0.001
    joined, apart = p, q
    for _ in range(rungs - 1):
        joined, apart = (
            joined * p * p * (1 + 2 * q) + apart * p**3,
            joined * 2 * p * q * q + apart * p * p * q,
        )
    links = [[f"a{n}", f"b{n}"] for n in range(rungs)]
    links += [[f"{side}{n}", f"{side}{n + 1}"] for n in range(rungs - 1) for side in "ab"]
    random.Random(1).shuffle(links)
    return ours(Case(write_links(folder / "ladder.csv", links), [], joined), p).seconds


def grid(size: int) -> list[list[str]]:
    steps = [(r, c, r + d, c + 1 - d) for r in range(size) for c in range(size) for d in (0, 1)]
    return [[f"{a}-{b}", f"{c}-{d}"] for a, b, c, d in steps if max(c, d) < size]


def directed(folder: Path) -> list[bool]:
    """A 7 by 7 grid with an arc each way, over the undirected 12 by 12 one.

    Equal arcs must agree with the undirected grid, and unequal ones with their mirror image.
    """

    def analyze(arcs: list[list[str]], ends: list[str], *options: str) -> Run:
        file = write_links(folder / "grid.csv", arcs, "reliability")
        terminals = [word for name in ends for word in ("--terminal", name)]
        return run([WEAKLINK, "analyze", file, *terminals, *options, "--json"], 2)

    yardstick = ours(Case(write_links(folder / "grid.csv", grid(12)), ["0-0", "11-11"], GRID_12))
    links, ends, chance = [[*link, str(LINK)] for link in grid(7)], ["0-0", "6-6"], random.Random(1)
    equal = links + [[b, a, p] for a, b, p in links]
    unequal = [[a, b, f"{chance.uniform(0.8, 0.99):.3f}"] for a, b, _ in equal]
    mirrored = [[b, a, p] for a, b, p in unequal]
    met = []
    for kind, arcs, other in (
        ("equal", equal, analyze(links, ends)),
        ("unequal", unequal, analyze(mirrored, ends[::-1], "--directed")),
    ):
        done = analyze(arcs, ends, "--directed")
        check(f"{kind} arcs", done.output, json.loads(other.output)["reliability"])
        label = (
            f"7 by 7, {kind} arcs, {done.seconds:.2f} s, over 12 by 12, {yardstick.seconds:.2f} s"
        )
        met.append(verdict(label, done.seconds / yardstick.seconds, 2))
    return met


def judge(kind: str, runs: dict[str, Run], theirs: dict[str, float]) -> list[bool]:
    hard = [done for label, done in runs.items() if label.startswith(HARD)]
    ratio = sum(runs[label].seconds for label in theirs) / sum(theirs.values())
    behind = max(runs[label].seconds - seconds for label, seconds in theirs.items())
    slowest = max(done.seconds for done in hard) / theirs.get(YARDSTICK, PEER_SECONDS)
    return [
        verdict(f"{kind}: total over Graphillion's, where it finishes", ratio, 0.25),
        verdict(f"{kind}: most seconds behind it on one case", behind, 0.5),
        verdict(f"{kind}: slowest hard case over its all-terminal ieee300", slowest, 1),
        verdict(f"{kind}: most memory, GB", max(done.megabytes for done in hard) / 1024, 4),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("cases", type=Path, nargs="?")
    parser.add_argument("--only", choices=["directed"])
    parser.add_argument("--peer-python", default=sys.executable)
    options = parser.parse_args()
    if not (options.only or options.cases):
        parser.error("give the data folder and the cases, or --only")
    warm_up()
    with tempfile.TemporaryDirectory() as name:
        met = directed(Path(name))
    if options.only:
        return 0 if all(met) else 1
    published, mixed, theirs = {}, {}, {}
    print(f"{'seconds':<28}{'Graphillion':>12}{'published':>12}{'shuffled':>12}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for case in read_cases(options.data, options.cases):
            label = case.label
            published[label], mixed[label] = ours(case), ours(shuffled(case, folder))
            if (seconds := peer(case, options.peer_python, folder)) is not None:
                theirs[label] = seconds
            shown = "fails" if seconds is None else f"{seconds:.2f}"
            print(
                f"{label:<28}{shown:>12}{published[label].seconds:12.2f}{mixed[label].seconds:12.2f}",
                flush=True,
            )
        short, long = (ladder(rungs, folder) for rungs in RUNGS)
    print(f"Graphillion finishes {len(theirs)} of {len(published)} in {sum(theirs.values()):.1f} s")
    print(f"a ladder of {RUNGS[0]:,} rungs takes {short:.2f} s, and of {RUNGS[1]:,} {long:.2f} s")
    met += judge("published", published, theirs) + judge("shuffled", mixed, theirs)
    met.append(verdict("ladder: growth in time for 4 times the length", long / short, 6))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
