"""The measures that cost the most on the Aralia trees, each beside its peer.

    python benchmarks/hard_trees.py DATA_FOLDER

The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import argparse
import json
import math
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from aralia import Tree, shuffled
from measure import WEAKLINK, Run, run, verdict, warm_up

_REPEATS = 3  # for the two sides of a ratio that take only seconds, and so vary the most


def command(*words: str | Path, repeats: int = 1) -> Run:
    return run([WEAKLINK, *words, "--json"], repeats, quiet=True)


def agree(what: str, one: float, other: float) -> None:
    if not math.isclose(one, other, rel_tol=1e-9):
        sys.exit(f"{what}: {one} is not {other}")


def without_repeats(folder: Path, scratch: Path) -> Path:
    """SCRAM refuses nus9601 as it is, since some AND or OR gates list an input twice."""
    document = ElementTree.parse(folder / "nus9601.xml")
    for gate in (*document.iter("and"), *document.iter("or")):
        gate[:] = list({ElementTree.tostring(one).strip(): one for one in gate}.values())
    document.write(path := scratch / "once.xml")
    return path


def without_a_diagram(folder: Path, copies: dict[str, Path], scratch: Path) -> list[bool]:
    """SCRAM never gets a shuffled file."""
    report = scratch / "report.xml"
    bdd = run(
        ["scram", "--bdd", "--probability", "true", "-l1", "-o", report, folder / "das9701.xml"]
    )
    zbdd = run(["scram", "--zbdd", "-l7", "-o", report, without_repeats(folder, scratch)], _REPEATS)
    count = int(next(ElementTree.parse(report).iter("sum-of-products")).attrib["products"])
    print(f"SCRAM: das9701 {bdd.seconds:.1f} s; nus9601 to order 7 {zbdd.seconds:.1f} s")
    verdicts = []
    for form, tree in copies.items():
        sets = command("cuts", tree, "--max-order", "7", repeats=_REPEATS)
        whole, ranking = command("analyze", tree), command("importance", tree)
        agree("the number of sets", json.loads(sets.output)["count"], count)
        agree("Q", *(json.loads(x.output)["failure_probability"] for x in (whole, ranking)))
        verdicts += [
            verdict(f"{form}: {name}, {ours.seconds:.1f} s, over {peer}", ratio, target)
            for name, ours, peer, ratio, target in (
                ("sets to order 7", sets, "SCRAM", sets.seconds / zbdd.seconds, 1 / 3),
                ("analyze", whole, "SCRAM's das9701", whole.seconds / bdd.seconds, 0.25),
                ("importance", ranking, "analyze", ranking.seconds / whole.seconds, 3),
            )
        ]
        verdicts.append(verdict(f"{form}: importance, GB", ranking.megabytes / 1000, 4))
    return verdicts


def fussell_vesely(tree: Path, seconds: float) -> bool:
    plain = command("importance", tree)
    words = ["importance", str(tree), "--fussell-vesely", "--time-limit", str(seconds)]
    try:
        unions = command(*words)
    except SystemExit:
        return verdict(f"{tree.stem}: Fussell-Vesely is unfinished in {seconds:g} s", math.inf, 20)
    negates = any(tag in tree.read_text() for tag in ("<not", "<xor"))  # the bound then fails
    for name, row in json.loads(unions.output)["components"].items():
        if not negates and row["fussell_vesely"] < row["criticality"] - 1e-9:
            sys.exit(f"{tree.stem}: {name} takes part in fewer failures than it decides")
    error = json.loads(unions.output).get("fussell_vesely_error")
    method = f"sampled to {error:.1%}" if error else "exact"
    label = f"{tree.stem}: Fussell-Vesely, {method}, {unions.seconds:.1f} s, over importance"
    return verdict(label, unions.seconds / plain.seconds, 20)


def one_edit(tree: Path, scratch: Path, form: str) -> bool:
    """An OR gate loses a basic event that others have too."""
    document, edited = ElementTree.parse(tree), scratch / "edited.xml"
    uses = Counter(event.get("name") for event in document.iter("basic-event"))
    inputs = [
        (gate, event)
        for gate in document.iter("or")
        for event in gate.findall("basic-event")
        if len(gate) > 2 and uses[event.get("name")] > 1
    ]
    gate, event = random.Random(1).choice(inputs)
    gate.remove(event)
    document.write(edited)
    whole = command("analyze", tree, repeats=_REPEATS)
    change = command("diff", tree, edited, repeats=_REPEATS)
    before = json.loads(change.output)["failure_probability"]["before"]
    agree("Q before the edit", before, json.loads(whole.output)["failure_probability"])
    label = f"{form}: diff of das9701, {change.seconds:.1f} s, over analyze"
    return verdict(label, change.seconds / whole.seconds, 2.5)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=["nus9601", "diff", "fussell-vesely"])
    parser.add_argument("--seconds", type=float, default=120, help="for each Fussell-Vesely")
    options, verdicts = parser.parse_args(), []
    warm_up()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)

        def forms(stem: str) -> dict[str, Path]:
            tree = Tree(options.folder / f"{stem}.xml", 0, 0)
            return {"published": tree.path, "shuffled": shuffled(tree, scratch, 1).path}

        if options.only in (None, "nus9601"):
            verdicts += without_a_diagram(options.folder, forms("nus9601"), scratch)
        if options.only in (None, "diff"):
            verdicts += [one_edit(tree, scratch, form) for form, tree in forms("das9701").items()]
        if options.only in (None, "fussell-vesely"):
            trees = sorted(x for x in options.folder.glob("*.xml") if x.stem != "nus9601")
            verdicts += [fussell_vesely(tree, options.seconds) for tree in trees]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
