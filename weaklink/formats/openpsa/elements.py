"""XML elements as text, with the labels and notes that go in them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from weaklink.formats.openpsa.notes import attribute, label

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


_WIDTH = 80  # of an element on one line, before it is indented


def xml_element(tag: str, inner: Iterable[str] = (), **attributes: object) -> str:
    start = tag + "".join(f' {k}="{str(x).translate(_ESCAPES)}"' for k, x in attributes.items())
    if not (parts := list(inner)):
        return f"<{start}/>"
    if len(start) + len(tag) + sum(map(len, parts)) <= _WIDTH:
        return f"<{start}>{''.join(parts)}</{tag}>"
    body = "\n".join(parts).replace("\n", "\n  ")
    return f"<{start}>\n  {body}\n</{tag}>"


def xml_notes(name: str, written: str, given: Mapping[str, str]) -> list[str]:
    """The label, and then the attributes."""
    notes = ({} if name == written else {"name": name}) | dict(given)
    shown = label(description := notes.get("description", ""))
    if shown == description:
        notes.pop("description", None)
    pairs = [attribute(key, text) for key, text in notes.items() if text]
    attributes = [xml_element("attribute", name=key, value=text) for key, text in pairs]
    parts = [f"<label>{shown.translate(_ESCAPES)}</label>"] if shown else []
    return [*parts, xml_element("attributes", attributes)] if pairs else parts
