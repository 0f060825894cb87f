"""`export`."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Unpack

from weaklink.api.loading import load, with_mission_time
from weaklink.api.options import FilePath, ModelOptions, Source, Time, Upload
from weaklink.api.saving import Written, format_of, save
from weaklink.errors import WeaklinkError, listening
from weaklink.formats.model_file.writing import model_text
from weaklink.formats.read_back import standalone
from weaklink.model.design import Model
from weaklink.model.digest import model_digest
from weaklink.storage.location import locate

_FORMATS = ("yaml", "yml", "json", "xml", "opsa", "dft", "graphml", "csv")


def export(
    model: Source, output: FilePath, *, time: Time | None = None, **options: Unpack[ModelOptions]
) -> Written:
    """Write a model in the format that the file's extension names.

    What the format cannot hold is refused. `time` is written as the mission time. A file that
    is replaced is kept as FILE.bak, unless the store can give it again.
    """
    form = format_of(output, _FORMATS)
    content = exported(load(model, **options), form, time)
    return save(output, content, partial(_is_committed, form, options.get("db")))


def _is_committed(form: str, db: FilePath | None, content: bytes) -> bool:
    """Whether a file is just the export of some stored revision, and so can be had again."""
    with suppress(WeaklinkError), listening(quietly=True):
        if locate(db).may_exist:
            from weaklink.storage.revisions import holds_content

            model = load(Upload(f"earlier.{form}", content))
            return (
                holds_content(locate(db), model_digest(model))
                and exported(model, form, None) == content
            )
    return False


def exported(model: Model, form: str, time: Time | None) -> bytes:
    return _text(standalone(with_mission_time(model, time)), form).encode()


def _text(model: Model, form: str) -> str:
    if form in ("xml", "opsa"):
        from weaklink.formats.openpsa.export import open_psa_text

        return open_psa_text(model)
    if form == "dft":
        from weaklink.formats.galileo.writing import galileo_text

        return galileo_text(model)
    if form == "graphml":
        from weaklink.formats.graphs.graphml_writing import graphml_text

        return graphml_text(model)
    if form == "csv":
        from weaklink.formats.tables.export import csv_text

        return csv_text(model)
    return model_text(model, is_json=form == "json")
