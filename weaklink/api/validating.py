"""`validate`, `init` and `schema`: checking a model file, starting one, and describing it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, Unpack

from weaklink.api.loading import load
from weaklink.api.options import FilePath, ModelOptions, Source, file_name, file_names, is_frame
from weaklink.api.saving import Written, format_of, save
from weaklink.errors import FaultsError, InputError, WeaklinkError, listening, suggestion
from weaklink.model.design import Model, Network
from weaklink.plain_data import optional
from weaklink.result import Result

_STARTERS = ("blocks", "gates", "network", "paths", "cuts", "study")
_OTHER_NAMES = {"fault-tree": "gates", "tree": "gates", "block-diagram": "blocks", "rbd": "blocks"}


@dataclass(frozen=True, kw_only=True)
class Fault:
    """A fault or a warning. `line` is None where no one line is the cause."""

    file: str
    line: int | None
    message: str

    def __str__(self) -> str:
        return f"{self.file}{'' if self.line is None else f':{self.line}'}: {self.message}"


@dataclass(frozen=True, kw_only=True)
class Validation(Result):
    """The fields after `warnings` sum up a valid model, and are None for any other."""

    valid: bool
    faults: Sequence[Fault]
    warnings: Sequence[Fault]
    name: str | None = None
    structure: str | None = None
    components: int | None = None
    gates: int | None = None  # or blocks, paths or cuts; None for a network
    top: str | None = None
    vertices: int | None = None
    links: int | None = None
    event_trees: int | None = optional()


def validate(model: Source, **options: Unpack[ModelOptions]) -> Validation:
    """Every fault and warning of a model, in the order of their lines. Nothing is compiled.

    >>> found = validate({"components": {"pump": {"reliability": 0.9}}, "blocks": "pupm"})
    >>> found.valid, found.faults[0].message
    (False, "'blocks' uses 'pupm', which is not defined. Did you mean 'pump'?")
    """
    more = file_names(options.get("with_files", ()))
    paths = [file_name(model) if is_frame(model) else model, *more]
    names = [os.fspath(path) for path in paths if isinstance(path, str | os.PathLike)]
    names = names or [model.source if isinstance(model, Model) else "model"]
    with listening(quietly=True) as heard:
        try:
            loaded = load(model, **options)
        except FaultsError as error:
            faults, warnings = error.faults, [*heard, *error.warnings]
        except WeaklinkError as error:
            faults, warnings = str(error).split("\n"), heard
        else:
            return _summary(loaded, _located([*heard, *loaded.warnings], names))
    return Validation(
        valid=False, faults=_located(faults, names), warnings=_located(warnings, names)
    )


def _summary(model: Model, warnings: list[Fault]) -> Validation:
    own = model.structure
    sizes: dict[str, Any]
    if isinstance(own, Network):
        sizes = {"vertices": len(own.vertices), "links": len(own.links)}
    else:
        sizes = {"gates": len(own.gates) - (own.kind in ("paths", "cuts"))}
    return Validation(
        valid=True,
        faults=[],
        warnings=warnings,
        name=model.name,
        structure=own.kind,
        components=len(model.components),
        top=own.top_name,
        event_trees=len(model.tree_parts("initiator")) or None,
        **sizes,
    )


def _located(messages: Iterable[str], names: list[str]) -> list[Fault]:
    """Each message starts with its place. The names that are known go first: one may hold ': '."""
    known = "|".join(map(re.escape, names))
    start = re.compile(rf"(?:({known})(?::([0-9]+))?|(\S.*?):([0-9]+)): ")
    found = []
    for message in dict.fromkeys(messages):
        if match := start.match(message):
            file, line = match[1] or match[3], match[2] or match[4]
            found.append(
                Fault(file=file, line=int(line) if line else None, message=message[match.end() :])
            )
        else:
            found.append(Fault(file=names[0], line=None, message=message))
    order = {name: n for n, name in enumerate(dict.fromkeys([*names, *(f.file for f in found)]))}
    return sorted(found, key=lambda fault: (order[fault.file], fault.line is None, fault.line or 0))


def init(kind: str = "blocks", output: FilePath | None = None, *, force: bool = False) -> Written:
    """Write a commented model to start from: blocks, gates, network, paths or cuts; or a study.

    The file is model.yaml or study.yaml unless `output` names it. Only `force` replaces a file.
    """
    text = starter(kind)
    output = os.fspath(output or ("study.yaml" if kind.lower() == "study" else "model.yaml"))
    format_of(output, ("yaml", "yml"))
    if os.path.lexists(output) and not force:
        raise InputError(f"{output}: it exists. Name another file with -o, or give --force.")
    return save(
        output, text.encode(), lambda old: any(old == starter(x).encode() for x in _STARTERS)
    )


def starter(kind: str) -> str:
    """The text that `init` writes."""
    word = re.sub(r"[ _]", "-", kind.lower())
    if (name := _OTHER_NAMES.get(word, word)) not in _STARTERS:
        raise InputError(
            f"{kind!r} is not a kind of model. Use one of {', '.join(_STARTERS)}."
            + suggestion(kind, _STARTERS)
        )
    return (files("weaklink.formats.model_file") / "starters" / f"{name}.yaml").read_text("utf-8")


def schema() -> dict[str, Any]:
    """The JSON Schema of the model file, for editors.

    >>> schema()["title"]
    'weaklink model'
    """
    from weaklink.formats.model_file.schema import model_schema

    return model_schema()
