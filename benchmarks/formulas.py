"""`formula` on a grid of alike links and on a vote, beside the time that importing SymPy takes.

    python benchmarks/formulas.py

The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import json
import math
import sys
import tempfile
from pathlib import Path
from typing import Any

import sympy
from measure import WEAKLINK, run, verdict, warm_up

RATE, REPEATS = 1e-3, 7
UNIT = {"life": "exponential", "rate": "lam"}


def grid(rows: int, columns: int) -> dict[str, Any]:
    pairs = [
        ((r, c), (r + dr, c + dc))
        for r in range(rows)
        for c in range(columns)
        for dr, dc in ((0, 1), (1, 0))
    ]
    links = [
        [str(a), str(b), f"e{n}"]
        for n, (a, b) in enumerate(pairs)
        if b[0] < rows and b[1] < columns
    ]
    terminals = [str((0, 0)), str((rows - 1, columns - 1))]
    return {
        "components": {link[2]: UNIT for link in links},
        "network": {"terminals": terminals, "edges": links},
    }


def measure(file: Path, label: str, model: dict[str, Any]) -> bool:
    file.write_text(json.dumps(model | {"parameters": {"lam": RATE}}), encoding="utf-8")
    ours = run([WEAKLINK, "formula", file, "--json"], REPEATS)
    peer = run([sys.executable, "-c", "import sympy"], REPEATS)
    found = float(sympy.parse_expr(json.loads(ours.output)["mttf"]).subs("lam", RATE))
    expected = json.loads(run([WEAKLINK, "life", file, "--json"]).output)["mttf"]
    if not math.isclose(found, expected, rel_tol=1e-7):
        sys.exit(f"{label}: the mean life is {found}, not {expected}")
    return verdict(
        f"{label}: {ours.seconds:.2f} s, over {peer.seconds:.2f} s", ours.seconds / peer.seconds, 3
    )


if __name__ == "__main__":
    warm_up()
    vote = {"components": {"a": UNIT | {"copies": 20, "need": 10}}, "blocks": "a"}
    with tempfile.TemporaryDirectory() as name:
        cases = {"3 by 4 grid": grid(3, 4), "10 of 20": vote}
        met = [measure(Path(name) / "m.json", *case) for case in cases.items()]
    sys.exit(not all(met))
