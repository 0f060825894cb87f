"""XML as a tree with line numbers. Entities are refused, so nothing is expanded or fetched."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn
from xml.parsers import expat

from weaklink.errors import InputError


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    children: list[Element]
    text: str
    source: str
    line: int

    @property
    def place(self) -> str:
        return f"{self.source}:{self.line}"


def parse_xml(text: str, source: str) -> Element:
    parser = expat.ParserCreate()
    stack = [Element("", {}, [], "", source, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, [], "", source, parser.CurrentLineNumber)
        stack[-1].children.append(element)
        stack.append(element)

    def characters(data: str) -> None:
        if stack[-1].text or not data.isspace():
            stack[-1].text += data

    def refuse_entity(name: str, *_: object) -> NoReturn:
        raise InputError(
            f"{source}:{parser.CurrentLineNumber}: the XML entity {name!r} is not supported."
        )

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    # Blank lines before the XML declaration are an error to the parser, and harmless.
    blank = len(text) - len(text.lstrip())
    if blank and text.startswith("<?xml", blank):
        end = text.find("?>") + 2
        text = text[blank:end] + text[:blank] + text[end:]
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if len(stack) > 1:
            cause += f", inside the <{stack[-1].tag}> of line {stack[-1].line}"
        raise InputError(
            f"{source}:{error.lineno}: not valid XML at line {error.lineno}: {cause}."
        ) from None
    return stack[0].children[0]
