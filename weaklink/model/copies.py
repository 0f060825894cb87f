"""The copies of all components together: how many there are, and their names."""

from __future__ import annotations

import re
from collections.abc import Mapping

from weaklink.model.design import Component
from weaklink.model.draft import Draft
from weaklink.model.fields import MAX_COPIES


def is_copy(name: str, component: Component) -> bool:
    """Does the name end in the number of one of its copies?"""
    number = re.search(r"#([1-9][0-9]{0,8})\Z", name)
    return number is not None and int(number[1]) <= (component.copies or 0)


def check_copies(
    draft: Draft, components: Mapping[str, Component], owners: Mapping[str, str]
) -> bool:
    """Are they few enough to list? A member's copies count again for each copy of its group."""
    counts = {}
    for name, component in components.items():
        if component.copies:
            counts[name], group = component.copies, name
            while owners.get(group) in components:  # a group in a cycle is never among them
                group = owners[group]
                counts[name] *= components[group].units
        elif "#" in name:
            whole = name.rpartition("#")[0]
            if whole in components and is_copy(name, components[whole]):
                cause = f"{name!r} is both a component and a copy of {whole!r}. Rename one."
                draft.fault(("component", name), cause)
    if (total := sum(counts.values())) > MAX_COPIES:
        draft.fault(
            ("component", max(counts, key=counts.__getitem__), "copies"),
            f"the components have {total:,} copies in all; the most is {MAX_COPIES:,}.",
        )
    return total <= MAX_COPIES


def without_copies(name: str) -> str:
    """`left.pump` for `left#2.pump`, which is in one copy of a subsystem."""
    return re.sub(r"#[0-9]+(?=\.)", "", name)
