"""`export`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.loading import load, with_mission_time
from weaklink.api.options import FilePath, ModelOptions, Source
from weaklink.api.saving import Written, format_of, save
from weaklink.errors import InputError
from weaklink.formats import read_model_text
from weaklink.formats.model_file.writing import as_json, as_yaml, model_data
from weaklink.model.build import build
from weaklink.model.design import Model
from weaklink.model.digest import model_digest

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
    if form in ("graphml", "csv"):
        from weaklink.formats.tables.export import csv_text, graphml_text

        return graphml_text(model) if form == "graphml" else csv_text(model)
    return model_text(model, is_json=form == "json")


def model_text(model: Model, *, is_json: bool) -> str:
    """The text of a model file, which has been read back and found to be the same model."""
    data = model_data(model)
    try:
        text = as_json(data, model.source) if is_json else as_yaml(data)
        again = build(read_model_text(text.encode().decode(), "the text", is_json))
    except (InputError, UnicodeError) as error:
        raise InputError(f"{model.source}: it cannot be written in this format.\n{error}") from None
    if model_digest(again) != model_digest(model):
        raise InputError(f"{model.source}: it cannot be written in this format without a change.")
    return text
