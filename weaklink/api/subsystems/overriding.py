"""The `--set`s that change what a model uses, which come before all the others."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from weaklink.api.subsystems.assembly import Assembler, snapshot
from weaklink.api.subsystems.checks import subsystem_use
from weaklink.api.subsystems.sources import Sources, at
from weaklink.errors import InputError
from weaklink.model.design import Use
from weaklink.model.draft import Draft
from weaklink.model.overrides import apply_overrides
from weaklink.model.subsystems.flattening import within
from weaklink.storage.location import Store

_OF_A_USE = re.compile(r"(.+?)\.(design|copies|need|description|(?:shared|set)\..+)")


class Assembly:
    """One load of a model. `overrides` are those that are left for the flat draft."""

    def __init__(
        self, draft: Draft, overrides: Mapping[str, object], store: Store, folder: Path | None
    ) -> None:
        self._assembler, self._folder = Assembler(Sources(store)), folder
        self.overrides = {name: str(value) for name, value in overrides.items()}
        if "library" in self.overrides and "library" not in draft.parameters:
            draft.library = self.overrides.pop("library")
        self._is_new = bool(draft.library)
        matches = filter(None, map(_OF_A_USE.fullmatch, list(self.overrides)))
        changed: dict[str, dict[str, str]] = {}
        for match in sorted(matches, key=lambda match: match[2] != "design"):
            given, (name, path) = match[0], match.groups()
            if name in draft.components and "design" in (path, *draft.components[name]):
                apply_overrides(draft, {given: self.overrides.pop(given)})
                draft.overridden.clear()  # it will be no component
            elif name in draft.uses and path.startswith("set."):
                self.overrides[f"{name}.{path[4:]}"] = self.overrides.pop(given)
            elif name in draft.uses:
                changed.setdefault(name, {})[path] = self.overrides.pop(given)
        wanted = {name: self._changed(draft, name, own) for name, own in changed.items()}
        self._assembler.repin(draft, wanted)
        self._assembler.take_in(draft, folder)
        self._filled = snapshot(draft)

    def _changed(self, draft: Draft, name: str, changes: Mapping[str, str]) -> Use:
        old, stored = draft.uses[name], (x for x, use in draft.uses.items() if use.design)
        with at(draft.source, f"the subsystem {name!r}"):
            if holder := next((x for x in stored if x != name and within(x).match(name)), None):
                raise InputError(f"it is within {draft.uses[holder].label}. Change that design.")
            pin = {x: old.fields[x] for x in ("file", "content_hash", "follows") if x in old.fields}
            given = {
                x: text for x, text in old.marked(()).fields.items() if x not in (*pin, "kind")
            }
            new = old._replace(
                fields={**subsystem_use(draft, name, given | dict(changes)).fields, **pin}
            )
            if reference := changes.get("design"):
                self._assembler.sources.file(reference, None)
                return self._assembler.sources.pin(new, reference)
            return new

    def finish(self, draft: Draft) -> None:
        """Once the parts lists and the overrides are applied, which may name designs and parts."""
        self._assembler.follow_parts(draft, self._filled, is_new=self._is_new)
        self._assembler.take_in(draft, self._folder)
        self._assembler.mark_own_values(draft)
