"""One network's reliability by Graphillion, as a command of its own.

    python benchmarks/graphillion_peer.py CASE.json

The file has `links`, a list of [from, to, reliability] with no loops or repeats, and `terminals`.
"""

import json
import sys
from pathlib import Path

from graphillion import GraphSet

if __name__ == "__main__":
    case = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    chances = {(start, end): chance for start, end, chance in case["links"]}
    GraphSet.set_universe(list(chances))
    print(json.dumps({"reliability": GraphSet.reliability(chances, case["terminals"])}))
