"""A component's named alternatives: where their fields are kept, and what each one amounts to.

The field `cost` of the choice `a` has the path `choices.a.cost`. The component's own fields hold
for every choice that does not replace them.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

from weaklink.model.fields import LIFE_FIELDS, NESTING
from weaklink.model.life_kinds import KIND_FIELDS, KINDS

_PREFIX = "choices."
_DORMANT = ("dormant_rate", "dormant_factor")


def choice_path(choice: str, path: str) -> str:
    return f"{_PREFIX}{choice}.{path}"


def split_choice(path: str) -> tuple[str | None, str]:
    """The choice that a path is in, if any, and the path within it.

    A name may hold dots, so it ends at the first field that nests, or else at the last dot.
    """
    if not path.startswith(_PREFIX) or path.count(".") < 2:
        return None, path
    keys = path.split(".")[1:]
    end = next((i for i, key in enumerate(keys) if i and key in NESTING), len(keys) - 1)
    return ".".join(keys[:end]), ".".join(keys[end:])


def separate(fields: Mapping[str, str]) -> tuple[dict[str, str], dict[str, dict[str, str]]]:
    """The component's own fields, and those of each choice, in the order given."""
    own: dict[str, str] = {}
    choices: dict[str, dict[str, str]] = {}
    for path, text in fields.items():
        choice, inner = split_choice(path)
        (own if choice is None else choices.setdefault(choice, {}))[inner] = text
    return own, choices


def other_ways(field: str, kind: str) -> Collection[str]:
    """The fields that have to go when this one is given, for a life of this kind."""
    if field in (*KIND_FIELDS[""], "markov"):
        return ("life", *LIFE_FIELDS)
    if field == "life" and kind in KINDS:
        return set(LIFE_FIELDS) - set(KIND_FIELDS[kind])
    if field in LIFE_FIELDS:
        ways = KINDS[kind].ways if kind in KINDS else ()
        return next((way for way in ways if field in way), KIND_FIELDS[""])
    return _DORMANT if field in _DORMANT else ()


def inherited(own: Mapping[str, str], choice: Mapping[str, str]) -> dict[str, str]:
    """Those of the component's own fields that a choice leaves in force."""
    kind = choice.get("life", own.get("life", "")).lower()
    given = {path.partition(".")[0] for path in choice}
    replaced = given.union(*(other_ways(field, kind) for field in given))
    return {path: text for path, text in own.items() if path.partition(".")[0] not in replaced}


def in_force(fields: Mapping[str, str]) -> dict[str, str]:
    """With those of the choice in use, and no other choices."""
    own, choices = separate(fields)
    chosen = choices.get(own.pop("choice", next(iter(choices), "")), {})
    return inherited(own, chosen) | chosen if chosen else own
