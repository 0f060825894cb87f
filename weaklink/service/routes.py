"""The table of routes. The first that matches is taken, so those most asked for come first."""

from __future__ import annotations

from typing import NamedTuple

from pydantic import BaseModel

import weaklink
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


def _of_revision(
    task: str, query: type[q.Plain], result: type, summary: str, *extras: str
) -> Route:
    return Route(f"/api{_REVISION}/{task}", task, query, reply_type(result, *extras), summary)


def _file(task: str, query: type[q.Plain], summary: str, *formats: str) -> Route:
    types = tuple(MEDIA_TYPES.get(form, form) for form in formats)
    return Route(f"/api{_REVISION}/{task}", task, query, types, summary)


API = (
    _of_revision("analyze", q.Analyze, weaklink.Analysis, "Reliability", "requirements"),
    _of_revision("cuts", q.Sets, weaklink.MinimalSets, "Minimal cut sets"),
    _of_revision(
        "importance", q.Importance, weaklink.Importance, "Ranked components", "complete", "page"
    ),
    _of_revision("paths", q.Sets, weaklink.MinimalSets, "Minimal path sets"),
    _of_revision("life", q.Life, weaklink.Lifetime, "Mean life and ageing"),
    _of_revision("curve", q.Curve, weaklink.Curve, "Reliability over time"),
    _of_revision(
        "availability",
        q.Availability,
        weaklink.Availability,
        "The system under repair",
        "requirements",
    ),
    _of_revision("explain", q.Explain, weaklink.Explanation, "The structure function"),
    _of_revision("bounds", q.Timed, weaklink.Bounds, "Bounds on the reliability"),
    _of_revision("solve", q.Solve, weaklink.Solution, "The value that meets a target"),
    _of_revision("optimize", q.Optimize, weaklink.Optimum, "The best copies and choices"),
    _of_revision("results", q.Paged, weaklink.StoredResults, "Kept results", "page")._replace(
        is_quick=True
    ),
    _file("export", q.Export, "The model as a file", "yaml", "json", "xml", "graphml", "csv"),
    _file("draw", q.Draw, "The diagram", "svg", "png", "pdf", "dot"),
    _file("report", q.Report, "The report", "text/html"),
    _of_revision("tag", q.Tag, weaklink.Tag, "Name a revision")._replace(
        method="POST", is_quick=True
    ),
    Route(
        "/api/designs",
        "list",
        q.Paged,
        reply_type(weaklink.Designs, "page"),
        "The designs",
        is_quick=True,
    ),
    Route(
        f"/api{_DESIGN}/revisions",
        "commit",
        q.Commit,
        reply_type(weaklink.Commit),
        "Commit the model file in the body",
        "POST",
        is_quick=True,
    ),
    Route(
        f"/api{_DESIGN}/history",
        "history",
        q.History,
        reply_type(weaklink.History, "page"),
        "A design's revisions, oldest first",
    ),
    Route("/api/diff", "diff", q.Diff, reply_type(weaklink.Diff), "What changed"),
    Route("/api/compare", "compare", q.Compare, reply_type(weaklink.Comparison), "Side by side"),
    Route("/api/find", "find", q.Find, reply_type(weaklink.Matches, "page"), "Search"),
    Route(
        "/api/studies",
        "study_list",
        q.Paged,
        reply_type(weaklink.StoredRuns, "page"),
        "The runs of studies",
        is_quick=True,
    ),
    Route(
        "/api/studies/{run:path}",
        "study_show",
        q.StudyShow,
        reply_type(weaklink.StudyRows, "page"),
        "A run's points",
    ),
    Route(
        "/api/study-compare",
        "study_compare",
        q.StudyCompare,
        reply_type(weaklink.StudyComparison),
        "Two runs, point by point",
    ),
)

PAGES = (
    Route("/", "page_designs", q.Paged, is_quick=True),
    Route(_REVISION, "page_revision", q.Report),
    Route(_DESIGN, "page_history", q.History),
    Route("/diff", "page_diff", q.Diff),
    Route("/find", "page_find", q.Find),
    Route("/studies", "page_studies", q.Paged, is_quick=True),
    Route("/studies/{run:path}", "page_study", q.StudyShow),
)
