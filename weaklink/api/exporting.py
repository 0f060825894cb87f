"""`export`."""

from __future__ import annotations

import os
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from weaklink.api.loading import load
from weaklink.api.options import FilePath, ModelOptions, Source
from weaklink.errors import InputError
from weaklink.formats import read_model_text
from weaklink.formats.writing import as_json, as_yaml, model_data
from weaklink.model.build import build
from weaklink.model.design import Model
from weaklink.model.digest import model_digest


@dataclass(frozen=True, kw_only=True)
class Written:
    file: str


def export(model: Source, output: FilePath, **options: Unpack[ModelOptions]) -> Written:
    """Write a model as a YAML or JSON file, by the extension, that reads back as the same model."""
    name = os.fspath(output)
    path, is_json = Path(name), name.lower().endswith(".json")
    if not (is_json or name.lower().endswith((".yaml", ".yml"))):
        raise InputError(f"{name}: the file's extension gives its format: .yaml, .yml or .json.")
    content = model_text(load(model, **options), is_json=is_json).encode()
    try:
        # A file that is there stays whole until the new one is.
        with tempfile.TemporaryDirectory(dir=path.resolve().parent, prefix=".weaklink-") as folder:
            (partial := Path(folder) / "partial").write_bytes(content)
            if path.is_file():
                path.open("ab").close()  # refuses one that is read-only
                shutil.copymode(path, partial)
            partial.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {(error.strerror or '').lower()}.") from None
    return Written(file=name)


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
