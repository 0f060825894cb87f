"""The format's rules for names, and notes: `weaklink-...` attributes for what it cannot hold."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from weaklink.formats.syntax.xml_syntax import Element

PREFIX = "weaklink-"
MARK = "format"  # on a model whose mission time and unit are as noted, even where there are none

_NOT_XML = r"\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff"
_NOT_IN_A_LABEL = re.compile(rf"[{_NOT_XML}]")
_NOT_IN_A_VALUE = re.compile(rf"[\\{_NOT_XML}]|^ | $|(?<= ) ")
_NOT_IN_A_KEY = re.compile(r"[^A-Za-z0-9_.]|_(?=x)|(?<![A-Za-z0-9])\.|\.(?![A-Za-z0-9])")
_NOT_IN_A_NAME = re.compile(r"[^A-Za-z0-9_-]|^-|-$|(?<=-)-")


def identifier(name: str) -> str:
    """The nearest name that the format allows. Several names can have the same."""
    letters = (x for x in unicodedata.normalize("NFKD", name) if not unicodedata.combining(x))
    spelt = "".join(f"u{ord(x):04X}" if x.isalnum() and not x.isascii() else x for x in letters)
    spelt = _NOT_IN_A_NAME.sub("_", spelt)
    return f"_{spelt}" if not spelt or spelt[0].isdigit() else spelt


def identifiers(names: Iterable[str]) -> dict[str, str]:
    """One for each name, distinct even to a tool that ignores case. Legal names choose first."""
    nearest = {name: identifier(name) for name in names}
    owners: dict[str, str] = {}
    for name in sorted(nearest, key=lambda name: nearest[name] != name):
        owners.setdefault(nearest[name].lower(), name)
    counts: dict[str, int] = {}
    for name, base in nearest.items():
        while owners.setdefault(nearest[name].lower(), name) != name:
            count = counts[base.lower()] = counts.get(base.lower(), 1) + 1
            nearest[name] = f"{base}-{count}"
    return nearest


def stands_for(written: str, name: str) -> bool:
    """Could `identifiers` have given this for the name? If not, someone has renamed it since."""
    stem, _, count = written.rpartition("-")
    return bool(name) and identifier(name) in (written, stem if count.isdigit() else None)


def label(description: str) -> str:
    """As much of a description as a `<label>` keeps."""
    return _NOT_IN_A_LABEL.sub("\ufffd", " ".join(description.split()))


def attribute(key: str, text: str) -> tuple[str, str]:
    """The name and the value that hold a note, in a way that XML's rules for spaces leave alone."""
    name = _NOT_IN_A_KEY.sub(lambda found: f"_x{ord(found[0]):X}_", key).replace(".", "-")
    return PREFIX + name, _NOT_IN_A_VALUE.sub(lambda found: f"\\u{ord(found[0]):04X}", text)


def notes_in(block: Element) -> dict[str, str]:
    """Those of one `<attributes>`."""
    notes = {}
    for child in block.children:
        name, value = child.attributes.get("name", ""), child.attributes.get("value", "")
        if name.startswith(PREFIX) and value:
            key = name.removeprefix(PREFIX).replace("-", ".")
            key = re.sub(r"_x((?:10|[0-9A-F])?[0-9A-F]{1,4})_", _character, key)
            notes[key] = re.sub(r"\\u([0-9A-F]{4})", _character, value)
    return notes


def notes_of(element: Element) -> dict[str, str]:
    blocks = (child for child in element.children if child.tag == "attributes")
    return {key: text for block in blocks for key, text in notes_in(block).items()}


def _character(found: re.Match[str]) -> str:
    code = int(found[1], 16)
    return "\ufffd" if 0xD800 <= code <= 0xDFFF else chr(code)  # which no text can hold
