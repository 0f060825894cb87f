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
    "Bounds",
    "Commit",
    "ComponentImportance",
    "ConfidenceInterval",
    "Curve",
    "Design",
    "Designs",
    "Explanation",
    "Fit",
    "FittedLife",
    "History",
    "Importance",
    "InputError",
    "Interval",
    "Lifetime",
    "LimitError",
    "MeanLifeBound",
    "MinimalSet",
    "MinimalSets",
    "Model",
    "Outages",
    "PartialSums",
    "Period",
    "Pivot",
    "Revision",
    "State",
    "StoreError",
    "WeaklinkError",
    "WeaklinkWarning",
    "analyze",
    "availability",
    "bounds",
    "commit",
    "curve",
    "cuts",
    "explain",
    "fit",
    "history",
    "importance",
    "life",
    "load",
    "paths",
]

_HOMES = {
    "Model": "model.design",
    "load": "api.loading",
    "analyze": "api.analysis",
    "importance": "api.analysis",
    "cuts": "api.sets",
    "paths": "api.sets",
    "commit": "api.designs",
    "history": "api.designs",
    **dict.fromkeys(("life", "curve", "Lifetime", "Period", "Curve"), "api.lifetime"),
    **dict.fromkeys(("availability", "Availability", "Outages"), "api.repair"),
    **dict.fromkeys(("explain", "Explanation", "Pivot", "State"), "api.explaining"),
    **dict.fromkeys(
        ("bounds", "Bounds", "Interval", "PartialSums", "MeanLifeBound"), "api.bounding"
    ),
    **dict.fromkeys(("fit", "Fit", "FittedLife", "ConfidenceInterval"), "api.fitting"),
}

if TYPE_CHECKING:
    from weaklink.api.analysis import analyze, importance
    from weaklink.api.bounding import Bounds, Interval, MeanLifeBound, PartialSums, bounds
    from weaklink.api.designs import commit, history, list_designs
    from weaklink.api.explaining import Explanation, Pivot, State, explain
    from weaklink.api.fitting import ConfidenceInterval, Fit, FittedLife, fit
    from weaklink.api.lifetime import Curve, Lifetime, Period, curve, life
    from weaklink.api.loading import load
    from weaklink.api.repair import Availability, Outages, availability
    from weaklink.api.results import (
        Analysis,
        Commit,
        ComponentImportance,
        Design,
        Designs,
        History,
        Importance,
        MinimalSet,
        MinimalSets,
        Revision,
    )
    from weaklink.api.sets import cuts, paths
    from weaklink.model.design import Model

    list = list_designs
else:

    def __getattr__(name: str) -> object:
        if name == "list":
            return _import_module("weaklink.api.designs").list_designs
        if name not in __all__:
            raise AttributeError(f"module 'weaklink' has no attribute {name!r}")
        return getattr(_import_module(f"weaklink.{_HOMES.get(name, 'api.results')}"), name)

    def __dir__() -> "list[str]":
        return [*__all__, "list", "__version__"]
