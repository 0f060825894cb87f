"""From a study file and its models to a checked Study. Nothing is computed or stored here."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from weaklink.api.exporting import model_text
from weaklink.api.loading import load, looks_like_a_file
from weaklink.api.options import FilePath, Source
from weaklink.errors import InputError, WeaklinkError, warn
from weaklink.formats import read_document
from weaklink.formats.document import compose, data_events
from weaklink.formats.study_file import StudyFile, read_study
from weaklink.formats.text import read_text
from weaklink.lives.base import Fixed
from weaklink.model.build import build
from weaklink.model.design import Model
from weaklink.model.digest import model_digest
from weaklink.model.draft import Draft
from weaklink.model.formula import number_in
from weaklink.model.overrides import apply_overrides
from weaklink.model.study import MEASURES, TIME, Distribution, Study, Subject
from weaklink.storage.studies import Snapshot
from weaklink.studies.deviates import distributions, lift_deviates

MAX_VALUES = 100_000_000  # points times measures, which take 8 bytes each


def prepare_study(
    given: FilePath | Mapping[str, Any], models: Sequence[Source], db: FilePath | None
) -> tuple[Study, list[Snapshot]]:
    """`models` take the place of the file's own."""
    if isinstance(given, Mapping):
        source, root = "study", compose(data_events(given), "study")
    else:
        source = os.fspath(given)
        root = read_document(read_text(source), source, source.lower().endswith(".json"))
    file, folder = read_study(root, source, Path(source).stem), Path(source).parent
    study, faults = file.study, file.faults
    more = [_beside(folder, name) for name in file.loading["with_files"]]
    sources = list(models) or [_beside(folder, name) for name in file.models]
    if not sources:
        faults.add(source, "the study needs a 'model': a file, a stored revision, or a list.")
    subjects, loaded = [], []
    for one in sources:
        try:
            loaded.append(load(one, db=db, **{**file.loading, "with_files": more}))
            subjects.append(_subject(loaded[-1], file, source))
        except WeaklinkError as error:
            faults.messages += str(error).split("\n")
    faults.raise_any()
    study = replace(study, subjects=_told_apart(subjects))
    if len(units := sorted({subject.time_unit for subject in subjects} - {""})) > 1:
        faults.add(source, f"its models have different time units ({', '.join(units)}).")
    if study.samples and not any(map(study.inputs, subjects)):
        faults.add(source, "it has 'samples' but nothing to draw. Name the inputs under 'sample'.")
    if study.points * len(study.measures) > MAX_VALUES:
        faults.add(
            source,
            f"the study has {study.points:,} points, which with its measures are "
            f"{study.points * len(study.measures):,} values; the most is {MAX_VALUES:,}.",
        )
    faults.raise_any()
    if _has_no_time(study) and len({subject.time for subject in subjects}) > 1:
        study = replace(study, time=subjects[-1].time)
        warn(f"{source}: its models' mission times differ, so all are taken at the last one's.")
    return study, [
        Snapshot(subject.content_hash, model_text(model, is_json=False), model.origin)
        for subject, model in zip(subjects, loaded, strict=True)
    ]


def _beside(folder: Path, name: str) -> str:
    """A file is named from the study's folder."""
    path = folder / name
    with suppress(OSError, ValueError):
        return (
            str(path) if folder != Path() and (looks_like_a_file(name) or path.is_file()) else name
        )
    return name


def _told_apart(subjects: list[Subject]) -> list[Subject]:
    labels = [subject.label for subject in subjects]
    return [
        replace(one, label=f"{one.label} ({number})") if labels.count(one.label) > 1 else one
        for number, one in enumerate(subjects, 1)
    ]


def _has_no_time(study: Study) -> bool:
    return study.time is None and TIME not in {*study.vary, *study.sample}


def _subject(model: Model, file: StudyFile, source: str) -> Subject:
    study = file.study
    if TIME in file.places and TIME in model.parameters:
        file.faults.add(
            file.places[TIME],
            f"'time' is both the mission time and a parameter of {model.source}. Write "
            "parameter:time for the parameter, or rename it.",
        )
    names = [name for name in file.places if name != TIME]
    draft = Draft.of(model)
    for name in names:
        apply_overrides(draft, {name: (study.vary.get(name) or ["0.5"])[0]})
        if draft.faults.messages:
            cause = draft.faults.messages.pop().removeprefix(f"{model.source}: --set {name}: ")
            file.faults.add(file.places[name], f"{name!r} cannot vary in {model.source}: {cause}")
    with suppress(InputError):  # values that the model refuses are recorded with their points
        for message in build(draft).warnings:
            if message not in model.warnings and "no effect" in message:
                warn(message)
    is_timed = any(MEASURES[name].operation == "analyze" for name in study.measures)
    ageing = [name for name in model.parts if not isinstance(model.components[name].life, Fixed)]
    if is_timed and ageing and _has_no_time(study) and model.mission_time is None:
        file.faults.add(source, f"{ageing[0]!r} of {model.source} has a life, so 'time' is needed.")
    return Subject(
        label=model.source,
        content_hash=model_digest(model),
        time=model.mission_time,
        time_can_move=number_in(model.mission_formula or "0") is None,
        time_unit=model.time_unit,
        deviates=_deviates(model, names) if study.samples and file.deviates else {},
    )


def _deviates(model: Model, varied: list[str]) -> dict[str, Distribution]:
    """Those that the study does not give values of its own."""
    lifted, names = lift_deviates(model)
    given = {name.removeprefix("parameter:").removeprefix("field:") for name in varied}
    return distributions(
        lifted,
        [name for name in names if name.rstrip("'") not in given],
        given & model.parameters.keys(),
    )
