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
    "Allocation",
    "Analysis",
    "Availability",
    "Backup",
    "BeforeAfter",
    "Bounds",
    "Change",
    "Commit",
    "Compared",
    "Comparison",
    "ComponentImportance",
    "ConfidenceInterval",
    "Curve",
    "Design",
    "Designs",
    "Diff",
    "Explanation",
    "Fault",
    "Fit",
    "FittedLife",
    "History",
    "Importance",
    "InputError",
    "Interval",
    "Lifetime",
    "LimitError",
    "Match",
    "Matches",
    "MeanLifeBound",
    "MeasureChange",
    "MinimalSet",
    "MinimalSets",
    "Model",
    "Optimum",
    "Outages",
    "PartialSums",
    "Period",
    "Pivot",
    "Report",
    "Revision",
    "Solution",
    "State",
    "Statistics",
    "StoreCheck",
    "StoreError",
    "StoredResult",
    "StoredResults",
    "StoredRun",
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
    "api.results": "Analysis ComponentImportance Importance MinimalSet MinimalSets",
    "api.lifetime": "life curve Lifetime Period Curve",
    "api.repair": "availability Availability Outages",
    "api.explaining": "explain Explanation Pivot State",
    "api.bounding": "bounds Bounds Interval PartialSums MeanLifeBound",
    "api.fitting": "fit Fit FittedLife ConfidenceInterval",
    "api.designs": "commit tag results Commit Design Designs Tag StoredResult StoredResults",
    "api.comparing": "history compare History Revision Comparison Compared",
    "api.differences": "diff Diff Change BeforeAfter",
    "api.finding": "find Matches Match",
    "api.exporting": "export",
    "api.saving": "Written",
    "service.serving": "serve",
    "publishing.drawing": "draw",
    "publishing.plotting": "plot",
    "publishing.reporting": "report Report",
    "api.validating": "validate init schema Validation Fault",
    "api.study_running": "study_run StudyRun Statistics",
    "api.study_showing": "study_list study_show StoredRun StoredRuns StudyRows",
    "api.study_comparing": "study_compare StudyComparison MeasureChange",
    "api.solving": "solve Solution",
    "api.optimizing": "optimize Optimum Allocation",
    "api.upkeep": "db_check db_backup StoreCheck Backup",
}

if TYPE_CHECKING:
    from weaklink.api.analysis import analyze, importance
    from weaklink.api.bounding import Bounds, Interval, MeanLifeBound, PartialSums, bounds
    from weaklink.api.comparing import Compared, Comparison, History, Revision, compare, history
    from weaklink.api.designs import (
        Commit,
        Design,
        Designs,
        StoredResult,
        StoredResults,
        Tag,
        commit,
        list_designs,
        results,
        tag,
    )
    from weaklink.api.differences import BeforeAfter, Change, Diff, diff
    from weaklink.api.explaining import Explanation, Pivot, State, explain
    from weaklink.api.exporting import export
    from weaklink.api.finding import Match, Matches, find
    from weaklink.api.fitting import ConfidenceInterval, Fit, FittedLife, fit
    from weaklink.api.lifetime import Curve, Lifetime, Period, curve, life
    from weaklink.api.loading import load
    from weaklink.api.optimizing import Allocation, Optimum, optimize
    from weaklink.api.repair import Availability, Outages, availability
    from weaklink.api.results import (
        Analysis,
        ComponentImportance,
        Importance,
        MinimalSet,
        MinimalSets,
    )
    from weaklink.api.saving import Written
    from weaklink.api.sets import cuts, paths
    from weaklink.api.solving import Solution, solve
    from weaklink.api.study_comparing import MeasureChange, StudyComparison, study_compare
    from weaklink.api.study_running import Statistics, StudyRun, study_run
    from weaklink.api.study_showing import StoredRun, StoredRuns, StudyRows, study_list, study_show
    from weaklink.api.upkeep import Backup, StoreCheck, db_backup, db_check
    from weaklink.api.validating import Fault, Validation, init, schema, validate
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
