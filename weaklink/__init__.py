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
    "Commit",
    "ComponentImportance",
    "Design",
    "Designs",
    "History",
    "Importance",
    "InputError",
    "LimitError",
    "MinimalSet",
    "MinimalSets",
    "Model",
    "Revision",
    "StoreError",
    "WeaklinkError",
    "WeaklinkWarning",
    "analyze",
    "commit",
    "cuts",
    "history",
    "importance",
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
}

if TYPE_CHECKING:
    from weaklink.api.analysis import analyze, importance
    from weaklink.api.designs import commit, history, list_designs
    from weaklink.api.loading import load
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
