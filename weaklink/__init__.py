"""Version control and exact analysis for reliability designs.

The names below are the public interface, described in docs/python.md. Submodules are private.
Each name is imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from weaklink._version import VERSION as _VERSION
from weaklink.errors import InputError, LimitError, StoreError, WeaklinkError, WeaklinkWarning

__version__ = _VERSION

# `list` is public too, but `from weaklink import *` must not hide the built-in.
__all__ = [
    "Analysis",
    "Availability",
    "Backup",
    "Bounds",
    "Commit",
    "Comparison",
    "Curve",
    "Designs",
    "Diff",
    "Explanation",
    "Fit",
    "History",
    "Importance",
    "InputError",
    "Lifetime",
    "LimitError",
    "Matches",
    "MinimalSets",
    "Model",
    "Optimum",
    "Report",
    "Solution",
    "StoreCheck",
    "StoreError",
    "StoredResults",
    "StoredRuns",
    "StudyComparison",
    "StudyRows",
    "StudyRun",
    "Tag",
    "Validation",
    "WeaklinkError",
    "WeaklinkWarning",
    "Written",
    "analyze",
    "availability",
    "bounds",
    "commit",
    "compare",
    "curve",
    "cuts",
    "db_backup",
    "db_check",
    "diff",
    "draw",
    "explain",
    "export",
    "find",
    "fit",
    "history",
    "importance",
    "init",
    "life",
    "load",
    "optimize",
    "paths",
    "plot",
    "report",
    "results",
    "schema",
    "serve",
    "solve",
    "study_compare",
    "study_list",
    "study_run",
    "study_show",
    "tag",
    "validate",
]

_HOMES = {
    "model.design": "Model",
    "api.loading": "load",
    "api.measures.analysis": "analyze importance",
    "api.measures.sets": "cuts paths",
    "api.results": "Analysis Importance MinimalSets",
    "api.measures.lifetime": "life curve Lifetime Curve",
    "api.measures.availability": "availability Availability",
    "api.measures.explain": "explain Explanation",
    "api.measures.bounds": "bounds Bounds",
    "fitting.fit": "fit Fit",
    "api.revisions.designs": "commit tag results Commit Designs Tag StoredResults",
    "api.revisions.history": "history compare History Comparison",
    "api.revisions.diff": "diff Diff",
    "api.revisions.find": "find Matches",
    "api.exporting": "export",
    "api.saving": "Written",
    "service.serving": "serve",
    "views.diagrams.draw": "draw",
    "views.plots.plot": "plot",
    "views.pages.report": "report Report",
    "api.validating": "validate init schema Validation",
    "studies.sweep.run": "study_run StudyRun",
    "studies.sweep.show": "study_list study_show StoredRuns StudyRows",
    "studies.sweep.compare": "study_compare StudyComparison",
    "studies.solve.solution": "solve Solution",
    "studies.optimize.optimum": "optimize Optimum",
    "api.revisions.upkeep": "db_check db_backup StoreCheck Backup",
}

if TYPE_CHECKING:
    from weaklink.api.exporting import export
    from weaklink.api.loading import load
    from weaklink.api.measures.analysis import analyze, importance
    from weaklink.api.measures.availability import Availability, availability
    from weaklink.api.measures.bounds import Bounds, bounds
    from weaklink.api.measures.explain import Explanation, explain
    from weaklink.api.measures.lifetime import Curve, Lifetime, curve, life
    from weaklink.api.measures.sets import cuts, paths
    from weaklink.api.results import Analysis, Importance, MinimalSets
    from weaklink.api.revisions.designs import (
        Commit,
        Designs,
        StoredResults,
        Tag,
        commit,
        list_designs,
        results,
        tag,
    )
    from weaklink.api.revisions.diff import Diff, diff
    from weaklink.api.revisions.find import Matches, find
    from weaklink.api.revisions.history import Comparison, History, compare, history
    from weaklink.api.revisions.upkeep import Backup, StoreCheck, db_backup, db_check
    from weaklink.api.saving import Written
    from weaklink.api.validating import Validation, init, schema, validate
    from weaklink.fitting.fit import Fit, fit
    from weaklink.model.design import Model
    from weaklink.service.serving import serve
    from weaklink.studies.optimize.optimum import Optimum, optimize
    from weaklink.studies.solve.solution import Solution, solve
    from weaklink.studies.sweep.compare import StudyComparison, study_compare
    from weaklink.studies.sweep.run import StudyRun, study_run
    from weaklink.studies.sweep.show import StoredRuns, StudyRows, study_list, study_show
    from weaklink.views.diagrams.draw import draw
    from weaklink.views.pages.report import Report, report
    from weaklink.views.plots.plot import plot

    list = list_designs
else:

    def __getattr__(name: str) -> object:
        if name == "list":
            return _import_module("weaklink.api.revisions.designs").list_designs
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(_import_module(f"weaklink.{home}"), name)
        raise AttributeError(f"module 'weaklink' has no attribute {name!r}")

    def __dir__() -> "list[str]":
        return [*__all__, "list", "__version__"]
