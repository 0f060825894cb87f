"""Very deep and very wide trees: does four times the size take about four times as long?

    python benchmarks/scaling.py

The exit status is 1 if a value is wrong or the time grows much faster than the size.
"""

from __future__ import annotations

import json
import math
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from measure import WEAKLINK, run, verdict, warm_up

SIZES = (25_000, 100_000)
GROWTH = 6  # linear is 4, and quadratic 16
Q = 1e-5


class Case(NamedTuple):
    gates: dict[str, Any]
    probability: float


def chain(size: int) -> Case:
    """OR and AND gates in turn, each with an event of its own and the next gate."""
    gates: dict[str, Any] = {f"g{size}": f"e{size}"}
    probability = Q
    for i in reversed(range(size)):
        gates[f"g{i}"] = {"and" if i % 2 else "or": [f"g{i + 1}", f"e{i}"]}
        probability = Q * probability if i % 2 else Q + (1 - Q) * probability
    return Case(gates, probability)


def _two_in_a_row(size: int) -> float:
    """The probability that two neighbours among `size` + 1 events have both failed."""
    clear, one, two = 1.0, 0.0, 0.0
    for _ in range(size + 1):
        clear, one, two = (clear + one) * (1 - Q), clear * Q, two + one * Q
    return two


def linked_chain(size: int) -> Case:
    """Each gate shares an event with the next, so there are no modules."""
    gates: dict[str, Any] = {f"g{size}": {"constant": False}}
    gates |= {f"g{i}": {"or": [f"g{i + 1}", {"and": [f"e{i}", f"e{i + 1}"]}]} for i in range(size)}
    return Case(gates, _two_in_a_row(size))


def wide(size: int) -> Case:
    return Case(
        {"top": {"or": [f"e{i}" for i in range(size + 1)]}},
        -math.expm1((size + 1) * math.log1p(-Q)),
    )


def wide_vote(size: int) -> Case:
    events = [f"e{i}" for i in range(size + 1)]
    return Case(
        {"top": {"at_least": 2, "of": events}},
        wide(size).probability - len(events) * Q * (1 - Q) ** size,
    )


def as_json(gates: dict[str, Any], size: int) -> str:
    events = {f"e{i}": {"failure_probability": Q} for i in range(size + 1)}
    return json.dumps({"components": events, "gates": gates}, indent=1)


def as_xml(gates: dict[str, Any], size: int) -> str:
    def formula(gate: Any) -> str:
        if isinstance(gate, str):
            return f'<event name="{gate}"/>'
        if "constant" in gate:
            return '<constant value="false"/>'
        if "of" in gate:
            return (
                f'<atleast min="{gate["at_least"]}">{"".join(map(formula, gate["of"]))}</atleast>'
            )
        ((tag, inputs),) = gate.items()
        return f"<{tag}>{''.join(map(formula, inputs))}</{tag}>"

    lines = [
        f'<define-gate name="{name}">{formula(gate)}</define-gate>' for name, gate in gates.items()
    ]
    lines += [
        f'<define-basic-event name="e{i}"><float value="{Q}"/></define-basic-event>'
        for i in range(size + 1)
    ]
    return "\n".join(
        ['<opsa-mef><define-fault-tree name="t">', *lines, "</define-fault-tree></opsa-mef>"]
    )


def measure(shape: Callable[[int], Case], command: str, suffix: str, folder: Path) -> bool:
    runs = []
    for size in SIZES:
        case = shape(size)
        path = folder / f"model.{suffix}"
        path.write_text((as_xml if suffix == "xml" else as_json)(case.gates, size))  # JSON is YAML
        runs.append(run([WEAKLINK, command, path, "--json"]))
        found = json.loads(runs[-1].output).get("failure_probability", case.probability)
        if not math.isclose(found, case.probability, rel_tol=1e-9):
            sys.exit(f"{shape.__name__} of {size}: {found}, not {case.probability}")
    small, large = runs
    label = f"{command} {shape.__name__}.{suffix}, {small.seconds:.1f} s to {large.seconds:.1f} s"
    return verdict(label, large.seconds / small.seconds, GROWTH)


def against_parsing(folder: Path) -> bool:
    path, size = folder / "chain.xml", SIZES[1]
    path.write_text(as_xml(chain(size).gates, size))
    parse = "import sys, xml.etree.ElementTree as tree; tree.parse(sys.argv[1])"
    ours, peer = run([WEAKLINK, "analyze", path]), run([sys.executable, "-c", parse, path], 2)
    label = f"the chain, {ours.seconds:.1f} s, over xml.etree's {peer.seconds:.2f} s"
    return verdict(label, ours.seconds / peer.seconds, 4)


def main() -> int:
    warm_up()
    print(f"Time at size {SIZES[1]:,} over time at size {SIZES[0]:,}:")
    trials = [("analyze", "xml"), ("analyze", "yaml"), ("cuts", "json"), ("importance", "json")]
    with tempfile.TemporaryDirectory() as folder:
        verdicts = [
            measure(shape, command, suffix, Path(folder))
            for shape in (chain, linked_chain, wide, wide_vote)
            for command, suffix in trials
        ]
        verdicts.append(against_parsing(Path(folder)))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
