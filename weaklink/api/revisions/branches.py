"""`branches` and `merge`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Literal

from weaklink.api.options import FilePath, check_reference
from weaklink.api.references import split_reference
from weaklink.api.revisions.designs import Commit, commit_result, default_author, stamp
from weaklink.api.subsystems.assembly import Assembler
from weaklink.api.subsystems.sources import Sources
from weaklink.errors import ConflictError, InputError, MissingError, some, warn
from weaklink.model.build import build
from weaklink.model.changes import edits
from weaklink.model.design import Model
from weaklink.model.digest import model_digest
from weaklink.model.draft import Draft
from weaklink.model.merging import Merger
from weaklink.model.subsystems.local_edits import DROPPED, outer_uses
from weaklink.result import Result
from weaklink.storage import names
from weaklink.storage.committing import Added, add_revision
from weaklink.storage.location import locate
from weaklink.storage.revisions import MAIN, ancestry

_MAX_CONFLICTS, _MAX_CROSSINGS = 30, 50


@dataclass(frozen=True, kw_only=True)
class Branch:
    """`ahead` counts its revisions that main lacks, and `behind` those of main that it lacks."""

    name: str
    revision: int
    ahead: int
    behind: int
    author: str
    updated_at: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Branches(Result):
    design: str
    branches: Sequence[Branch]


def branches(design: str, *, delete: str | None = None, db: FilePath | None = None) -> Branches:
    """A design's branches, main first. `delete` removes one's name; its revisions stay."""
    check_reference(design, "design", "cooling")
    store, design = locate(db), design.partition("@")[0]
    if delete is not None:
        names.remove_name(store, design, delete, is_branch=True)
    heads, parents = names.branch_heads(store, design)
    reached = {name: ancestry(parents, head.number) for name, head in heads.items()}
    return Branches(
        design=design,
        branches=[
            Branch(
                name=name,
                revision=head.number,
                ahead=len(reached[name] - reached[MAIN]),
                behind=len(reached[MAIN] - reached[name]),
                author=head.author,
                updated_at=stamp(head.created_at),
                message=head.message,
            )
            for name, head in heads.items()
        ],
    )


def merge(
    model: str,
    *,
    into: str = MAIN,
    message: str | None = None,
    author: str | None = None,
    prefer: Literal["ours", "theirs"] | None = None,
    db: FilePath | None = None,
) -> Commit:
    """Commit on the branch `into` all that a revision such as "cooling@trial" has changed.

    Changes are merged by field, gate and link. A conflict is an error, and nothing is stored,
    unless `prefer` says whose change stands: "ours" is that of `into`.
    """
    if prefer not in (None, "ours", "theirs"):
        raise InputError(f"prefer is {prefer!r}; it must be ours or theirs.")
    store, (design, revision) = locate(db), split_reference(model)
    sources = Sources(store)
    theirs = sources.revision(design, revision)
    heads, parents = names.branch_heads(store, design)
    if into not in heads:
        raise MissingError(f"{store}: {design!r} has no branch {into!r}. It has {some(heads)}.")
    if revision is None and into == MAIN:
        raise InputError(f"{model}: name the branch to merge, as in {design}@trial.")
    assert theirs.origin is not None
    head, number = heads[into], theirs.origin.number
    if number in ancestry(parents, head.number):
        return commit_result(Added(head, False), theirs, into)
    if not (bases := _bases(design, parents, head.number, number, sources)):
        raise ConflictError(
            f"{store}: {model} and {into} have no revision in common, so they cannot be merged. "
            f"`weaklink commit {model} --branch {into}` takes it whole."
        )
    ours, labels = sources.revision(design, head.number), (into, model.partition("@")[2] or MAIN)
    found = [_merged([base, ours, theirs], labels, prefer, sources) for base in bases]
    if len(set(map(model_digest, found))) > 1 and not prefer:
        raise ConflictError(
            f"{store}: nothing was merged. The branches were merged into each other before, and "
            "settled a conflict in different ways. `weaklink diff` shows how they differ; commit "
            "the same on both, or give --prefer."
        )
    if len(set(map(model_digest, found))) > 1:  # the nearer to the preferred side
        side = ours if prefer == "ours" else theirs
        found.sort(key=lambda merged: -len(list(edits(side, merged))))
    for warning in dict.fromkeys(found[-1].warnings):
        warn(warning)
    text, who = message or f"Merge {labels[1]} into {into}", author or default_author()
    added = add_revision(
        store, design, found[-1], text, who, branch=into, parent=head.number, merged=number
    )
    return commit_result(added, found[-1], into)


def _bases(
    design: str,
    parents: dict[int, list[int]],
    ours: int,
    theirs: int,
    sources: Sources,
    depth: int = 0,
) -> list[Model]:
    """What both sides started from. Branches that were merged into each other start from the merge
    of several revisions, and if those conflict, from either way of settling that.
    """
    common = ancestry(parents, ours) & ancestry(parents, theirs)
    numbers = sorted(common - {parent for one in common for parent in parents[one]})
    models = [sources.revision(design, number) for number in numbers]
    if len(numbers) != 2 or depth > _MAX_CROSSINGS:
        return models
    earlier, found = _bases(design, parents, numbers[0], numbers[1], sources, depth + 1), {}
    for base, prefer in product(earlier[:2], ("ours", "theirs")):
        with suppress(ConflictError):
            one = _merged([base, *models], ("", ""), prefer, sources)
            found[model_digest(one)] = one
    return list(found.values()) or models


def _merged(
    models: list[Model], labels: tuple[str, str], prefer: str | None, sources: Sources
) -> Model:
    """All three first take the merged revisions of what they use, so that those agree."""
    merger, design = Merger(labels, 2 if prefer == "theirs" else 1), models[0].name
    assembler, notes = Assembler(sources), list[str]()
    try:
        # First the outer uses, since their copies give the inner ones their names.
        for is_inner in (False, True):
            uses = merger.uses([m.uses if is_inner else outer_uses(m.uses) for m in models])
            for side, model in enumerate(models if prefer or not merger.conflicts else ()):
                pairs = ((name, own, uses.get(name, own)) for name, own in model.uses.items())
                if wanted := {
                    x: new for x, old, new in pairs if old.design and new.design and new != old
                }:
                    assembler.repin(draft := Draft.of(model), wanted)
                    notes += draft.warnings
                    models[side] = build(draft)
        draft = merger.draft(models)
        lost = [f"conflict in a subsystem: {x[x.index(DROPPED) :]}" for x in notes if DROPPED in x]
        conflicts = list(dict.fromkeys(merger.conflicts + lost))
        if conflicts and not prefer:
            raise ConflictError(
                "\n".join(f"{design}: {conflict}" for conflict in conflicts[:_MAX_CONFLICTS])
                + f"\n{design}: nothing was merged, for {len(conflicts):,} "
                f"conflict{'s' if conflicts[1:] else ''}. Commit the same on both branches, or "
                "give "
                "--prefer ours or --prefer theirs."
            )
        draft.source = f"{design}, merged"
        draft.warnings += [
            *notes,
            *(f"{design}: --prefer {prefer} settled a {x}" for x in conflicts),
        ]
        return build(draft)
    except InputError as error:
        raise ConflictError(
            f"{error}\n{design}: nothing was merged, because the changes conflict: together they "
            "make no valid model."
        ) from None
