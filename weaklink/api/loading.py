"""`load`: from a file, a stored revision or Python data to a Model."""

from __future__ import annotations

import gc
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from weaklink.api.operations import OPERATIONS
from weaklink.api.options import (
    FilePath,
    Files,
    ModelOptions,
    Source,
    Time,
    Upload,
    file_name,
    file_names,
    is_frame,
    mission_time,
    with_file_names,
)
from weaklink.api.references import looks_like_a_file, split_reference
from weaklink.errors import InputError, StoreError, listening, some, suggestion, warn
from weaklink.formats import not_joined, read_files
from weaklink.formats.suffixes import GRAPH_SUFFIXES, SUFFIXES, is_table
from weaklink.model.build import build
from weaklink.model.design import Model, Origin, Question
from weaklink.model.draft import Draft
from weaklink.model.fields import EDGE_RELIABILITY, NODE_RELIABILITY

if TYPE_CHECKING:
    from weaklink.formats.graphs.items import PlainGraph
    from weaklink.formats.tables.renaming import Renaming
    from weaklink.formats.tables.table import Table


def load(
    source: Source,
    *,
    set: Mapping[str, object] | None = None,
    top: str | None = None,
    outcome: str | None = None,
    initiator: str | None = None,
    phase: str | None = None,
    with_files: Files = (),
    db: FilePath | None = None,
    terminals: Iterable[object] = (),
    all_terminals: bool = False,
    edge_reliability: float | str | None = None,
    node_reliability: float | str | None = None,
    directed: bool = False,
    undirected: bool = False,
    names: str | None = None,
    column: Mapping[str, str | Sequence[str]] | None = None,
) -> Model:
    """Read and check a model.

    `source` is a file, a stored revision ("cooling", "cooling@3"), a mapping with a model file's
    keys, a networkx graph, a DataFrame, or a Model. `set` overrides parameters and fields, `top`
    chooses the top event, or in event trees `outcome`, `initiator` and `phase` choose what is asked
    about. `with_files` adds parts lists and Open-PSA files, and `db` is the store. `column`
    says which column of a table is which, as in {"rate": "Lambda"}. The rest are for networks: the
    terminals, whether "id" or "label" `names` a vertex, and for a bare graph its default
    reliabilities and its direction. A parts list overrides the model and the lists before it, and
    `set` overrides all.

    >>> pair = {"components": {"pump": {"reliability": 0.9, "copies": 2}}, "blocks": "pump"}
    >>> load(pair, set={"pump.copies": 3})
    <Model 'model' from model>
    """
    given: Any = locals()
    model = load_silently(given.pop("source"), given)
    return _announced(model, source)


def load_for(operation: str, source: Source, options: ModelOptions) -> Model:
    """The same as `load`, but a structure with no numbers will do if that operation needs none."""
    if options.keys() - ModelOptions.__annotations__.keys():
        return load(source, **options)  # which refuses a misspelt keyword
    model = load_silently(source, options, needs_numbers=OPERATIONS[operation].needs_numbers)
    if operation == "sequences":
        from weaklink.model.event_trees.cases import require_event_trees

        require_event_trees(model)
    return _announced(model, source)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Reading can make millions of objects, which Python would search for cycles many times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting()
def load_silently(source: Source, options: ModelOptions, *, needs_numbers: bool = True) -> Model:
    """The same as `load`, but the model's warnings are left in it."""
    options = with_file_names(options)
    paths = file_names(options.get("with_files", ()))
    lists, renaming = list(filter(is_table, paths)), None
    if options.get("column"):
        from weaklink.formats.tables.parts_columns import CHOOSABLE
        from weaklink.formats.tables.renaming import Renaming

        renaming = Renaming(options["column"], CHOOSABLE)
    more = [path for path in paths if path not in lists]
    found = _read(source, more, options.get("db"), renaming, needs_numbers)
    tables = []
    if lists:
        from weaklink.formats.tables.parts_columns import read_parts_table

        tables = [read_parts_table(path, None, renaming) for path in lists]
    if renaming:
        renaming.check_all_found()
    overrides, assembly = options.get("set"), None
    if overrides and not hasattr(overrides, "items"):
        raise InputError(f"set is {overrides!r}; it must be a mapping, as {{'pump.copies': 3}}.")
    if isinstance(found, Model | Draft) and _needs_assembly(found, options):
        from pathlib import Path

        from weaklink.api.subsystems.overriding import Assembly
        from weaklink.storage.location import locate

        found = _as_draft(_with_terminals(found, options))
        found.needs_numbers = needs_numbers
        is_stored = isinstance(source, Model | Upload) or found.origin is not None
        folder = None if is_stored else Path(found.source).parent
        assembly = Assembly(
            found, overrides or {}, locate(found.store or options.get("db")), folder
        )
        found.origin = changed_origin(found.origin, set=overrides)
        overrides = assembly.overrides
    found = _completed(found, tables, options, needs_numbers)
    found = found if assembly else _with_terminals(found, options)
    model = revise(found, overrides, options.get("top"), assembly.finish if assembly else None)
    if (lists or assembly) and model.origin:  # a name says nothing of what it made of the revision
        from weaklink.model.digest import model_digest

        object.__setattr__(model, "origin", changed_origin(model.origin, parts=model_digest(model)))
    return with_question(model, question_in(options))


def question_in(options: Mapping[str, Any]) -> Question:
    return Question(*map(options.get, Question._fields))


def with_question(model: Model, question: Question) -> Model:
    if question == Question():
        return model
    from weaklink.model.event_trees.cases import asked

    found = asked(model, question)
    object.__setattr__(found, "origin", changed_origin(model.origin, **question._asdict()))
    return found


def refuse_question(model: Model, operation: str) -> None:
    """For an operation that takes the whole model."""
    if model.question:
        raise InputError(
            f"{model.source}: `{operation}` takes the whole model, not an outcome, an initiator or "
            "a phase."
        )


def may_change_uses(options: ModelOptions) -> bool:
    """Whether the options may name a design, which can mean another revision each time."""
    names = (*(options.get("set") or ()), *(options.get("column") or ()))
    return any(str(name).rpartition(".")[2] in ("design", "library") for name in names)


def _needs_assembly(found: Model | Draft, options: ModelOptions) -> bool:
    if isinstance(found, Draft) and (
        found.library or any("design" in fields for fields in found.components.values())
    ):
        return True
    is_edited = options.get("set") or options.get("with_files")
    return bool(found.uses and is_edited) or may_change_uses(options)


def _with_terminals(found: Model | Draft, options: ModelOptions) -> Model | Draft:
    terminals, everyone = options.get("terminals", ()), options.get("all_terminals", False)
    names = [terminals] if isinstance(terminals, str) else list(map(str, terminals))
    if names or everyone:
        from weaklink.model.overrides import choose_terminals

        choose_terminals(found := _as_draft(found), names, everyone)
        found.origin = changed_origin(
            found.origin, terminals=names, all_terminals=everyone, names=options.get("names")
        )
    return found


def _completed(
    found: Model | Draft | PlainGraph,
    tables: list[Table],
    options: ModelOptions,
    needs_numbers: bool,
) -> Model | Draft:
    """What was read, with the options for graphs and the parts lists applied."""
    given = {name: options.get(name) for name in (EDGE_RELIABILITY, NODE_RELIABILITY)}
    defaults = {name: str(value) for name, value in given.items() if value is not None}
    ways = [name for name in ("directed", "undirected") if options.get(name)]
    if len(ways) > 1:
        raise InputError("give --directed or --undirected, not both.")
    if (names := options.get("names") or "") not in ("", "id", "label"):
        raise InputError(f"--names is {names!r}; it must be id or label.")

    def complete(draft: Draft) -> None:
        if names and draft.graph is None:
            raise InputError(f"{draft.source}: --names is for the vertices of a network.")
        if draft.graph:
            draft.graph.names = names
        if tables:
            from weaklink.formats.tables.parts_list import apply_parts

            apply_parts(draft, tables)

    if not isinstance(found, Model | Draft):
        from weaklink.formats.graphs.plain import draft_of

        directed = ways == ["directed"] if ways else None
        return draft_of(
            found,
            defaults,
            directed,
            complete if tables or names else None,
            needs_numbers=needs_numbers,
        )
    is_blank = isinstance(found, Draft) and not (found.components or needs_numbers)
    if isinstance(found, Draft):
        found.needs_numbers = needs_numbers
        if tables or options.get("set"):
            _settle(found)
    if defaults or ways:
        found = _with_defaults(found, defaults, ways)
    if tables or names:
        complete(found := _as_draft(found))
    if is_blank:
        _as_draft(found).declare_used()
    return found


def load_to_compare(source: Source, options: ModelOptions) -> Model:
    warn_if_relisted(model := load(source, **options), source, options)
    return model


def warn_if_relisted(model: Model, source: Source, options: ModelOptions) -> None:
    """A parts list that was meant for the other model would hide how a revision differs from it."""
    if not (model.origin and with_file_names(options).get("with_files")):
        return
    without: ModelOptions = {**options, "with_files": (), "column": None}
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


def revise(
    found: Model | Draft,
    overrides: Mapping[str, object] | None,
    top: str | None,
    finish: Callable[[Draft], None] | None = None,
) -> Model:
    """The model with these changes. `finish` is a last step before it is checked."""
    if isinstance(found, Model) and not overrides and top is None:
        return found
    draft = _as_draft(found)
    if top is not None:
        from weaklink.model.overrides import choose_top

        choose_top(draft, top)
    if overrides:
        from weaklink.model.overrides import apply_overrides

        apply_overrides(draft, {name: str(value) for name, value in overrides.items()})
    if finish:
        finish(draft)
    if draft.requirements:
        from weaklink.api.requirements import check_requirements

        check_requirements(draft)
    draft.origin = changed_origin(draft.origin, set=overrides, top=top)
    return build(draft)


def with_mission_time(model: Model, time: Time | None) -> Model:
    if time is None:
        return model
    draft = replace(Draft.of(model), mission_time=repr(mission_time(time, model)))
    if isinstance(time, str):  # whose unit a model with none may take
        draft.mission_time, draft.may_have_units = time, True
    return build(draft)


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


def _with_defaults(found: Model | Draft, defaults: Mapping[str, str], ways: list[str]) -> Draft:
    """A model that was read from a bare graph has its defaults as parameters."""
    from weaklink.model.overrides import apply_overrides

    draft = _as_draft(found)
    unfit = [name for name in defaults if name not in draft.parameters] + ways
    if unfit:
        raise InputError(
            f"{draft.source}: --{unfit[0].replace('_', '-')} is for reading a GraphML, GML or CSV "
            "graph. This model says that for itself; --set changes its components."
        )
    apply_overrides(draft, {f"parameter:{name}": text for name, text in defaults.items()})
    draft.origin = changed_origin(draft.origin, **defaults)
    return draft


def _read(
    source: Source,
    more: list[str],
    db: FilePath | None,
    renaming: Renaming | None,
    needs_numbers: bool,
) -> Model | Draft | PlainGraph:
    if is_frame(source):
        return read_files(file_name(source), more, None, renaming, needs_numbers=needs_numbers)
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _is_file(source, db)):
        return read_files(os.fspath(source), more, None, renaming, needs_numbers=needs_numbers)
    if more:
        raise not_joined(more[0])
    if isinstance(source, Upload):
        return read_files(source.name, (), source.content, renaming, needs_numbers=needs_numbers)
    if isinstance(source, Model):
        return source
    if isinstance(source, str):
        return _read_revision(source, db)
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
    from weaklink.storage.location import locate

    with suppress(StoreError):
        if (store := locate(db)).may_exist:
            from weaklink.storage.revisions import latest_entries

            return [entry.design for entry in latest_entries(store)]
    return []


def load_stored(reference: str, db: FilePath | None = None) -> Model:
    """A revision, whatever its name looks like: no file is looked for."""
    from weaklink.storage.location import locate
    from weaklink.storage.revisions import load_revision

    return _announced(load_revision(locate(db), *split_reference(reference)))


def _announced(model: Model, source: Source | None = None) -> Model:
    """Give its warnings, unless it is a model that has given them already."""
    is_known = isinstance(source, Model) and source.warnings is model.warnings
    for message in () if is_known else model.warnings:
        warn(message)
    return model


def _read_revision(reference: str, db: FilePath | None) -> Model:
    from pathlib import Path

    from weaklink.storage.location import locate

    store = locate(db)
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


def _settle(draft: Draft) -> None:
    """A file's own units decide the model's, before any option adds to it."""
    if draft.may_have_units and not draft.time_unit:
        from weaklink.model.conversion import settle_time_unit

        settle_time_unit(draft)
