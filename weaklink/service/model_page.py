"""The tasks of one model's page and its what-if panel, in the service and in `view`."""

from __future__ import annotations

import shlex
from collections.abc import Callable
from typing import Any, NamedTuple

import weaklink
from weaklink.api.loading import load_stored
from weaklink.api.options import ModelOptions, Source, Time, mission_time, pairs
from weaklink.errors import InputError, WeaklinkError
from weaklink.model.design import Model, Question, Structure
from weaklink.service.following import faults_page, noting_files
from weaklink.service.operations import Call, stored_against
from weaklink.service.replies import Reply
from weaklink.service.site import page_reply
from weaklink.views.frame import changes_made
from weaklink.views.pages.links import address, design_path

_LARGE = 300  # gates and components, from which a browser is shown the logic before the analysis
_ROWS = 20
_EXAMPLE = "lam=2e-4 or pump.rate=2e-4"


class _Subject(NamedTuple):
    source: Source
    loading: ModelOptions
    time: Time | None

    @staticmethod
    def of(call: Call) -> _Subject:
        if (viewed := call.viewed) is None:
            return _Subject(load_stored(call.reference), call.loading, call.query["time"])
        loading: Any = viewed["options"] | {k: x for k, x in call.loading.items() if x}
        time = viewed["time"] if call.query["time"] is None else call.query["time"]
        source = viewed["source"]
        return _Subject(source if viewed["version"] else load_stored(source), loading, time)

    def model(self) -> Model:
        return weaklink.load(self.source, **self.loading)


def _revision(call: Call) -> Reply:
    from weaklink.views.pages.drawings import bare_drawing
    from weaklink.views.pages.review import record_of

    subject = _Subject.of(call)
    query = {key: call.query[key] for key in call.query if key != "whole"}
    content: dict[str, Any]
    if not call.query["whole"] and _is_large(model := subject.model()):
        content = {"model": model, "review": None, "diagram": bare_drawing(model)}
        content |= {"time": mission_time(subject.time, model), "record": record_of(model)}
        content["changes_made"] = changes_made(subject.loading)
    else:
        from weaklink.views.pages.report import review_content

        content = review_content(
            subject.source,
            subject.time,
            None if call.viewed else stored_against(call)["against"],
            query.get("require", ()),
            query.get("limit", _ROWS),
            subject.loading | call.engine,
        )
    model = content["model"]
    path = "" if call.viewed else design_path(model.name, model.origin and model.origin.number)
    return page_reply(
        "revision",
        call,
        **content,
        query=query,
        what_if=address(f"{path}/what-if", query, against=None, require=None, limit=None),
        is_viewed=bool(call.viewed),
        version=call.viewed and call.viewed["version"],
    )


def _is_large(model: Model) -> bool:
    own = model.structure
    return isinstance(own, Structure) and len(own.gates) + len(model.components) >= _LARGE


def _viewed(call: Call) -> Reply:
    """The page, or the model's faults, with the files that were read for it."""
    assert call.viewed
    with noting_files() as files:
        try:
            reply = _revision(call)
        except WeaklinkError as error:
            reply = faults_page(call.viewed, error)
    return reply._replace(files=files)


def _what_if(call: Call) -> Reply:
    from weaklink.views.pages.what_if import Supposition, what_if_content

    model = (subject := _Subject.of(call)).model()
    known = set(call.warnings)  # which the page has already
    supposed = Supposition.of(model, pairs(call.query["change"], _EXAMPLE), call.query["fail"])
    content = what_if_content(model, supposed, subject.time, call.engine)
    options = (f"--set {shlex.quote(f'{name}={x}')}" for name, x in supposed.settings.items())
    return page_reply(
        "what_if",
        call,
        **content,
        warnings=[one for one in dict.fromkeys(call.warnings) if one not in known],
        is_stored=model.origin is not None,
        options=" ".join(options),
    )


def _commit(call: Call) -> Reply:
    """The revision with the page's and the panel's changes. What the page asks is not stored."""
    from weaklink.views.pages.what_if import Supposition

    subject, query = _Subject.of(call), call.query
    loading: Any = subject.loading | dict.fromkeys(("top", *Question._fields))
    model = weaklink.load(subject.source, **loading)
    if model.origin is None:
        raise InputError(f"{model.source}: a file has no branches. Commit it, and view that.")
    supposed = Supposition.of(model, pairs(query["change"], _EXAMPLE), query["fail"])
    if supposed.held:
        raise InputError(supposed.why_not_stored)
    every: Any = {**loading, "set": {**(loading.get("set") or {}), **supposed.settings}}
    commit = weaklink.commit(
        supposed.applied_to(model),
        model.name,
        query["message"] or f"What if {changes_made(every)}",
        author=query["author"],
        branch=query["branch"],
        parent=model.origin.number,
    )
    reply = page_reply("committed", call, commit=commit, is_viewed=bool(call.viewed))
    return reply._replace(status=201 if commit.created else 200)


TASKS: dict[str, Callable[[Call], Reply]] = {
    f"page{task.__name__}": task for task in (_revision, _viewed, _what_if, _commit)
}
