"""`export`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.loading import load, with_mission_time
from weaklink.api.options import FilePath, ModelOptions, Source
from weaklink.api.saving import Written, format_of, save
from weaklink.formats.model_file.writing import model_text
from weaklink.model.design import Model

_FORMATS = ("yaml", "yml", "json", "xml", "opsa", "graphml", "csv")


def export(
    model: Source, output: FilePath, *, time: float | None = None, **options: Unpack[ModelOptions]
) -> Written:
    """Write a model in the format that the file's extension names.

    What the format cannot hold is refused. `time` is written as the mission time.
    """
    form = format_of(output, _FORMATS)
    return save(output, exported(load(model, **options), form, time))


def exported(model: Model, form: str, time: float | None) -> bytes:
    return _text(with_mission_time(model, time), form).encode()


def _text(model: Model, form: str) -> str:
    if form in ("xml", "opsa"):
        from weaklink.formats.openpsa.export import open_psa_text

        return open_psa_text(model)
    if form == "graphml":
        from weaklink.formats.graphs.graphml_writing import graphml_text

        return graphml_text(model)
    if form == "csv":
        from weaklink.formats.tables.export import csv_text

        return csv_text(model)
    return model_text(model, is_json=form == "json")
