"""Asks one question of two revisions. It leaves weaklink.db in the current folder."""

from pathlib import Path

import weaklink

here = Path(__file__).parent
runs = []
for revision in (1, 2):
    weaklink.commit(here.parent / f"cooling-{revision}.yaml")
    runs.append(weaklink.study_run(here / "sizing.yaml"))

before, after = (f"{run.study}@{run.run}" for run in runs)
change = weaklink.study_compare(before, after).change["failure_probability"]
print(f"The redesign is better at {change.better:,} points and worse at {change.worse:,}.")

safe = ["time=1000", "failure_probability/p95<0.05"]
cheapest = weaklink.study_show(after, summary=True, where=safe, sort="cost").rows[0]
print(f"The cheapest that is safe for 1,000 h has {cheapest['chiller.copies']} chillers.")
