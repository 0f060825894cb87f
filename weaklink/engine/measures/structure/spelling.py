"""What the texts of `explain` share: how a name is written, and how long a text may be."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from weaklink.engine.effort import LeftOut
from weaklink.model.formula import MAX_LENGTH, spell_name


def check_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise LeftOut(f"the text is longer than {MAX_LENGTH:,} characters")


def spelt_names(names: Sequence[str], units: Iterable[int]) -> dict[int, str]:
    """The names of the units that a text must hold."""
    spelt = {unit: spell_name(names[unit]) for unit in units}
    check_length(sum(map(len, spelt.values())))
    for unit in spelt:
        if "`" in names[unit]:
            raise LeftOut(f"the name {names[unit]!r} has a backquote, so it cannot be quoted")
    return spelt
