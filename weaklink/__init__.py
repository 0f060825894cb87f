"""Version control and exact analysis for reliability designs.

The public names are the errors, and the functions and results in the table of operations.
docs/python.md describes them. Submodules are private. Each name is imported on first use, so that
a command loads only what it needs.
"""

from weaklink._version import VERSION as _VERSION
from weaklink.api.operations import OPERATIONS as _OPERATIONS
from weaklink.errors import InputError, LimitError, StoreError, WeaklinkError, WeaklinkWarning

__version__ = _VERSION
_RETURNED_BY = {one.result: one for one in reversed(_OPERATIONS.values()) if one.result}

__all__ = ["InputError", "LimitError", "StoreError", "WeaklinkError", "WeaklinkWarning"]
# `list` is public too, but `from weaklink import *` must not hide the built-in.
__all__ += sorted({*_OPERATIONS, *_RETURNED_BY} - {"list"})


def __getattr__(name: str) -> object:
    if name in _OPERATIONS:
        return _OPERATIONS[name].load()
    if name in _RETURNED_BY:
        return _RETURNED_BY[name].load(name)
    raise AttributeError(f"module 'weaklink' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "list", "__version__"]
