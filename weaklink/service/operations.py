"""The API's tasks, as a worker does them. A name in a request is looked up only in the store."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import weaklink
from weaklink.api.exporting import exported
from weaklink.api.loading import load_stored
from weaklink.api.operations import MEASURED_BY, OPERATIONS
from weaklink.api.options import ModelOptions, Upload, columns, pairs
from weaklink.api.requirements import Judge, parse_requirements
from weaklink.api.revisions.designs import Commit
from weaklink.api.revisions.history import History, history_window
from weaklink.errors import InputError, MissingError
from weaklink.model.design import Model, Question
from weaklink.service.replies import HTML, Reply, as_json
from weaklink.views import data

QUESTIONS = [name for name, operation in OPERATIONS.items() if operation.route]  # about a revision
MEDIA_TYPES = {
    "yaml": "application/yaml",
    "json": "application/json",
    "xml": "application/xml",
    "graphml": "application/graphml+xml",
    "csv": "text/csv; charset=utf-8",
    "svg": "image/svg+xml",
    "png": "image/png",
    "pdf": "application/pdf",
    "dot": "text/vnd.graphviz; charset=utf-8",
}
_LOADING = (
    "set",
    "top",
    *Question._fields,
    "terminal",
    "all_terminals",
    "edge_reliability",
    "node_reliability",
    "names",
)
_READING = ("directed", "undirected", "column")  # for a file that is committed


class Call(NamedTuple):
    """`names` come from the path. `warnings` grows as the task runs.

    In `view`, `viewed` has its `source`, its `options` and `time`, and the files' `version`.
    """

    names: dict[str, str]
    query: dict[str, Any]
    engine: Any
    body: bytes = b""
    warnings: Sequence[str] = ()
    viewed: dict[str, Any] | None = None

    @property
    def is_variant(self) -> bool:
        return any(self.query.get(key) or self.query.get(key) == "" for key in _LOADING)

    @property
    def loading(self) -> ModelOptions:
        options: Any = {key: self.query[key] for key in (*_LOADING, *_READING) if key in self.query}
        options["set"] = pairs(options.get("set", ()), "lam=2e-4 or pump.rate=2e-4")
        if "column" in options:
            options["column"] = columns(options["column"])
        if "terminal" in options:
            options["terminals"] = options.pop("terminal")
        loading: ModelOptions = options
        return loading

    @property
    def design(self) -> str:
        if "@" in (name := self.names["name"]):
            raise MissingError(f"there is no design {name!r}; a design's name has no '@'.")
        return name

    @property
    def reference(self) -> str:
        return f"{self.design}@{self.names['revision']}"

    @property
    def branch(self) -> str:
        """The design, with the branch in the query if there is one."""
        return "@".join(filter(None, (self.design, self.query["branch"])))

    def model(self, reference: str | None = None) -> Model:
        stored = load_stored(self.reference if reference is None else reference)
        return weaklink.load(stored, **self.loading)

    def own(self, *without: str) -> dict[str, Any]:
        """The arguments that are the operation's own."""
        own = {k: v for k, v in self.query.items() if k not in (*_LOADING, *_READING, *without)}
        for key, example in (("given", "pump=works or pump=failed"), ("budget", "cost=130")):
            if key in own:
                own[key] = pairs(own[key], example, once=True)
        for key in own.keys() & {"between", "range"}:
            if len(own[key]) == 1:
                raise InputError(f"{key!r} takes two numbers, as in {key}=10,20.")
            own[key] = tuple(own[key]) or None
        return own

    def page(self, total: int) -> dict[str, int]:
        return {"offset": self.query["offset"], "limit": self.query["limit"], "total": total}

    @property
    def window(self) -> slice:
        return slice(self.query["offset"], self.query["offset"] + self.query["limit"])

    def reply(self, content: dict[str, Any], status: int = 200) -> Reply:
        warnings = list(dict.fromkeys(self.warnings))
        return as_json(content | ({"warnings": warnings} if warnings else {}), status)

    def paged(self, result: Any, key: str) -> Reply:
        rows = getattr(result, key)
        return self.reply(
            data.record(result) | {key: rows[self.window], "page": self.page(len(rows))}
        )


def arguments(command: str, call: Call) -> dict[str, Any]:
    """What a question's function is called with: not what only shapes the reply."""
    return call.own("require", *(("offset", "limit") if "offset" in call.query else ()))


def shown(command: str, call: Call, result: Any, model: Model | None = None) -> Reply:
    """A measure's result, with the keys that the command line gives it.

    The model is needed for a requirement that the result does not answer.
    """
    if command == "importance":
        content = data.importance_record(result, call.query["fussell_vesely"], call.window)
        return call.reply(content | {"page": call.page(len(result.components))})
    judge = Judge(model, arguments(command, call), call.engine, {command: result})
    verdicts = judge.verdicts(parse_requirements(call.query.get("require", ())))
    return call.reply(data.judged_record(result, verdicts))


def needs_model(command: str, call: Call) -> bool:
    """Whether a kept result is not enough for the reply."""
    required = parse_requirements(call.query.get("require", ()))
    return any(
        MEASURED_BY[one.measure].name != command or command == "cuts" or one.outcome
        for one in required
    )


def _measure(command: str, call: Call) -> Reply:
    model = call.model()
    result = getattr(weaklink, command)(model, **arguments(command, call), **call.engine)
    return shown(command, call, result, model)


def _verify(call: Call) -> Reply:
    own = call.own()
    if (other := own.pop("no_worse_than")) is not None:
        own["no_worse_than"] = load_stored(other)
    found = weaklink.verify(load_stored(call.reference), **own, **call.loading, **call.engine)
    return call.reply(data.record(found))


def _committed(call: Call, result: Commit) -> Reply:
    return call.reply(data.record(result), 201 if result.created else 200)


def _commit(call: Call) -> Reply:
    name, query = call.names["name"], call.query
    file = f"upload.{query['format']}" if query["format"] else "upload"
    try:
        model = weaklink.load(Upload(file, call.body), **call.loading)
    except InputError as error:
        raise InputError(f"{error}{_upload_advice(call)}") from None
    own = {key: query[key] for key in ("author", "time", "branch", "parent")}
    return _committed(call, weaklink.commit(model, name, query["message"], **own))


def _upload_advice(call: Call) -> str:
    """For a body that could not be read because of how it was sent."""
    text = call.body.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not text or text.startswith((b"<", b"{")):
        return ""
    is_form = text.startswith(b"--") and b"form-data" in text[:200]
    if is_form or not (b"\n" in text or b"\r" in text):
        return " The body must be the file as it is: curl --data-binary @FILE, not -d or -F."
    if not call.query["format"] and b"components" not in text:
        return " A file that is not YAML, JSON or XML needs its format, as in format=gml."
    return ""


def _tag(call: Call) -> Reply:
    return call.reply(data.record(weaklink.tag(call.reference, **call.query)))


def _history(call: Call) -> Reply:
    result, total = history(call, call.window)
    return call.reply(data.record(result) | {"page": call.page(total)})


def history(call: Call, window: slice) -> tuple[History, int]:
    own = call.own("offset", "limit", "branch")
    return history_window(call.branch, window, **own, changes=call.loading, options=call.engine)


def _diff(call: Call) -> Reply:
    before, after = (call.model(call.query[side]) for side in "ab")
    return call.reply(
        data.record(weaklink.diff(before, after, **call.own("a", "b"), **call.engine))
    )


def _compare(call: Call) -> Reply:
    models = map(call.model, call.query["model"])
    return call.reply(data.record(weaklink.compare(*models, **call.own("model"), **call.engine)))


def _find(call: Call) -> Reply:
    return call.paged(weaklink.find(**call.own("offset", "limit"), **call.engine), "matches")


def _study_show(call: Call) -> Reply:
    result = weaklink.study_show(
        call.names["run"], **call.own("offset", "limit"), limit=call.window.stop
    )
    page = {"rows": result.rows[call.window], "page": call.page(result.count)}
    return call.reply(data.record(result) | page)


def _study_compare(call: Call) -> Reply:
    runs = call.query["a"], call.query["b"], *call.query["later"]
    return call.reply(data.record(weaklink.study_compare(*runs, limit=call.query["limit"])))


def _export(call: Call) -> Reply:
    form = call.query["format"]
    return Reply(exported(call.model(), form, call.query["time"]), MEDIA_TYPES[form])


def _draw(call: Call) -> Reply:
    from weaklink.views.diagrams.draw import drawn

    form, own = call.query["format"], call.own("format") | stored_against(call)
    content = drawn(load_stored(call.reference), form, **own, options=call.loading | call.engine)
    return Reply(content, MEDIA_TYPES[form])


def _report(call: Call) -> Reply:
    from weaklink.views import pages
    from weaklink.views.pages.report import review_content

    own = call.own() | stored_against(call)
    content = review_content(load_stored(call.reference), **own, options=call.loading | call.engine)
    return Reply(pages.render("report.html", **content).encode(), HTML)


def stored_against(call: Call) -> dict[str, Any]:
    return {"against": None if (name := call.query["against"]) is None else load_stored(name)}


TASKS: dict[str, Callable[[Call], Reply]] = {
    **{command: partial(_measure, command) for command in QUESTIONS},
    "list": lambda call: call.paged(weaklink.list(), "designs"),
    "commit": _commit,
    "tag": _tag,
    "verify": _verify,
    "branches": lambda call: call.reply(data.record(weaklink.branches(call.design))),
    "merge": lambda call: _committed(call, weaklink.merge(call.reference, **call.query)),
    "update": lambda call: _committed(call, weaklink.update(call.branch, **call.own("branch"))),
    "rename": lambda call: call.reply(data.record(weaklink.rename(call.design, call.query["to"]))),
    "blame": lambda call: call.reply(data.record(weaklink.blame(load_stored(call.reference)))),
    "outdated": lambda call: call.paged(
        weaklink.outdated(**call.own("offset", "limit"), **call.engine), "designs"
    ),
    "history": _history,
    "results": lambda call: call.paged(weaklink.results(load_stored(call.reference)), "results"),
    "diff": _diff,
    "compare": _compare,
    "find": _find,
    "study_list": lambda call: call.paged(weaklink.study_list(), "runs"),
    "study_show": _study_show,
    "study_compare": _study_compare,
    "export": _export,
    "draw": _draw,
    "report": _report,
}
