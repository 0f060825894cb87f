"""Takes in the subsystems and the library that a draft names, and moves them to other revisions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from pathlib import Path

from weaklink.api.subsystems.sources import MAX_DEPTH, Sources, at, check_limit, copies_of, size_of
from weaklink.engine.network_gates import TOO_LARGE_FOR_GATES, network_as_gates
from weaklink.errors import InputError, some
from weaklink.model.build import build
from weaklink.model.conversion import settle_time_unit
from weaklink.model.design import Gate, Model, Network, Structure, Use
from weaklink.model.draft import Draft
from weaklink.model.graph import describe_cycle
from weaklink.model.network import check_network
from weaklink.model.overrides import apply_overrides
from weaklink.model.subsystems.flattening import SHARED, Flattener, copy_names, holders, within
from weaklink.model.subsystems.library import (
    LIBRARY,
    Library,
    change_library,
    check_parts,
    parts_of,
    served_by,
)
from weaklink.model.subsystems.local_edits import LocalEdits

_OF_A_SUBSYSTEM = ("design", "shared", "set", "copies", "need", "description")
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
                _check_names(draft, name)
        if draft.library:
            with at(draft.place(("library",)), "the library"):
                use = draft.uses.get(LIBRARY) or Use({"kind": "library"})
                use, model = self._found(draft, use, draft.library, folder)
                self._change_library(draft, LIBRARY, use, model)
                draft.library = ""
        if found:
            self._insert(draft, found)
        for name, fields in given.items():
            values = {x[4:]: text for x, text in fields.items() if x.startswith("set.")}
            apply_overrides(draft, {f"{name}.{key}": text for key, text in values.items()})

    def _found(
        self, draft: Draft, use: Use, reference: str, folder: Path | None
    ) -> tuple[Use, Model]:
        if (key := self.sources.file(reference, folder)) is None:
            use = self.sources.pin(use, reference)
            model = self.sources.pinned(use)
        else:
            fields = {x: y for x, y in use.fields.items() if x not in _PIN}
            use, model = Use(fields | {"file": reference}), self._file(key)
            self._models[reference] = model
            draft.warnings += [x for x in model.warnings if not any(y in x for y in _NO_NUMBERS)]
        _agree_on_unit(draft, model)
        return use, model

    def _file(self, key: str) -> Model:
        if key not in self._files:
            draft = self.sources.drafts[key]
            with self._inside(draft.source):
                self.take_in(draft, Path(draft.source).parent)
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
        _check_shared(draft, found)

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

    def repin(self, draft: Draft, wanted: Mapping[str, Use], *, follow: bool = False) -> None:
        """Replace the uses that `wanted` has, and with `follow` move each to what it follows."""
        before = dict(draft.uses)
        for name, old in outer_uses(before).items():
            with at(draft.source, "the library" if old.is_library else f"the subsystem {name!r}"):
                new = wanted.get(name, old)
                new = self.sources.latest(new) if follow else new
                if not old.is_library and (old.design or new != old):
                    nested = [_nested(name, old, uses) for uses in (before, {**before, **wanted})]
                    self._reseat(draft, name, new, nested, follow and "follows" in new.fields)
                elif old.is_library and _pin_of(new) != _pin_of(old) and new.design:
                    _agree_on_unit(draft, model := self.sources.pinned(new))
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
        if new == old and nested[0] == nested[1] and not moves:
            return
        was = self._with_pins(old, nested[0], follow=False)
        is_kept = _pin_of(new) == _pin_of(old) or nested[0] != nested[1]
        now = self._with_pins(new, nested[1] if is_kept else {}, follow=follow)
        check_limit(len(draft.components) + len(copy_names(name, new)) * size_of(now))
        plain = Draft(
            draft.source, "", time_unit=draft.time_unit, gates=[Gate("or", (name,))], top=0
        )
        (flattener := Flattener(plain)).insert(name, old, was, _as_gates(was.structure))
        flattener.finish()
        edits = LocalEdits(draft, plain, name)
        _agree_on_unit(draft, now)
        (flattener := Flattener(draft)).remove(name)
        flattener.insert(name, new, now, _as_gates(now.structure))
        flattener.finish()
        edits.apply(draft)

    def _with_pins(self, use: Use, pins: Mapping[str, Use], *, follow: bool) -> Model:
        """A stored subsystem, with what it uses itself at these revisions."""
        model = self.sources.pinned(use)
        wanted = {
            name: _with_pin(own, pins[name])
            for name, own in model.uses.items()
            if own.design and name in pins and pins[name].design == own.design
        }
        if wanted.items() <= model.uses.items() and not (follow and model.uses):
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


def outer_uses(uses: Mapping[str, Use]) -> dict[str, Use]:
    """Those that are not within a stored subsystem, which sees to its own."""
    stored = {name for name, use in uses.items() if use.design}
    return {name: use for name, use in uses.items() if stored.isdisjoint(holders(name))}


def subsystem_use(draft: Draft, name: str, fields: Mapping[str, str]) -> Use:
    """From a subsystem's fields as a file has them. It is yet to be told what it uses."""
    if others := [path for path in fields if path.partition(".")[0] not in _OF_A_SUBSYSTEM]:
        raise InputError(
            f"it has {some(others)}, and a subsystem takes only {', '.join(_OF_A_SUBSYSTEM)}. To "
            "change a value within it, write as in set: {pump.rate: 2e-6}."
        )
    if bare := fields.keys() & {"shared", "set"}:
        raise InputError(f"its {min(bare)!r} must be a mapping, such as {{supply: bus}}.")
    if "`" in name or name[:1].isdigit():
        raise InputError(
            "its name starts those of parameters, so cannot start with a digit or have a '`'."
        )
    kept = {x: y for x, y in fields.items() if x == "description" or x.startswith(SHARED)}
    copies = copies_of(draft, fields)
    need = copies if fields.get("need") == "all" else copies_of(draft, fields, "need")
    if need > copies:
        raise InputError(f"it has 'need: {need}' but only {copies} 'copies'.")
    kept |= {"copies": str(copies)} if "copies" in fields else {}
    kept |= {"need": "all" if fields["need"] == "all" else str(need)} if "need" in fields else {}
    return Use({"kind": "design", **{x: y for x, y in kept.items() if y}})


def _check_names(draft: Draft, name: str) -> None:
    is_inner = within(name).match
    names = (*draft.components, *draft.parameters, *draft.common_causes)
    if any(gate.name == name for gate in draft.gates):
        raise InputError("a gate has the same name. Rename one.")
    if taken := [
        x for x in (*names, *(g.name or "" for g in draft.gates)) if x != name and is_inner(x)
    ]:
        raise InputError(
            f"{some(taken)} would seem to be within it. To change a value there, give the "
            "subsystem a 'set', as in set: {pump.rate: 2e-6}."
        )


def _check_shared(draft: Draft, found: Mapping[str, tuple[Use, Model]]) -> None:
    known = {*draft.components, *(gate.name or "" for gate in draft.gates)}
    for name, (use, _) in found.items():
        for path, outer in use.fields.items():
            if path.startswith(SHARED) and outer not in known:
                hint = draft.faults.suggestion(outer, known)
                cause = f"the subsystem {name!r} shares {outer!r}, which is not defined.{hint}"
                draft.fault(("component", name, path), cause)
                draft.lost.add(("component", outer))


def _agree_on_unit(draft: Draft, model: Model) -> None:
    """A draft with no unit of time takes that of what it uses."""
    if model.time_unit and not draft.time_unit:
        draft.time_unit = model.time_unit
        if draft.mission_time or any("life" in fields for fields in draft.components.values()):
            draft.warn(
                (),
                f"the model has no time_unit, so its times are taken to be in {model.time_unit!r}, "
                f"as those of {model.source} are.",
            )
    elif draft.time_unit and not model.time_unit and model.ages:
        cause = f"{model.source} has no time_unit, so its times are taken to be in"
        draft.warn((), f"{cause} {draft.time_unit!r}.")


def _as_gates(structure: Structure | Network) -> Structure:
    if (
        gates := network_as_gates(structure) if isinstance(structure, Network) else structure
    ) is None:
        raise InputError(f"{TOO_LARGE_FOR_GATES}.")
    return gates


def _nested(name: str, use: Use, uses: Mapping[str, Use]) -> dict[str, Use]:
    """The uses within a subsystem's first copy, by the names that they have there."""
    prefix = f"{copy_names(name, use)[0]}."
    return {x.removeprefix(prefix): own for x, own in uses.items() if x.startswith(prefix)}


def _pin_of(use: Use) -> tuple[object, ...]:
    return use.design, use.number, use.fields.get("follows")


def _with_pin(use: Use, pinned: Use) -> Use:
    fields = {x: y for x, y in use.fields.items() if x not in _PIN}
    return pinned._replace(fields=fields | {x: y for x, y in pinned.fields.items() if x in _PIN})
