"""Warns when a study replaces the very value that was edited between two of its runs."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from weaklink.api.loading import revise
from weaklink.errors import InputError, listening, warn
from weaklink.formats import read_model_text
from weaklink.model.build import build
from weaklink.model.changes import Change, edits
from weaklink.model.design import Model
from weaklink.storage.studies import run_snapshots
from weaklink.studies.sweep.definition import TIME
from weaklink.studies.sweep.results import Results


def warn_of_hidden_edits(old: Results, new: Results) -> None:
    texts = [run_snapshots(one.store, one.run) for one in (old, new)]
    study, hidden = new.study, dict[str, Change]()
    values = {name: own[0] for name, own in study.vary.items()}
    for name, distribution in study.sample.items():
        values[name] = repr(float(np.median(new.grid.draws(name, distribution, np.arange(15)))))
    values.pop(TIME, None)
    for pair in zip(*texts, strict=False) if values and len(texts[0]) == len(texts[1]) else ():
        if pair[0] != pair[1]:
            with suppress(InputError), listening(quietly=True):
                hidden |= _hidden([build(read_model_text(x, "", False)) for x in pair], values)
    for name, change in hidden.items():
        verb = "draws" if name in study.sample else "varies"
        edited = ".".join(filter(None, (change.name, change.field)))
        warn(
            f"{old.run.label} and {new.run.label}: the study {verb} {name!r}, which hides the edit "
            f"of {edited} from {change.before or 'none'} to {change.after or 'none'}. The runs do "
            "not show its effect."
        )


def _hidden(models: list[Model], values: Mapping[str, str]) -> dict[str, Change]:
    """Each input with an edit that is gone once both models have the same value for it."""
    changes = [
        one
        for one in edits(*models)
        if one.kind in ("parameter", "component", "common cause", "crew", "constraint")
    ]
    found = {}
    for name, text in values.items() if changes else ():
        with suppress(InputError):
            left = {
                (x.name, x.field) for x in edits(*(revise(m, {name: text}, None) for m in models))
            }
            if gone := [one for one in changes if (one.name, one.field) not in left]:
                found[name] = gone[0]
    return found
