"""`pull`."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from weaklink.api.options import FilePath, check_reference
from weaklink.errors import InputError
from weaklink.result import Result
from weaklink.storage.location import locate
from weaklink.storage.pulling import pull_into


@dataclass(frozen=True, kw_only=True)
class PulledDesign:
    """`parted` has our name for each of their branches that has parted from ours.

    `renumbered` has our number for each revision that was added under another than theirs.
    """

    design: str
    added: int
    parted: Mapping[str, str]
    renumbered: Mapping[int, int]


@dataclass(frozen=True, kw_only=True)
class Pulled(Result):
    """How many revisions and study runs are new."""

    added: int
    runs: int
    designs: Sequence[PulledDesign]


def pull(store: FilePath, design: str | None = None, *, db: FilePath | None = None) -> Pulled:
    """Copy from another store what this one lacks: of one design and those it uses, or of all.

    It is one transaction, and the other store is not changed. Where both have added to a branch,
    theirs becomes a new branch, which `merge` can bring in.
    """
    if not os.fspath(store):
        raise InputError("name the store to pull from.")
    if design is not None:
        check_reference(design, "design", "cooling")
    other = locate(store)
    name = other.file.stem if other.file else other.url.partition("?")[0].rpartition("/")[2]
    if other.file and name == "weaklink":  # as every store is called by default
        name = other.file.resolve().parent.name
    label = re.sub(r"[^\w-]+", "-", name if "@" not in name else "").strip("-") or "theirs"
    copied, runs = pull_into(locate(db), other, design, label)
    return Pulled(
        added=sum(one.added for one in copied),
        runs=runs,
        designs=[PulledDesign(**one._asdict()) for one in copied],
    )
