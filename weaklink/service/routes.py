"""The table of routes. The first that matches is taken, so those most asked for come first."""

from __future__ import annotations

from typing import NamedTuple

from pydantic import BaseModel

from weaklink.api.operations import OPERATIONS
from weaklink.service import queries as q
from weaklink.service.operations import MEDIA_TYPES
from weaklink.service.schema import reply_type

# A design's name can have a slash in it.
_DESIGN = "/designs/{name:path}"
_REVISION = _DESIGN + "/revisions/{revision:path}"


class Route(NamedTuple):
    """`gives` is the JSON's type, or else the media types. What `is_quick` never waits long."""

    path: str
    task: str
    query: type[q.Plain]
    gives: type[BaseModel] | tuple[str, ...] = ()
    summary: str = ""
    method: str = "GET"
    is_quick: bool = False


def _json(
    path: str,
    task: str,
    query: type[q.Plain],
    summary: str,
    method: str = "GET",
    *,
    is_quick: bool = False,
) -> Route:
    """A route that gives an operation's result, and the keys that its parameters add to that."""
    operation, extras = OPERATIONS[task], ["complete"] if task == "importance" else []
    extras += ["page"] if issubclass(query, q.Paged) else []
    extras += ["requirements"] if operation.requirement else []
    gives = reply_type(operation.load(operation.result), *extras)
    return Route(f"/api{path}", task, query, gives, summary, method, is_quick)


def _file(task: str, query: type[q.Plain], summary: str, *formats: str) -> Route:
    types = tuple(MEDIA_TYPES.get(form, form) for form in formats)
    return Route(f"/api{_REVISION}/{task}", task, query, types, summary)


API = (
    *(
        _json(f"{_REVISION}/{name}", name, q.query_for(operation), operation.route)
        for name, operation in OPERATIONS.items()
        if operation.route
    ),
    _json(f"{_REVISION}/results", "results", q.Paged, "Kept results", is_quick=True),
    _json(f"{_REVISION}/verify", "verify", q.Verify, "The requirements, checked"),
    _json(f"{_REVISION}/blame", "blame", q.Plain, "Who last changed each part"),
    _json(f"{_REVISION}/merge", "merge", q.Merge, "Merge it into a branch", "POST", is_quick=True),
    _file("export", q.Export, "The model as a file", "yaml", "json", "xml", "graphml", "csv"),
    _file("draw", q.Draw, "The diagram", "svg", "png", "pdf", "dot"),
    _file("report", q.Report, "The report", "text/html"),
    _json(f"{_REVISION}/tag", "tag", q.Tag, "Name a revision", "POST", is_quick=True),
    _json("/designs", "list", q.Paged, "The designs", is_quick=True),
    _json(
        f"{_DESIGN}/revisions",
        "commit",
        q.Commit,
        "Commit the model file in the body",
        "POST",
        is_quick=True,
    ),
    _json(f"{_DESIGN}/history", "history", q.History, "A design's revisions, oldest first"),
    _json(f"{_DESIGN}/branches", "branches", q.Plain, "A design's branches", is_quick=True),
    _json(
        f"{_DESIGN}/update",
        "update",
        q.Update,
        "Take the latest of what it uses",
        "POST",
        is_quick=True,
    ),
    _json(f"{_DESIGN}/rename", "rename", q.Rename, "Rename a design", "POST", is_quick=True),
    _json("/outdated", "outdated", q.Outdated, "Designs that an update would change"),
    _json("/diff", "diff", q.Diff, "What changed"),
    _json("/compare", "compare", q.Compare, "Side by side"),
    _json("/find", "find", q.Find, "Search"),
    _json("/studies", "study_list", q.Paged, "The runs of studies", is_quick=True),
    _json("/studies/{run:path}", "study_show", q.StudyShow, "A run's points"),
    _json("/study-compare", "study_compare", q.StudyCompare, "Runs side by side"),
)

PAGES = (
    Route("/", "page_designs", q.Paged, is_quick=True),
    Route(f"{_REVISION}/what-if", "page_what_if", q.WhatIf),
    Route(f"{_REVISION}/what-if", "page_commit", q.WhatIfCommit, method="POST", is_quick=True),
    Route(_REVISION, "page_revision", q.Revision),
    Route(_DESIGN, "page_history", q.History),
    Route("/diff", "page_diff", q.Diff),
    Route("/find", "page_find", q.Find),
    Route("/studies", "page_studies", q.Paged, is_quick=True),
    Route("/studies/{run:path}", "page_study", q.StudyShow),
)

# All that `view` serves.
VIEW = (
    Route("/version", "version", q.Plain, is_quick=True),
    Route("/", "page_viewed", q.View),
    Route("/what-if", "page_what_if", q.ViewWhatIf),
    Route("/what-if", "page_commit", q.ViewCommit, method="POST", is_quick=True),
)
