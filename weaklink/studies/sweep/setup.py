"""From a study file and its models to a checked Study. Nothing is computed or stored here."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from weaklink.api.loading import load
from weaklink.api.operations import MEASURED_BY, OPERATIONS
from weaklink.api.options import FilePath, Source
from weaklink.api.references import looks_like_a_file
from weaklink.errors import InputError, WeaklinkError, some, warn
from weaklink.formats import read_document
from weaklink.formats.model_file.writing import model_text
from weaklink.formats.syntax.document import compose, data_events
from weaklink.formats.text import read_text
from weaklink.lives.base import Fixed
from weaklink.model.build import build
from weaklink.model.conversion import convert_units
from weaklink.model.design import Model, Question
from weaklink.model.digest import model_digest
from weaklink.model.draft import Draft, Faults
from weaklink.model.event_trees.cases import frequency_unit, outcomes_of
from weaklink.model.formula import number_in
from weaklink.model.overrides import apply_overrides
from weaklink.model.units import HOUR, ratio
from weaklink.storage.studies import Snapshot
from weaklink.studies.sweep.array_formula import formula_over, moving_parameters
from weaklink.studies.sweep.definition import TIME, Study, Subject, operation_of, takes_names
from weaklink.studies.sweep.deviates import distributions, lift_deviates, unambiguous
from weaklink.studies.sweep.study_file import StudyFile, read_study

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
    folder, loaded = Path(source).parent, list[Model]()

    def load_models(names: list[str], loading: dict[str, Any], faults: Faults) -> str:
        more = [_beside(folder, name) for name in loading["with_files"]]
        if not (sources := list(models) or [_beside(folder, name) for name in names]):
            faults.add(source, "the study needs a 'model': a file, a stored revision, or a list.")
        for one in sources:
            try:
                loaded.append(load(one, db=db, **{**loading, "with_files": more}))
            except WeaklinkError as error:
                faults.messages += str(error).split("\n")
        return min((model.time_unit for model in loaded), default=HOUR)

    file = read_study(root, source, Path(source).stem, load_models)
    study, faults, subjects = file.study, file.faults, []
    for model in loaded:
        try:
            subjects.append(_subject(model, file, source))
        except WeaklinkError as error:
            faults.messages += str(error).split("\n")
    faults.raise_any()
    if len({model.question for model in loaded}) > 1:
        faults.add(source, "its models are not all asked about the same outcome.")
    question: Any = (loaded[0].question or Question())._asdict()
    study = replace(study, subjects=_told_apart(subjects), **question)
    if study.outcome and not file.has_measures:
        initiators = (body for model in loaded for body in model.tree_parts("initiator").values())
        is_known = all("frequency" in body for body in initiators)
        study = replace(study, measures=["frequency", "failure_probability"][not is_known :])
    if "frequency" in study.measures and not study.outcome:
        faults.add(source, "the measure 'frequency' needs the key 'outcome'.")
    if study.outcome and len({frequency_unit(model) for model in loaded}) > 1:
        faults.add(source, "its models' frequencies are per different units of time.")
    units = sorted({subject.time_unit for subject in subjects} - {""})
    if any(ratio(unit, units[0]) != 1 for unit in units):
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
    repairs = [name for name in (*study.vary, *study.sample) if name.endswith(".mttr")]
    if (
        repairs
        and not study.repair
        and all(MEASURED_BY[name].name not in ("availability", "safety") for name in study.measures)
    ):
        warn(
            f"{file.places[repairs[0]]}: none of the study's measures allows for repair, so "
            f"{some(repairs)} cannot change them. Add one such as 'steady_state_unavailability' "
            "to 'measures', or give 'repair: true'."
        )
    if _has_no_time(study) and len({one.time for one in subjects}) > 1:
        if any(one.time_can_move for one in subjects):
            warn(f"{source}: its models' mission times differ, and each keeps its own.")
        else:
            study = replace(
                study, time=next(one.time for one in subjects[::-1] if one.time is not None)
            )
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
    if not (model.structure.has_top or (model.question and model.question.outcome)):
        outcomes = some(outcomes_of(model))
        file.faults.add(source, f"{model.source} has no one top event. Give 'outcome': {outcomes}.")
    if TIME in file.places and TIME in model.parameters:
        file.faults.add(
            file.places[TIME],
            f"'time' is both the mission time and a parameter of {model.source}. Write "
            "parameter:time for the parameter, or rename it.",
        )
    firsts = {name: (study.vary.get(name) or ["0.5"])[0] for name in file.places if name != TIME}
    _check_names(model, file, firsts)
    is_timed = OPERATIONS["analyze"] in map(operation_of, study.measures)
    ageing = [name for name in model.parts if not isinstance(model.components[name].life, Fixed)]
    if is_timed and ageing and _has_no_time(study) and model.mission_time is None:
        file.faults.add(source, f"{ageing[0]!r} of {model.source} has a life, so 'time' is needed.")
    lifted, names = lift_deviates(model) if study.samples and file.deviates else (model, [])
    varied = {name.removeprefix("parameter:") for name in firsts} & model.parameters.keys()
    drawn = _still_in_use(model, lifted, [name for name in names if name not in varied], firsts)
    for name in firsts.keys() & set(drawn):
        file.faults.add(file.places[name], f"{name!r} shares its deviate with a common cause.")
    moving = moving_parameters(lifted, [*drawn, *varied])
    return Subject(
        label=model.source,
        content_hash=model_digest(model),
        time=model.mission_time,
        time_can_move=formula_over(lifted.mission_formula or "", lifted, moving) is not None,
        time_unit=model.time_unit,
        deviates=distributions(lifted, drawn, varied),
    )


def _check_names(model: Model, file: StudyFile, firsts: dict[str, str]) -> None:
    """Each must name something in the model, and must not be undone by a later one."""
    draft, known = Draft.of(model), {}
    for name, text in firsts.items():
        apply_overrides(draft, {name: text})
        field = name.rpartition(".")[2]
        if (
            field == "design"
            or (field == "part" and any(x.is_library for x in model.uses.values()))
            or (name.rpartition(".")[0] in model.uses and name not in model.parameters)
        ):
            draft.faults.messages[:] = [
                "it changes what the design uses. Commit each variant, and list them under 'model'."
            ]
        if draft.faults.messages:
            cause = draft.faults.messages.pop().removeprefix(f"{model.source}: --set {name}: ")
            file.faults.add(file.places[name], f"{name!r} cannot vary in {model.source}: {cause}")
        else:
            known[name] = text
    for name, text in file.with_units:  # the model knows whether it takes a time or a rate there
        if name in known and model.time_unit:
            apply_overrides(trial := Draft.of(model), {name: text})
            convert_units(trial)
            for message in trial.faults.messages:
                file.faults.add(
                    file.places[name],
                    message.removeprefix(f"{model.source}: ").removeprefix(f"--set {name}: "),
                )
    with suppress(InputError):  # values that the model refuses are recorded with their points
        for message in build(draft).warnings:
            if message not in model.warnings and "no effect" in message:
                warn(message)
    marks = {name: f"the mark of {name}" for name, text in known.items() if _is_number(name, text)}
    apply_overrides(draft := Draft.of(model), known | marks)
    left = set(_texts(draft))
    for name in (name for name, mark in marks.items() if mark not in left):
        file.faults.add(
            file.places[name], f"{name!r} has no effect, as another name of the study replaces it."
        )


def _still_in_use(
    model: Model, lifted: Model, deviates: list[str], firsts: dict[str, str]
) -> list[str]:
    """The deviates but for those in fields that the study gives values of its own."""
    draft = Draft.of(lifted)
    given = {n: text for n, text in firsts.items() if takes_names(n) or _is_number(n, text)}
    apply_overrides(draft, {unambiguous(n, model, lifted): text for n, text in given.items()})
    names = dict.fromkeys(deviates)
    formulas = (formula_over(text, lifted, names) for text in _texts(draft)) if names else ()
    used = {name for formula in formulas if formula for name in formula.parameters}
    return [name for name in deviates if name in used]


def _is_number(name: str, text: str) -> bool:
    return not takes_names(name) and number_in(text) is not None


def _texts(draft: Draft) -> Iterator[str]:
    yield draft.mission_time or ""
    for fields in (
        draft.parameters,
        *draft.components.values(),
        *draft.common_causes.values(),
        *draft.crews.values(),
        *draft.constraints.values(),
        *draft.event_trees.values(),
    ):
        yield from fields.values()
