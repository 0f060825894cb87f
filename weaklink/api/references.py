"""How a file, a design and a revision are told apart, and what each may be called."""

from __future__ import annotations

import os

from weaklink.api.options import check_reference
from weaklink.errors import InputError
from weaklink.formats.suffixes import SUFFIXES, split_sheet
from weaklink.model.design import can_refer_by
from weaklink.model.formula import is_number


def looks_like_a_file(name: str) -> bool:
    """No design may have such a name, so the store need not be asked."""
    return (
        name.lower().endswith(SUFFIXES)
        or name.startswith(("./", "../", ".\\"))
        or os.path.isabs(name)  # noqa: PTH117
        or bool(split_sheet(name)[1])
    )


def split_reference(reference: str) -> tuple[str, int | str | None]:
    """A design's name, and its revision's number or tag; None for the latest."""
    check_reference(reference, "revision", "cooling@2")
    name, at, revision = reference.partition("@")
    if at and not revision:
        raise InputError(f"{reference}: after '@' comes a number, a tag or 'latest'.")
    if revision.isascii() and revision.isdigit() and len(revision) < 10:
        return name, int(revision)
    return name, revision if at and revision != "latest" else None


def check_design_name(name: str, place: str = "", advice: str = "") -> None:
    if name in ("", ".", "..") or not can_refer_by(name) or looks_like_a_file(name):
        raise InputError(
            f"{place}{name!r} cannot be a design's name. It must be printable, have no '@' or "
            "outer "
            f"spaces, and not look like a file.{advice}"
        )


def check_pointer(name: str, kind: str) -> None:
    """Refuse what cannot be the name of a tag or a branch."""
    check_reference(name, kind, "trial")
    is_taken = name == "latest" or is_number(name) or looks_like_a_file(f"design@{name}")
    if is_taken or not (name and can_refer_by(name)):
        raise InputError(
            f"{name!r} cannot be a {kind}. It must be printable, have no '@' or outer spaces, and "
            "not be a number or 'latest', nor end like a file's name."
        )
