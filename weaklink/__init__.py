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
    "api.analysis": "analyze importance",
    "api.sets": "cuts paths",
    "api.results": "Analysis Importance MinimalSets",
    "api.lifetime": "life curve Lifetime Curve",
    "api.repair": "availability Availability",
    "api.explaining": "explain Explanation",
    "api.bounding": "bounds Bounds",
    "api.fitting": "fit Fit",
    "api.designs": "commit tag results Commit Designs Tag StoredResults",
    "api.comparing": "history compare History Comparison",
    "api.differences": "diff Diff",
    "api.finding": "find Matches",
    "api.exporting": "export",
    "api.saving": "Written",
    "service.serving": "serve",
    "publishing.drawing": "draw",
    "publishing.plotting": "plot",
    "publishing.reporting": "report Report",
    "api.validating": "validate init schema Validation",
    "api.study_running": "study_run StudyRun",
    "api.study_showing": "study_list study_show StoredRuns StudyRows",
    "api.study_comparing": "study_compare StudyComparison",
    "api.solving": "solve Solution",
    "api.optimizing": "optimize Optimum",
    "api.upkeep": "db_check db_backup StoreCheck Backup",
}

if TYPE_CHECKING:
    from weaklink.api.analysis import analyze, importance
    from weaklink.api.bounding import Bounds, bounds
    from weaklink.api.comparing import Comparison, History, compare, history
    from weaklink.api.designs import (
        Commit,
        Designs,
        StoredResults,
        Tag,
        commit,
        list_designs,
        results,
        tag,
    )
    from weaklink.api.differences import Diff, diff
    from weaklink.api.explaining import Explanation, explain
    from weaklink.api.exporting import export
    from weaklink.api.finding import Matches, find
    from weaklink.api.fitting import Fit, fit
    from weaklink.api.lifetime import Curve, Lifetime, curve, life
    from weaklink.api.loading import load
    from weaklink.api.optimizing import Optimum, optimize
    from weaklink.api.repair import Availability, availability
    from weaklink.api.results import Analysis, Importance, MinimalSets
    from weaklink.api.saving import Written
    from weaklink.api.sets import cuts, paths
    from weaklink.api.solving import Solution, solve
    from weaklink.api.study_comparing import StudyComparison, study_compare
    from weaklink.api.study_running import StudyRun, study_run
    from weaklink.api.study_showing import StoredRuns, StudyRows, study_list, study_show
    from weaklink.api.upkeep import Backup, StoreCheck, db_backup, db_check
    from weaklink.api.validating import Validation, init, schema, validate
    from weaklink.model.design import Model
    from weaklink.publishing.drawing import draw
    from weaklink.publishing.plotting import plot
    from weaklink.publishing.reporting import Report, report
    from weaklink.service.serving import serve

    list = list_designs
else:

    def __getattr__(name: str) -> object:
        if name == "list":
            return _import_module("weaklink.api.designs").list_designs
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(_import_module(f"weaklink.{home}"), name)
        raise AttributeError(f"module 'weaklink' has no attribute {name!r}")

    def __dir__() -> "list[str]":
        return [*__all__, "list", "__version__"]
