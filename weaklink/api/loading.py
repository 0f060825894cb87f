"""`load`: from a file, a stored revision or Python data to a Model."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from weaklink.api.options import (
    FilePath,
    ModelOptions,
    Source,
    Upload,
    check_reference,
    mission_time,
)
from weaklink.errors import InputError, StoreError, listening, some, suggestion, warn
from weaklink.formats import not_joined, read_files
from weaklink.formats.suffixes import GRAPH_SUFFIXES, SUFFIXES, is_table, split_sheet
from weaklink.model.build import build
from weaklink.model.design import Model, Origin
from weaklink.model.draft import Draft
from weaklink.model.overrides import (
    EDGE_RELIABILITY,
    NODE_RELIABILITY,
    apply_overrides,
    choose_terminals,
    choose_top,
)
from weaklink.storage.location import Store, locate

if TYPE_CHECKING:
    from weaklink.formats.graphs.items import PlainGraph


def load(
    source: Source,
    *,
    set: Mapping[str, object] | None = None,
    top: str | None = None,
    with_files: Sequence[FilePath] = (),
    db: FilePath | None = None,
    terminals: Iterable[object] = (),
    all_terminals: bool = False,
    edge_reliability: float | str | None = None,
    node_reliability: float | str | None = None,
    directed: bool = False,
) -> Model:
    """Read and check a model.

    `source` is a file, a stored revision ("cooling", "cooling@3"), a mapping with a model file's
    keys, a networkx graph, or a Model. `set` overrides parameters and fields, `top` chooses the
    top event, `with_files` adds parts lists and Open-PSA files, and `db` is the store. The rest
    are for networks: the terminals, and for a bare graph its default reliabilities and whether it
    is directed. A parts list overrides the model and the lists before it, and `set` overrides all.

    >>> pair = {"components": {"pump": {"reliability": 0.9, "copies": 2}}, "blocks": "pump"}
    >>> load(pair, set={"pump.copies": 3})
    <Model 'model' from model>
    """
    more = [with_files] if isinstance(with_files, str | os.PathLike) else with_files
    paths = [os.fspath(path) for path in more]
    found = _read(source, [path for path in paths if not is_table(path)], db)
    lists = list(filter(is_table, paths))
    given = {EDGE_RELIABILITY: edge_reliability, NODE_RELIABILITY: node_reliability}
    defaults = {name: str(value) for name, value in given.items() if value is not None}
    if not isinstance(found, Model | Draft):
        from weaklink.formats.graphs.plain import draft_of

        complete = (lambda draft: _add_parts(draft, lists)) if lists else None
        found = draft_of(found, defaults, directed, complete)
    else:
        if defaults or directed:
            found = _with_defaults(found, defaults, directed)
        if lists:
            _add_parts(found := _as_draft(found), lists)
    if (chosen := [terminals] if isinstance(terminals, str) else list(terminals)) or all_terminals:
        found = _as_draft(found)
        choose_terminals(found, names := list(map(str, chosen)), all_terminals)
        found.origin = changed_origin(found.origin, terminals=names, all_terminals=all_terminals)
    model = revise(found, set, top)
    return model if model is source else _announced(model)


def load_to_compare(source: Source, options: ModelOptions) -> Model:
    warn_if_relisted(model := load(source, **options), source, options)
    return model


def warn_if_relisted(model: Model, source: Source, options: ModelOptions) -> None:
    """A parts list that was meant for the other model would hide how a revision differs from it."""
    if not (model.origin and options.get("with_files")):
        return
    without: ModelOptions = {**options, "with_files": ()}
    try:
        with listening(quietly=True):
            own = load(source, **without).components
    except InputError:  # a `set` needs what the list gives
        with listening(quietly=True):
            own = load(source, db=options.get("db")).components
    changed = [
        n for n in own if n in model.components and own[n].fields != model.components[n].fields
    ]
    if changed:
        warn(
            f"{model.source}: --with applies to every model compared, so this revision is not "
            f"shown as it was committed: the parts list changes {some(changed)}. To keep the list "
            "to one model, commit that model with it first."
        )


def revise(found: Model | Draft, overrides: Mapping[str, object] | None, top: str | None) -> Model:
    if isinstance(found, Model) and not overrides and top is None:
        return found
    draft = _as_draft(found)
    if top is not None:
        choose_top(draft, top)
    if overrides and not hasattr(overrides, "items"):
        raise InputError(f"set is {overrides!r}; it must be a mapping, as {{'pump.copies': 3}}.")
    if overrides:
        apply_overrides(draft, {name: str(value) for name, value in overrides.items()})
    draft.origin = changed_origin(draft.origin, set=overrides, top=top)
    return build(draft)


def with_mission_time(model: Model, time: float | None) -> Model:
    if time is None:
        return model
    return build(replace(Draft.of(model), mission_time=repr(mission_time(time, None))))


def changed_origin(origin: Origin | None, **options: Any) -> Origin | None:
    """Note the options that make a model differ from its revision, as its results must."""
    given = {name: value for name, value in options.items() if value or value == ""}
    if "set" in given:
        given["set"] = {name: str(value) for name, value in given["set"].items()}
    return (
        origin._replace(changes=(*origin.changes, json.dumps(given)))
        if origin and given
        else origin
    )


def _as_draft(found: Model | Draft) -> Draft:
    return Draft.of(found) if isinstance(found, Model) else found


def _add_parts(draft: Draft, paths: list[str]) -> None:
    """A revision's results are kept by what the lists made of it: a file's name tells nothing."""
    from weaklink.formats.tables.parts_columns import read_parts_table
    from weaklink.formats.tables.parts_list import apply_parts

    apply_parts(draft, [read_parts_table(path) for path in paths])
    if draft.origin:
        from hashlib import sha256

        content = json.dumps(draft.components, sort_keys=True).encode()
        draft.origin = changed_origin(draft.origin, parts=sha256(content).hexdigest())


def _with_defaults(found: Model | Draft, defaults: Mapping[str, str], directed: bool) -> Draft:
    """A model that was read from a bare graph has its defaults as parameters."""
    draft = _as_draft(found)
    unfit = [name for name in defaults if name not in draft.parameters] + ["directed"] * directed
    if unfit:
        raise InputError(
            f"{draft.source}: --{unfit[0].replace('_', '-')} is for reading a GraphML, GML or CSV "
            "graph. This model says that for itself; --set changes its components."
        )
    apply_overrides(draft, {f"parameter:{name}": text for name, text in defaults.items()})
    draft.origin = changed_origin(draft.origin, **defaults)
    return draft


def looks_like_a_file(name: str) -> bool:
    """No design may have such a name, so the store need not be asked."""
    return (
        name.lower().endswith(SUFFIXES)
        or name.startswith(("./", "../", ".\\"))
        or Path(name).is_absolute()
        or bool(split_sheet(name)[1])
    )


def _read(source: Source, more: list[str], db: FilePath | None) -> Model | Draft | PlainGraph:
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _is_file(source, db)):
        return read_files(os.fspath(source), more)
    if more:
        raise not_joined(more[0])
    if isinstance(source, Upload):
        return read_files(source.name, content=source.content)
    if isinstance(source, Model):
        return source
    if isinstance(source, str):
        return _read_revision(source, locate(db))
    if hasattr(source, "is_multigraph"):
        from weaklink.formats.graphs.in_memory import read_networkx

        return read_networkx(source)
    from weaklink.formats.model_file.reading import read_model
    from weaklink.formats.syntax.document import compose, data_events

    return read_model(compose(data_events(source), "model"), "model", "model")


def _is_file(name: str, db: FilePath | None) -> bool:
    if looks_like_a_file(name):
        return True
    exists = os.path.exists(name) and not os.path.isdir(name)  # noqa: PTH110, PTH112  (any name)
    design, _, revision = name.partition("@")
    if exists and design in stored_names(db):
        stored = (
            f"{design}@0{revision}"
            if revision.isdigit()
            else f"{design}@{'N' if revision else 'latest'}"
        )
        raise InputError(
            f"{name!r} is both a file and a stored design. "
            f"Write ./{name} for the file, or {stored} for the design."
        )
    return exists


def stored_names(db: FilePath | None) -> list[str]:
    with suppress(StoreError):
        if (store := locate(db)).may_exist:
            from weaklink.storage.revisions import latest_entries

            return [entry.design for entry in latest_entries(store)]
    return []


def split_reference(reference: str) -> tuple[str, int | str | None]:
    """A design's name, and its revision's number or tag; None for the latest."""
    check_reference(reference, "revision", "cooling@2")
    name, at, revision = reference.partition("@")
    if at and not revision:
        raise InputError(f"{reference}: after '@' comes a number, a tag or 'latest'.")
    if revision.isascii() and revision.isdigit() and len(revision) < 10:
        return name, int(revision)
    return name, revision if at and revision != "latest" else None


def load_stored(reference: str, db: FilePath | None = None) -> Model:
    """A revision, whatever its name looks like: no file is looked for."""
    from weaklink.storage.revisions import load_revision

    return _announced(load_revision(locate(db), *split_reference(reference)))


def _announced(model: Model) -> Model:
    for message in model.warnings:
        warn(message)
    return model


def _read_revision(reference: str, store: Store) -> Model:
    if not store.may_exist:
        files = (p.name for p in Path().iterdir() if p.suffix.lower() in SUFFIXES + GRAPH_SUFFIXES)
        raise InputError(
            f"{reference}: there is no such file, and no store at {store} to hold such a design."
            + suggestion(reference, files)
        )
    from weaklink.storage.revisions import load_revision

    try:
        return load_revision(store, *split_reference(reference))
    except StoreError as error:
        if "@" in reference or reference in stored_names(store.address):
            raise
        raise StoreError(f"{error}\n{reference}: there is no such file either.") from None
