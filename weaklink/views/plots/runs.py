"""Several runs of a study in one picture, each in the place of a model."""

from __future__ import annotations

from itertools import islice

from weaklink.studies.sweep.compare import StudyComparison
from weaklink.studies.sweep.show import StudyRows
from weaklink.views.numbers import count
from weaklink.views.plots import study
from weaklink.views.plots.sheet import Sheet


def draw(sheet: Sheet, result: StudyComparison, title: str) -> None:
    measures = list(result.change)
    rows = [
        {name: case[name] for name in result.varied}
        | {name: case[f"{name}/{run}"] for name in measures}
        | {"model": f"{run}, {case['model']}" if "model" in case else run}
        for run in result.runs
        for case in islice(result.cases, study.MAX_ROWS // len(result.runs))
    ]
    name, _, run = result.after.rpartition("@")
    shown = StudyRows(
        study=name,
        run=int(run),
        time=result.time,
        time_unit=result.time_unit,
        tolerance=None,
        varied=result.varied,
        measures=measures,
        samples=result.samples,
        columns=["model", *result.varied, *measures],
        count=result.case_count * len(result.runs),
        rows=rows,
    )
    study.draw(sheet, shown, title or f"{result.before} to {result.after}")
    if result.samples:
        sheet.note(f"A point is the mean of {count(result.samples, 'sample')}.")
