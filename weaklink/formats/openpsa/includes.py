"""XInclude, of files on this machine only."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from weaklink.errors import InputError
from weaklink.formats.openpsa.definitions import ROOTS, stray_content
from weaklink.formats.syntax.xml_syntax import Element, parse_xml
from weaklink.formats.text import read_text

_NAMESPACES = ("http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude")
_MAX_DEPTH = 40
# Over all of a model's includes; a file counts each time that it is included.
_MAX_INCLUDES, _MAX_TAGS, _MAX_BYTES = 10_000, 1_000_000, 50_000_000
_MAX_REPEATED_TAGS = 50_000

_REMOTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:|[/\\]{2}")
_STEP = re.compile(r"""/(\*|[\w-]+)(?:\[@name\s*=\s*(?:'([^']*)'|"([^"]*)")\])?""")
_POINTER = re.compile(rf"xpointer\(((?:{_STEP.pattern}){{1,100}})\)")


def expand_includes(roots: Sequence[Element], may_include: bool) -> list[str]:
    """Put what each include names in its place. Gives the text of the files that were read."""
    expander = _Expander(may_include)
    for root in roots:
        expander.expand(root, [root.source])
    return expander.texts


class _Expander:
    def __init__(self, may_include: bool) -> None:
        self.may_include = may_include
        self.texts: list[str] = []
        self.tags = self.repeated_tags = self.bytes = 0
        self.seen: set[str] = set()
        self.real = cache(os.path.realpath)

    def expand(self, root: Element, chain: list[str]) -> None:
        """`chain` is the files that led to this one, and then itself."""
        pending = [(root, _bound(root, frozenset()), False)]
        for parent, prefixes, has_base in pending:  # grows as it is read
            has_base = has_base or "xml:base" in parent.attributes
            children = []
            for child in parent.children:
                inner = _bound(child, prefixes)
                prefix, _, tag = child.tag.rpartition(":")
                if tag != "include" or not (prefix or prefix in inner):
                    children.append(child)
                    pending.append((child, inner, has_base))
                elif not self.may_include:
                    raise _refusal(child, "is refused: this text may not include any file")
                elif prefix not in inner:
                    raise _refusal(child, f'needs xmlns:{prefix}="{_NAMESPACES[0]}"')
                elif has_base:
                    raise _refusal(child, "is under an xml:base, which is not supported")
                else:
                    children += self.included(child, chain)
            parent.children = children

    def included(self, include: Element, chain: list[str]) -> list[Element]:
        path = self.path(include, chain)
        try:
            text = read_text(path)
        except InputError as error:
            raise InputError(f"{error}\n{include.place}: it is included here.") from None
        self.texts.append(text)
        self.tags += (tags := text.count("<"))
        self.repeated_tags += tags * (self.real(path) in self.seen)
        self.seen.add(self.real(path))
        self.check_size(include)
        root = parse_xml(text, path)
        if "XInclude" in text or ":include" in text:
            self.expand(root, [*chain, path])
        if "xpointer" in include.attributes:
            return _select(include, root)
        return root.children if root.tag in ROOTS else [root]

    def path(self, include: Element, chain: list[str]) -> str:
        href = _href(include)
        path = Path(include.source).parent / href
        try:
            # Reading a pipe or a device might never end.
            if not path.is_file():
                note = "; a fallback is never used in its place" * bool(include.children)
                raise _refusal(include, f"cannot be read: there is no file {str(path)!r}{note}")
            self.bytes += path.stat().st_size
            is_cycle = self.real(str(path)) in map(self.real, chain)
        except OSError as error:
            raise _refusal(include, f"cannot be read: {(error.strerror or '').lower()}") from None
        if is_cycle:
            raise _refusal(include, f"makes a cycle: {' -> '.join([*chain, str(path)])}")
        if len(chain) > _MAX_DEPTH:
            raise _refusal(include, f"nests includes more than {_MAX_DEPTH} deep")
        self.check_size(include)
        return str(path)

    def check_size(self, include: Element) -> None:
        for count, most, things in (
            (len(self.texts), _MAX_INCLUDES, "files"),
            (self.tags, _MAX_TAGS, "tags"),
            (self.repeated_tags, _MAX_REPEATED_TAGS, "tags again"),
            (self.bytes, _MAX_BYTES, "bytes"),
        ):
            if count > most:
                raise _refusal(include, f"makes the model include more than {most:,} {things}")


def _refusal(include: Element, cause: str) -> InputError:
    href = include.attributes.get("href", "")[:200]
    return InputError(f"{include.place}: <{include.tag}> of {href!r} {cause}.")


def _bound(element: Element, outer: frozenset[str]) -> frozenset[str]:
    """The prefixes that stand for XInclude here. Declarations are taken off the element."""
    for key in [key for key in element.attributes if key.partition(":")[0] == "xmlns"]:
        prefix = key.partition(":")[2]
        if (element.attributes.pop(key) in _NAMESPACES) != (prefix in outer):
            outer ^= {prefix}
            if len(outer) > _MAX_DEPTH:
                raise InputError(f"{element.place}: XInclude has over {_MAX_DEPTH} prefixes.")
    return outer


def _href(include: Element) -> str:
    given = include.attributes.get("href", "").strip()
    href = unquote(given)
    if cause := stray_content(include, ("href", "xpointer", "parse")):
        raise _refusal(include, cause)
    if _REMOTE.match(href):
        raise _refusal(include, "is refused: a URL is never opened. Give the path of a local copy")
    if not href or "#" in given:
        raise _refusal(include, "needs an href that is the path of another file, with no '#'")
    if include.attributes.get("parse", "xml") != "xml":
        raise _refusal(include, 'is not supported: only parse="xml" is')
    for child in include.children:
        if child.tag.rpartition(":")[2] != "fallback":
            raise _refusal(include, f"holds <{child.tag}>, which is not supported")
    return href


def _select(include: Element, root: Element) -> list[Element]:
    pointer = include.attributes["xpointer"].strip()
    if not (whole := _POINTER.fullmatch(pointer)):
        raise _refusal(
            include,
            f"has the xpointer {pointer[:200]!r}, which is not supported. Write a path from the "
            "root, such as xpointer(/opsa-mef/*) or xpointer(/*/define-fault-tree[@name='A'])",
        )
    found, candidates = [], [root]
    for step in _STEP.finditer(whole[1]):
        name = step[3] if step[2] is None else step[2]
        found = [
            element
            for element in candidates
            if step[1] in ("*", element.tag) and name in (None, element.attributes.get("name"))
        ]
        candidates = [child for element in found for child in element.children]
    if not found:
        raise _refusal(include, f"has the xpointer {pointer[:200]!r}, which finds nothing")
    return found
