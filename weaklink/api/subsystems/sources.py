"""Reads each subsystem and library once, and refuses a cycle or a vast model early."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from weaklink.api.references import looks_like_a_file, split_reference
from weaklink.errors import FaultsError, InputError, StoreError
from weaklink.formats import read_files
from weaklink.formats.suffixes import GRAPH_SUFFIXES
from weaklink.model.design import Model, Network, Use
from weaklink.model.draft import Draft, Faults
from weaklink.model.fields import COUNT
from weaklink.model.formula import number_in
from weaklink.model.graph import describe_cycle
from weaklink.model.parameters import Parameters
from weaklink.storage.location import Store

MAX_SIZE = 250_000  # components, gates and parameters, with every subsystem in full
MAX_DEPTH = 30
LATEST = "latest"


class Sources:
    """For one operation. A `folder` is where a model's files are; with None it may name none."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.drafts: dict[str, Draft] = {}  # by a file's real path
        self._revisions: dict[tuple[str, int | str | None], Model] = {}
        self._sizes: dict[str, int] = {}

    def revision(self, design: str, revision: int | str | None) -> Model:
        from weaklink.storage.revisions import load_revision

        if (design, revision) not in self._revisions:
            model = self._revisions[design, revision] = load_revision(self.store, design, revision)
            self._revisions[design, model.origin and model.origin.number] = model
        return self._revisions[design, revision]

    def pinned(self, use: Use) -> Model:
        model = self.revision(use.design, use.number)
        if not model.origin or model.origin.content_hash != use.fields["content_hash"]:
            raise StoreError(f"{self.store}: its {use.label} is not the one that the model uses.")
        return model

    def pin(self, use: Use, reference: str) -> Use:
        """The use, with the revision that a reference means now."""
        design, revision = split_reference(reference)
        origin = self.revision(design, revision).origin
        assert origin is not None
        fields = {x: y for x, y in use.fields.items() if x not in ("file", "follows")}
        fields |= {} if isinstance(revision, int) else {"follows": revision or LATEST}
        return Use(fields | {"content_hash": origin.content_hash}, design, origin.number)

    def latest(self, use: Use) -> Use:
        """The use, with the revision that it follows."""
        follows = use.fields.get("follows")
        return self.pin(use, f"{use.design}@{follows}") if follows else use

    def follows_a_branch(self, use: Use) -> bool:
        """If not, it is a number or a tag, and stands for that revision with all that it pins."""
        from weaklink.storage.names import tag_names

        follows = use.fields.get("follows")
        return follows == LATEST or bool(
            follows and follows not in tag_names(self.store, use.design)
        )

    def file(self, reference: str, folder: Path | None) -> str | None:
        """The real path of the file that a reference names, once it is read; None for a design."""
        if not (looks_like_a_file(reference) or reference.lower().endswith(GRAPH_SUFFIXES)):
            return None
        if folder is None:
            raise InputError(
                f"{reference!r} is a file, and only a model that is a file may use one. Commit it, "
                "and give the design's name."
            )
        path = os.path.normpath(folder / reference.replace("\\", "/"))
        if (key := os.path.realpath(path.replace("\0", ""))) not in self.drafts:
            found = read_files(path, needs_numbers=False)
            if not isinstance(found, Draft):
                from weaklink.formats.graphs.plain import draft_of

                found = draft_of(found, {}, needs_numbers=False)
            found.needs_numbers = False  # the model that uses it may give them
            self.drafts[key] = found
        return key

    def check_size(self, draft: Draft, folder: Path | None, chain: tuple[Draft, ...] = ()) -> int:
        """How large a draft is once it has taken in its subsystems."""
        size, chain = (
            len(draft.components) + len(draft.gates) + len(draft.parameters),
            (*chain, draft),
        )
        for name, fields in draft.components.items():
            if "design" not in fields:
                continue
            with at(draft.place(("component", name, "design")), f"the subsystem {name!r}"):
                size += copies_of(draft, fields) * self._size(fields["design"], folder, chain)
                check_limit(size)
        return size

    def _size(self, reference: str, folder: Path | None, chain: tuple[Draft, ...]) -> int:
        if (key := self.file(reference, folder)) is None:
            return size_of(self.revision(*split_reference(reference)))
        files = [os.path.realpath(draft.source) for draft in chain]
        if key in files:
            cycle = [draft.source for draft in chain[files.index(key) :]]
            raise InputError(f"{cycle[0]} would hold itself: {describe_cycle(cycle)}.")
        if len(chain) > MAX_DEPTH:
            raise InputError(f"subsystems nest more than {MAX_DEPTH} deep, which is the most.")
        if key not in self._sizes:
            draft = self.drafts[key]
            links = len(draft.graph.links) if draft.graph else 0
            self._sizes[key] = links + self.check_size(draft, Path(draft.source).parent, chain)
        return self._sizes[key]


def size_of(model: Model) -> int:
    own = model.structure
    joints = len(own.links) if isinstance(own, Network) else len(own.gates)
    return len(model.components) + len(model.parameters) + joints


def check_limit(size: int) -> None:
    if size > MAX_SIZE:
        raise InputError(
            f"with it the model would have at least {size:,} components, gates and parameters; the "
            f"most is {MAX_SIZE:,}."
        )


def copies_of(draft: Draft, fields: Mapping[str, str], field: str = "copies") -> int:
    """The value of a subsystem's `copies` or `need`, which may be a formula."""
    text = fields.get(field, "1")
    if (value := number_in(text)) is None:
        scratch = Draft(draft.source, "", parameters=draft.parameters)
        number = Parameters(scratch).number(text, (), "")
        value = number and number.value
    if not (value and COUNT.holds(value)):
        raise InputError(f"its {field!r} is {text!r}; it must be {COUNT.wording}.")
    return int(value)


@contextmanager
def at(place: str, subject: str) -> Iterator[None]:
    """Say where in its user a subsystem's or a library's fault is met."""
    try:
        yield
    except FaultsError:  # which has its places
        raise
    except (InputError, StoreError) as error:
        faults = Faults()
        faults.add(place, f"{subject}: {error}")
        faults.raise_any()
