"""`export`."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Unpack

from weaklink.api.loading import load, refuse_question, with_mission_time
from weaklink.api.options import FilePath, ModelOptions, Source, Time, Upload
from weaklink.api.saving import Written, format_of, save
from weaklink.errors import InputError, WeaklinkError, listening, some, warn
from weaklink.formats.model_file.writing import model_text
from weaklink.formats.read_back import standalone
from weaklink.model.design import Frozen, Model, Network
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
    refuse_question(model, "export")
    return _text(standalone(with_mission_time(model, time)), form).encode()


def _text(model: Model, form: str) -> str:
    if form in ("xml", "opsa"):
        from weaklink.formats.openpsa.export import open_psa_text

        return open_psa_text(model)
    is_parts_list = form == "csv" and not isinstance(model.structure, Network)
    if model.event_trees and form in ("dft", "graphml", "csv") and not is_parts_list:
        cause = (
            f"{model.source}: a .{form} file has no place for event trees, phases or substitutions"
        )
        if not model.has_plain_top:
            raise InputError(f"{cause}. Write it as YAML, JSON or Open-PSA.")
        warn(f"{cause}, so {some(model.tree_parts('initiator'))} is left out.")
        model = replace(model, event_trees=Frozen(), requirements=())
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
