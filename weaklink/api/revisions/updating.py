"""`outdated` and `update`: designs whose subsystems or library have moved on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Unpack

from weaklink.api.options import EngineOptions, FilePath, Time, mission_time, refuse_other_keywords
from weaklink.api.references import split_reference
from weaklink.api.requirements import Requirement, parse_requirements
from weaklink.api.revisions.designs import Commit, commit_result, default_author
from weaklink.api.revisions.diff_result import BeforeAfter
from weaklink.api.revisions.summaries import Summariser, Summary, verdict
from weaklink.api.subsystems.assembly import Assembler
from weaklink.api.subsystems.sources import Sources
from weaklink.engine.limits import report_progress
from weaklink.errors import InputError, MissingError, some, warn
from weaklink.model.build import build
from weaklink.model.design import Model
from weaklink.model.digest import flat_digest
from weaklink.model.draft import Draft
from weaklink.model.subsystems.library import changed_parts
from weaklink.result import Result
from weaklink.storage import names, queries
from weaklink.storage.committing import add_revision
from weaklink.storage.location import locate
from weaklink.storage.revisions import MAIN, latest_entries, load_revision


@dataclass(frozen=True, kw_only=True)
class MovedUse:
    """A subsystem by its name, or a library, with the revisions that it is at and would be at."""

    name: str
    design: str
    before: int
    after: int


@dataclass(frozen=True, kw_only=True)
class OutdatedDesign:
    """`error` says why there is no value after, as when the design could not be updated."""

    design: str
    revision: int
    uses: Sequence[MovedUse]
    time: float | None
    time_unit: str | None
    reliability: BeforeAfter
    failure_probability: BeforeAfter
    requirements_lost: Sequence[str]  # that it meets now, and would not
    error: str | None


@dataclass(frozen=True, kw_only=True)
class Outdated(Result):
    designs: Sequence[OutdatedDesign]


def outdated(
    design: str | None = None,
    time: Time | None = None,
    *,
    db: FilePath | None = None,
    **options: Unpack[EngineOptions],
) -> Outdated:
    """Each design that `update` would change, or just this one, before and after.

    Each is taken at `time`, or else at its own mission time.
    """
    refuse_other_keywords("outdated", options)
    assembler = Assembler(sources := Sources(locate(db)))
    summariser, found = Summariser(options, with_life=False), []
    for reference in [design] if design is not None else _candidates(assembler):
        report_progress(reference)
        before = load_revision(sources.store, *split_reference(reference))
        try:
            after, error = _updated(assembler, before), None
        except InputError as fault:
            after, error = None, str(fault)
        if after is None or flat_digest(after) != flat_digest(before):
            found.append(_compared(before, after, error, time, summariser, options, sources))
    return Outdated(designs=found)


def _candidates(assembler: Assembler) -> list[str]:
    """The designs that a change may reach, found from the rows with no design rebuilt."""
    sources, users = assembler.sources, defaultdict(set)
    if not latest_entries(sources.store):
        return []
    for row in queries.followed(sources.store):
        users[row.kind, row.used_design, row.used_revision, row.follows].add(row.design)
    found: set[str] = set()
    for (kind, design, number, follows), own in users.items():
        try:
            new = sources.revision(*split_reference(f"{design}@{follows}"))
        except MissingError:  # which each design then reports
            found |= own
            continue
        if (old := sources.revision(design, number)).origin == new.origin:
            continue
        parts = changed_parts(old, new) if kind == "library" else None
        found |= own if parts is None else own & queries.designs_with_parts(sources.store, parts)
    return sorted(found)


def _updated(assembler: Assembler, model: Model) -> Model:
    assembler.repin(draft := Draft.of(model), {}, follow=True)
    draft.origin, notes = None, len(draft.warnings)
    if draft.uses == model.uses:
        return model
    try:
        updated = build(draft)
    except InputError as error:
        raise InputError(
            f"{error}\n{model.source}: it cannot be updated. If a value that it has set no longer "
            "suits the subsystem or the part, commit its model file again without that."
        ) from None
    for message in (x for n, x in enumerate(updated.warnings) if n < notes or "no effect" in x):
        warn(message)
    return updated


def _compared(
    before: Model,
    after: Model | None,
    error: str | None,
    time: Time | None,
    summariser: Summariser,
    engine: EngineOptions,
    sources: Sources,
) -> OutdatedDesign:
    when = mission_time(time, before)
    old, new = (summariser.of(model, when) if model else Summary() for model in (before, after))

    def meets(requirement: Requirement, summary: Summary, model: Model) -> bool | None:
        return verdict(requirement, summary, lambda: model, when, model.time_unit, engine)

    required = parse_requirements(before.requirements)
    lost = [
        x.text for x in required if after and not meets(x, new, after) and meets(x, old, before)
    ]
    assert before.origin is not None
    return OutdatedDesign(
        design=before.name,
        revision=before.origin.number,
        uses=_moved(before, after, sources),
        time=when,
        time_unit=before.time_unit or None,
        reliability=BeforeAfter(before=old.reliability, after=new.reliability),
        failure_probability=BeforeAfter(
            before=old.failure_probability, after=new.failure_probability
        ),
        requirements_lost=lost,
        error=error or new.error,
    )


def _moved(before: Model, after: Model | None, sources: Sources) -> list[MovedUse]:
    found = []
    for name, old in before.uses.items():
        with suppress(MissingError):
            new = after.uses.get(name, old) if after else sources.latest(old)
            if new.design == old.design and new.number != old.number:
                found.append(
                    MovedUse(name=name, design=old.design, before=old.number, after=new.number)
                )
    return found


def update(
    design: str,
    *,
    message: str | None = None,
    author: str | None = None,
    db: FilePath | None = None,
) -> Commit:
    """Commit a design, or its branch as in "plant@trial", with all that it follows at its latest.

    A use that names a revision by its number stays there, and so do the design's own values.
    """
    store, (name, branch) = locate(db), split_reference(design)
    heads, branch = names.branch_heads(store, name)[0], MAIN if branch is None else str(branch)
    if branch not in heads:
        raise InputError(f"{design}: only a branch can be updated. {name!r} has {some(heads)}.")
    sources = Sources(store)
    before = sources.revision(name, heads[branch].number)
    after = _updated(Assembler(sources), before)
    moves = dict.fromkeys(f"{use.design}@{use.after}" for use in _moved(before, after, sources))
    text, who = message or f"Update to {', '.join(moves)}", author or default_author()
    added = add_revision(store, name, after, text, who, branch=branch, parent=heads[branch].number)
    return commit_result(added, after, branch)
