"""Takes in the subsystems and the library that a draft names, and moves them to other revisions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from pathlib import Path

from weaklink.api.subsystems.checks import agree_on_unit, check_names, check_shared, subsystem_use
from weaklink.api.subsystems.sources import MAX_DEPTH, Sources, at, check_limit, size_of
from weaklink.engine.network_gates import TOO_LARGE_FOR_GATES, network_as_gates
from weaklink.errors import InputError, WeaklinkError
from weaklink.model.build import build
from weaklink.model.conversion import settle_time_unit
from weaklink.model.copies import without_copies
from weaklink.model.design import Gate, Model, Network, Structure, Use
from weaklink.model.digest import flat_digest, model_digest
from weaklink.model.draft import Draft
from weaklink.model.graph import describe_cycle
from weaklink.model.network import check_network
from weaklink.model.overrides import apply_overrides
from weaklink.model.shapes import pruned
from weaklink.model.subsystems.flattening import Flattener, copy_names, within
from weaklink.model.subsystems.library import (
    LIBRARY,
    Library,
    change_library,
    check_parts,
    parts_of,
    served_by,
)
from weaklink.model.subsystems.local_edits import LocalEdits, mark_own_values, outer_uses

_PIN = ("content_hash", "follows")
_NO_NUMBERS = ("there is no probability yet", "read as a parts-count")


class Assembler:
    """For one operation, however many models it works on."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self._open: list[str] = []  # the models that are being put together
        self._files: dict[str, Model] = {}
        self._models: dict[str, Model] = {}  # of the files that uses name, by the name as written
        self._libraries: dict[tuple[str, str, str], Library] = {}

    def take_in(self, draft: Draft, folder: Path | None) -> None:
        """Fill the components in from the draft's library, and replace those that have a design."""
        given = {name: fields for name, fields in draft.components.items() if "design" in fields}
        if not (given or draft.library):
            return
        draft.faults.raise_any(draft.warnings)
        self.sources.check_size(draft, folder)
        draft.components |= {name: {} for name in given}
        settle_time_unit(draft)
        found = {}
        for name, fields in given.items():
            with at(draft.place(("component", name)), f"the subsystem {name!r}"):
                use = subsystem_use(draft, name, fields)
                found[name] = self._found(draft, use, fields["design"], folder)
                check_names(draft, name)
        if draft.library:
            with at(draft.place(("library",)), "the library"):
                use = draft.uses.get(LIBRARY) or Use({"kind": "library"})
                use, model = self._found(draft, use, draft.library, folder)
                self._change_library(draft, LIBRARY, use, model)
                draft.library = ""
        if found:
            self._insert(draft, found)
        filled, faults = snapshot(draft), draft.faults.messages
        for name, fields in given.items():
            values = {x[4:]: text for x, text in fields.items() if x.startswith("set.")}
            known, place = len(faults), f"{draft.place(('component', name))}: set "
            apply_overrides(draft, {f"{name}.{key}": text for key, text in values.items()})
            faults[known:] = [x.replace(f"{draft.source}: --set ", place) for x in faults[known:]]
        self.follow_parts(draft, filled, is_new=False)

    def _found(
        self, draft: Draft, use: Use, reference: str, folder: Path | None
    ) -> tuple[Use, Model]:
        if (key := self.sources.file(reference, folder)) is None:
            use = self.sources.pin(use, reference)
            model = self.sources.pinned(use)
            self._warn_if_outdated(draft, use, model)
        else:
            fields = {x: y for x, y in use.fields.items() if x not in _PIN}
            model = self._file(key)
            use = Use(fields | {"file": reference, "content_hash": model_digest(model)})
            self._models[reference] = model
            draft.warnings += [x for x in model.warnings if not any(y in x for y in _NO_NUMBERS)]
        agree_on_unit(draft, model)
        return use, model

    def _warn_if_outdated(self, draft: Draft, use: Use, model: Model) -> None:
        with suppress(WeaklinkError):
            if model.uses and self.sources.follows_a_branch(use):
                newer = self._with_pins(use, {}, follow=True)
                if newer is not model and flat_digest(newer) != flat_digest(model):
                    cause = f"{use.label} is taken as it is, though what it uses has changed since"
                    draft.warn((), f"{cause}. `weaklink update {use.design}` brings it up to date.")

    def _file(self, key: str) -> Model:
        if key not in self._files:
            draft = self.sources.drafts[key]
            with self._inside(draft.source):
                self.take_in(draft, Path(draft.source).parent)
            self.mark_own_values(draft)
            self._files[key] = build(draft)
        return self._files[key]

    def _insert(self, draft: Draft, found: Mapping[str, tuple[Use, Model]]) -> None:
        if draft.graph is not None:
            network = check_network(draft, draft.graph)
            draft.faults.raise_any(draft.warnings)
            assert network is not None
            with at(draft.source, "a network with a subsystem is solved as a fault tree"):
                draft.take_structure(_as_gates(network))
        flattener = Flattener(draft)
        for name, (use, model) in found.items():
            del draft.components[name]
            known = len(draft.components)
            with at(place := draft.place(("component", name)), f"the subsystem {name!r}"):
                flattener.insert(name, use, model, _as_gates(model.structure))
            for inner in list(draft.components)[known:]:
                draft.places["component", inner] = place
        flattener.finish()
        check_shared(draft, found)

    def library(self, draft: Draft, name: str, use: Use, model: Model | None = None) -> Library:
        if model is None and not use.design and use.label not in self._models:
            raise InputError(
                f"it was the file {use.label!r}, which is not kept. Edit the model's file, or "
                "commit the library and name that."
            )
        model = model or (self.sources.pinned(use) if use.design else self._models[use.label])
        scope = name.removesuffix(LIBRARY)
        key = (model.source, scope, draft.time_unit)
        if key not in self._libraries:
            self._libraries[key] = Library(model, use, scope, draft.time_unit)
        found = copy(self._libraries[key])  # which shares the rows that have been looked up
        found.use = use
        return found

    def _change_library(self, draft: Draft, name: str, use: Use, model: Model) -> None:
        old = self.library(draft, name, draft.uses[name]) if name in draft.uses else None
        new = self.library(draft, name, use, model)
        change_library(draft, old, new, served_by(draft, new.scope))

    def follow_parts(
        self, draft: Draft, filled: Mapping[str, Mapping[str, str]], *, is_new: bool
    ) -> None:
        """Look up each component that has another part than when it had the fields `filled`.

        The library must have those parts; and if it `is_new` to the draft, all the others too.
        """
        for name, use in list(draft.uses.items()):
            names = served_by(draft, name.removesuffix(LIBRARY)) if use.is_library else []
            moved = [
                x for x in names if parts_of(draft.components[x]) != parts_of(filled.get(x, {}))
            ]
            if moved or (is_new and name == LIBRARY):
                with at(draft.place(("library",)), "the library"):
                    library = self.library(draft, name, use)
                    change_library(draft, library, library, moved, filled)
                    check_parts(draft, library, names if is_new else moved)

    def mark_own_values(self, draft: Draft) -> None:
        uses = outer_uses(draft.uses).items()
        stored = {
            x: self.library(draft, x, use) for x, use in uses if use.is_library and use.design
        }
        mark_own_values(draft, stored)

    def repin(self, draft: Draft, wanted: Mapping[str, Use], *, follow: bool = False) -> None:
        """Replace the uses that `wanted` has, and with `follow` move each to what it follows."""
        before = dict(draft.uses)
        for name, old in outer_uses(before).items():
            with at(draft.source, "the library" if old.is_library else f"the subsystem {name!r}"):
                new = wanted.get(name, old).marked(old.marks)
                new = self.sources.latest(new) if follow else new
                if not old.is_library and (old.design or new != old):
                    nested = [_nested(name, old, uses) for uses in (before, {**before, **wanted})]
                    self._reseat(
                        draft, name, new, nested, follow and self.sources.follows_a_branch(new)
                    )
                elif old.is_library and _pin_of(new) != _pin_of(old) and new.design:
                    agree_on_unit(draft, model := self.sources.pinned(new))
                    self._change_library(draft, name, _with_pin(old, new), model)
                    library = self.library(draft, name, draft.uses[name])
                    check_parts(draft, library, served_by(draft, library.scope))

    def _reseat(
        self, draft: Draft, name: str, new: Use, nested: list[dict[str, Use]], follow: bool
    ) -> None:
        """Take a subsystem out, and put it in anew. `nested` has its own uses, before and after."""
        old = draft.uses[name]
        if not (old.design and new.design):
            raise InputError(
                f"it was the file {(new if old.design else old).label!r}, which is not kept. Edit "
                "the model's file, or commit the subsystem and name that."
            )
        moves = follow and any(self.sources.latest(use) != use for use in nested[1].values())
        pins = [{inner: _pin_of(use) for inner, use in own.items()} for own in nested]
        if new == old and pins[0] == pins[1] and not moves:
            return
        was = self._with_pins(old, nested[0], follow=False)
        is_kept = _pin_of(new) == _pin_of(old) or pins[0] != pins[1]
        now = self._with_pins(new, nested[1] if is_kept else {}, follow=follow)
        check_limit(len(draft.components) + len(copy_names(name, new)) * size_of(now))
        plain = Draft(
            draft.source, "", time_unit=draft.time_unit, gates=[Gate("or", (name,))], top=0
        )
        (flattener := Flattener(plain)).insert(name, old, was, _as_gates(was.structure))
        flattener.finish()
        # Another part brings its own row of the library, which is no edit.
        parts = LocalEdits(draft, plain, name, only_parts=True)
        self._give_parts(plain, parts)
        edits = LocalEdits(draft, plain, name)
        agree_on_unit(draft, now)
        (flattener := Flattener(draft)).remove(name)
        flattener.insert(name, new, now, _as_gates(now.structure))
        flattener.finish()
        self._give_parts(draft, parts)
        for note in edits.apply(draft):
            draft.warn((), note)
        first = f"{name}#1."
        for cause, fields in (
            draft.common_causes.items()
            if copy_names(name, new)[len(copy_names(name, old)) :]
            else ()
        ):
            if not within(name).match(cause) and (
                member := next((x for x in fields.values() if x.startswith(first)), "")
            ):
                advice = f"As a member, {without_copies(member)!r} means every copy."
                draft.warn(
                    (), f"the common cause {cause!r} lacks the new copies of {name!r}. {advice}"
                )

    def _give_parts(self, draft: Draft, parts: LocalEdits) -> None:
        filled = snapshot(draft)
        parts.apply(draft)
        self.follow_parts(draft, filled, is_new=False)

    def _with_pins(self, use: Use, pins: Mapping[str, Use], *, follow: bool) -> Model:
        """A stored subsystem, with what it uses itself at these revisions."""
        model = self.sources.pinned(use)
        wanted = {
            name: _with_pin(own, pins[name])
            for name, own in model.uses.items()
            if own.design and name in pins and pins[name].design == own.design
        }
        moves = follow and any(self.sources.latest(own) != own for own in model.uses.values())
        if wanted.items() <= model.uses.items() and not moves:
            return model
        with self._inside(model.source):
            self.repin(draft := Draft.of(model), wanted, follow=follow)
        return build(draft)

    @contextmanager
    def _inside(self, source: str) -> Iterator[None]:
        """Refuse a cycle through libraries, or through the revisions that designs follow."""
        if source in self._open or len(self._open) > MAX_DEPTH:
            raise InputError(f"{source} would hold itself: {describe_cycle(self._open)}.")
        self._open.append(source)
        try:
            yield
        finally:
            self._open.pop()


def snapshot(draft: Draft) -> dict[str, dict[str, str]]:
    return {name: dict(fields) for name, fields in draft.components.items()}


def _as_gates(structure: Structure | Network) -> Structure:
    if isinstance(structure, Structure):
        return structure
    if (tree := network_as_gates(structure)) is None:
        raise InputError(f"{TOO_LARGE_FOR_GATES}.")
    return replace(tree, gates=tuple(pruned(tree.gates, [tree.top])), top=0)


def _nested(name: str, use: Use, uses: Mapping[str, Use]) -> dict[str, Use]:
    """The uses within a subsystem's first copy, by the names that they have there."""
    prefix = f"{copy_names(name, use)[0]}."
    return {x.removeprefix(prefix): own for x, own in uses.items() if x.startswith(prefix)}


def _pin_of(use: Use) -> tuple[object, ...]:
    return use.design, use.number, use.fields.get("follows")


def _with_pin(use: Use, pinned: Use) -> Use:
    fields = {x: y for x, y in use.fields.items() if x not in _PIN}
    return pinned._replace(fields=fields | {x: y for x, y in pinned.fields.items() if x in _PIN})
