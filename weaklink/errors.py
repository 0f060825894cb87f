"""What weaklink raises and warns of. Every message is written for the person who gave the input."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_LONGEST_WORD = 200  # that is compared with others, which takes the square of its length


class WeaklinkError(Exception):
    """Any failure that the input, the store or a limit explains."""


class InputError(WeaklinkError):
    """A model or an option is wrong. The message has a line for each fault."""


class FaultsError(InputError):
    """The faults that one check found. The message shows only the first of a great many."""

    faults: Sequence[str] = ()
    warnings: Sequence[str] = ()  # that the model would have given


class LimitError(WeaklinkError):
    """An analysis reached its memory or time limit."""


class StoreError(WeaklinkError):
    """The store cannot be used, or does not hold what was asked for."""


class MissingError(StoreError):
    """The store has no such design, revision or run."""


class ConflictError(StoreError):
    """What the store holds stands in the way, as a tag that is taken does."""


class WeaklinkWarning(UserWarning):
    """The result stands, but something in the input deserves a look."""


_heard: ContextVar[list[str] | None] = ContextVar("heard", default=None)
_is_quiet: ContextVar[bool] = ContextVar("is_quiet", default=False)


@contextmanager
def listening(*, quietly: bool = False) -> Iterator[list[str]]:
    """Gather the warnings that are given, as well as giving them or, `quietly`, instead."""
    heard: list[str] = []
    tokens = _heard.set(heard), _is_quiet.set(quietly or _is_quiet.get())
    try:
        yield heard
    finally:
        _heard.reset(tokens[0])
        _is_quiet.reset(tokens[1])


def warn(message: str) -> None:
    if (heard := _heard.get()) is not None:
        heard.append(message)
    if not _is_quiet.get():
        warnings.warn(message, WeaklinkWarning, stacklevel=3)


def cause_of(error: Exception, source: str) -> str:
    """An error's message as the reason that a part of a result about `source` is left out."""
    return str(error).removeprefix(f"{source}: ").rstrip(".")


def suggestion(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """' Did you mean ...?' for the nearest known word, or nothing."""
    from difflib import get_close_matches

    if len(word) > _LONGEST_WORD:
        return ""
    by_lower_case = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=likeness)
    return f" Did you mean {by_lower_case[near[0]]!r}?" if near else ""


def some(names: Iterable[str], most: int = 10) -> str:
    """Quoted names for a message, cut short with a count of the rest."""
    given = list(names)
    shown = ", ".join(map(repr, given[:most]))
    return shown if len(given) <= most else f"{shown} and {len(given) - most:,} more"
