"""Dataclasses for the classes that every command loads.

`dataclass` compiles up to six methods for each class, which takes about a millisecond. These
classes share theirs instead. `fields` and `replace` work on them as on any dataclass.
"""

from __future__ import annotations

from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from operator import attrgetter
from typing import Any, NoReturn, TypeVar, dataclass_transform

Class = TypeVar("Class", bound=type[Any])


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def record(cls: Class) -> Class:
    """As `dataclass(eq=False, repr=False)`."""
    own = fields(dataclass(cls, init=False, repr=False, eq=False))
    names = [one.name for one in own if one.init]
    defaults = {one.name: one.default for one in own if one.default is not MISSING}
    factories = {x.name: x.default_factory for x in own if x.default_factory is not MISSING}

    def __init__(self: object, *arguments: object, **keywords: object) -> None:
        values = vars(self)
        values.update(defaults)
        for name, factory in factories.items():
            values[name] = factory()
        values.update(zip(names, arguments, strict=False), **keywords)
        is_stray = keywords and keywords.keys() - names[len(arguments) :]
        if is_stray or len(values) < len(own) or len(arguments) > len(names):
            raise TypeError(f"{cls.__name__} takes {', '.join(names)}")

    cls.__init__ = __init__
    return cls


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen_record(cls: Class) -> Class:
    """As `dataclass(frozen=True)`."""
    own = fields(record(cls))
    compared = attrgetter(*[one.name for one in own if one.compare])

    def __eq__(self: object, other: object) -> object:
        return compared(self) == compared(other) if type(other) is type(self) else NotImplemented

    def __hash__(self: object) -> int:
        return hash(compared(self))

    def __repr__(self: object) -> str:
        shown = (f"{one.name}={getattr(self, one.name)!r}" for one in own if one.repr)
        return f"{type(self).__name__}({', '.join(shown)})"

    methods = {"__eq__": __eq__, "__hash__": __hash__, "__repr__": __repr__}
    for name, method in (methods | {"__setattr__": _refuse, "__delattr__": _refuse}).items():
        if name not in vars(cls):
            setattr(cls, name, method)
    return cls


def _refuse(_: object, name: str, value: object = None) -> NoReturn:
    raise FrozenInstanceError(f"cannot change the field {name!r}")
